/* The Python module: the choice of a level, and the running of elementwise loops over numpy arrays. */
#define Py_LIMITED_API 0x030B0000
#define NPY_NO_DEPRECATED_API NPY_2_0_API_VERSION
#include <Python.h>
#include <numpy/arrayobject.h>

#include "level.h"

enum { FEWEST_WITHOUT_GIL = 512 }; /* below this many elements, releasing the GIL costs more than the loop */

static const level *usable[3]; /* from the slowest to the fastest */
static int usable_count;
static const level *current; /* NULL while the loops are off; read and written only under the GIL */

static void find_levels(void) {
    usable_count = 0;
    usable[usable_count++] = &baseline_level;
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return;
    usable[usable_count++] = &avx2_level;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) usable[usable_count++] = &avx512_level;
#endif
}

/* The tests of numerics/environment.py, which raises the error (F1). */
static bool state_is_ieee(void) {
    static const volatile double tiny = DBL_MIN, one = 1;
    volatile double half = tiny * 0.5;
    return half * 2 == DBL_MIN && one + 0x1p-54 == 1 && one + 0x1.8p-53 != 1;
}

/* New C-ordered outputs. Two share one allocation, which the allocator reuses with fewer page faults. */
static bool allocate(int count, int ndim, const npy_intp *shape, PyArrayObject **outputs) {
    if (count == 1 || ndim == 0) {
        for (int k = 0; k < count; k++)
            if (!(outputs[k] = (PyArrayObject *)PyArray_SimpleNew(ndim, shape, NPY_DOUBLE))) return false;
        return true;
    }
    npy_intp stacked[NPY_MAXDIMS + 1] = {count};
    memcpy(stacked + 1, shape, (size_t)ndim * sizeof *shape);
    PyObject *block = PyArray_SimpleNew(ndim + 1, stacked, NPY_DOUBLE);
    if (!block) return false;
    bool made = true;
    for (int k = 0; made && k < count; k++) made = (outputs[k] = (PyArrayObject *)PySequence_GetItem(block, k)) != NULL;
    Py_DECREF(block);
    return made;
}

/* The shape that the arrays broadcast to. Returns its length, or −1 if there is none. */
static int joint_shape(int count, PyArrayObject *const *arrays, npy_intp *shape) {
    int ndim = 0;
    for (int k = 0; k < count; k++)
        if (PyArray_NDIM(arrays[k]) > ndim) ndim = PyArray_NDIM(arrays[k]);
    for (int axis = 0; axis < ndim; axis++) shape[axis] = 1;
    for (int k = 0; k < count; k++)
        for (int axis = 0; axis < PyArray_NDIM(arrays[k]); axis++) {
            npy_intp length = PyArray_DIM(arrays[k], axis), *joint = &shape[ndim - PyArray_NDIM(arrays[k]) + axis];
            if (*joint == 1) *joint = length;
            if (length != 1 && length != *joint) return -1;
        }
    return ndim;
}

static npy_intp size_of(PyArrayObject *array) {
    npy_intp size = 1;
    for (int axis = 0; axis < PyArray_NDIM(array); axis++) size *= PyArray_DIM(array, axis);
    return size;
}

/* Whether one stride walks each array through all `size` elements in C order. If so, sets the data and strides. */
static bool flatten(int count, PyArrayObject *const *arrays, npy_intp size, char **data, ptrdiff_t *strides) {
    for (int k = 0; k < count; k++) {
        npy_intp own = size_of(arrays[k]);
        data[k] = PyArray_BYTES(arrays[k]);
        if (own == 1) strides[k] = 0;
        else if (own == size && PyArray_NDIM(arrays[k]) == 1) strides[k] = PyArray_STRIDE(arrays[k], 0);
        else if (own == size && PyArray_IS_C_CONTIGUOUS(arrays[k])) strides[k] = sizeof(double);
        else return false;
    }
    return true;
}

/* Any other layout goes through numpy's iterator. Returns as `run_over` does. */
static int run_in_pieces(const loop *chosen, PyArrayObject **arrays) {
    int count = chosen->inputs + chosen->outputs;
    npy_uint32 modes[MOST_OPERANDS];
    for (int k = 0; k < count; k++) modes[k] = k < chosen->inputs ? NPY_ITER_READONLY : NPY_ITER_WRITEONLY;
    NpyIter *pieces = NpyIter_MultiNew(count, arrays, NPY_ITER_EXTERNAL_LOOP | NPY_ITER_BUFFERED | NPY_ITER_GROWINNER,
                                       NPY_KEEPORDER, NPY_NO_CASTING, modes, NULL);
    if (!pieces) return -1;
    NpyIter_IterNextFunc *next = NpyIter_GetIterNext(pieces, NULL);
    bool undecided = false;
    if (next) {
        char **data = NpyIter_GetDataPtrArray(pieces);
        const npy_intp *steps = NpyIter_GetInnerStrideArray(pieces), *length = NpyIter_GetInnerLoopSizePtr(pieces);
        Py_BEGIN_ALLOW_THREADS
        do {
            ptrdiff_t strides[MOST_OPERANDS];
            for (int k = 0; k < count; k++) strides[k] = steps[k];
            undecided |= chosen->run(*length, data, strides);
        } while (next(pieces));
        Py_END_ALLOW_THREADS
    }
    return NpyIter_Deallocate(pieces) == NPY_SUCCEED && next ? undecided : -1;
}

/* Fill the outputs. Returns whether an element may be undecided, or −1 with an exception set. */
static int run_over(const loop *chosen, PyArrayObject **arrays) {
    char *data[MOST_OPERANDS];
    ptrdiff_t strides[MOST_OPERANDS];
    npy_intp size = size_of(arrays[chosen->inputs]);
    if (size == 0) return false;
    if (!flatten(chosen->inputs + chosen->outputs, arrays, size, data, strides)) return run_in_pieces(chosen, arrays);
    if (size < FEWEST_WITHOUT_GIL) return chosen->run(size, data, strides);
    bool undecided;
    Py_BEGIN_ALLOW_THREADS
    undecided = chosen->run(size, data, strides);
    Py_END_ALLOW_THREADS
    return undecided;
}

/* A new reference to an array of doubles in this machine's byte order, converted as by numpy.asarray. */
static PyArrayObject *as_doubles(PyObject *value) {
    PyArrayObject *array = (PyArrayObject *)value;
    if (PyArray_CheckExact(value) && PyArray_TYPE(array) == NPY_DOUBLE && PyArray_ISNOTSWAPPED(array))
        return (PyArrayObject *)Py_NewRef(value);
    return (PyArrayObject *)PyArray_FROM_OTF(value, NPY_DOUBLE, NPY_ARRAY_ENSUREARRAY | NPY_ARRAY_FORCECAST);
}

static PyObject *call_loop(PyObject *index, PyObject *const *arguments, Py_ssize_t count) {
    if (!current || !state_is_ieee()) Py_RETURN_NONE;
    const loop *chosen = &current->loops[PyLong_AsLong(index)];
    if (count != chosen->inputs) return PyErr_Format(PyExc_TypeError, "this loop takes %d arrays", chosen->inputs);

    PyArrayObject *arrays[MOST_OPERANDS] = {NULL}, **outputs = arrays + chosen->inputs;
    PyObject *result = NULL;
    npy_intp shape[NPY_MAXDIMS];
    for (int k = 0; k < chosen->inputs; k++)
        if (!(arrays[k] = as_doubles(arguments[k]))) goto release;
    int ndim = joint_shape(chosen->inputs, arrays, shape);
    if (ndim < 0) {
        result = Py_NewRef(Py_None);
    } else if (allocate(chosen->outputs, ndim, shape, outputs)) {
        int undecided = run_over(chosen, arrays);
        PyObject *flag = undecided ? Py_True : Py_False;
        if (undecided >= 0) result = PyTuple_Pack(1 + chosen->outputs, flag, outputs[0], outputs[1]);
    }
release:
    for (int k = 0; k < MOST_OPERANDS; k++) Py_XDECREF((PyObject *)arrays[k]);
    return result;
}

static PyObject *lock(PyObject *Py_UNUSED(module), PyObject *const *arguments, Py_ssize_t count) {
    for (Py_ssize_t k = 0; k < count; k++)
        for (PyObject *link = arguments[k]; link && PyArray_Check(link); link = PyArray_BASE((PyArrayObject *)link))
            PyArray_CLEARFLAGS((PyArrayObject *)link, NPY_ARRAY_WRITEABLE);
    Py_RETURN_NONE;
}

static PyObject *use(PyObject *Py_UNUSED(module), PyObject *name) {
    const level *found = NULL;
    for (int k = 0; k < usable_count && PyUnicode_Check(name); k++)
        if (PyUnicode_CompareWithASCIIString(name, usable[k]->name) == 0) found = usable[k];
    if (!found && name != Py_None) return PyErr_Format(PyExc_ValueError, "this machine has no level %R", name);
    current = found;
    Py_RETURN_NONE;
}

#include "pass_methods.h"

#define FAST_METHOD(name, function, doc) {name, (PyCFunction)(void (*)(void))function, METH_FASTCALL, doc}

static PyMethodDef loop_method = FAST_METHOD("loop", call_loop, "Run one elementwise loop; see native.Loop.");

static PyMethodDef methods[] = {
    FAST_METHOD("lock", lock, "Make arrays, and the arrays that they are views of, read-only."),
    {"use", use, METH_O, "Choose the level of this name, or turn the loops off with None."},
    {"transpose", call_transpose, METH_VARARGS, "See native.passes.finite_transpose."},
    {"gram", call_gram, METH_VARARGS, "See native.passes.gram."},
    {"sweep", call_sweep, METH_VARARGS, "See native.passes.sweep."},
    {NULL, NULL, 0, NULL},
};

static bool describe(PyObject *module, PyObject *levels, PyObject *loops) {
    bool done = PyModule_AddObjectRef(module, "levels", levels) == 0 &&
                PyModule_AddObjectRef(module, "loops", loops) == 0 &&
                PyModule_AddIntConstant(module, "checksum", SOURCE_CHECKSUM) == 0; /* from setup.py */
    for (int k = 0; done && k < usable_count; k++) {
        PyObject *name = PyUnicode_FromString(usable[k]->name);
        done = name && PyList_Append(levels, name) == 0;
        Py_XDECREF(name);
    }
    for (long k = 0; done && baseline_level.loops[k].name; k++) {
        PyObject *index = PyLong_FromLong(k), *function = index ? PyCFunction_NewEx(&loop_method, index, NULL) : NULL;
        done = function && PyDict_SetItemString(loops, baseline_level.loops[k].name, function) == 0;
        Py_XDECREF(index);
        Py_XDECREF(function);
    }
    return done;
}

PyMODINIT_FUNC PyInit__loops(void) {
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_loops", .m_size = -1, .m_methods = methods};
    if (PyArray_ImportNumPyAPI() < 0) return NULL;
    if (!state_is_ieee()) return PyErr_Format(PyExc_ImportError, "the floating-point state was unsafe at import");
    find_levels();
    for (int k = 0; k < usable_count; k++)
        if (!usable[k]->compiled_faithfully())
            return PyErr_Format(PyExc_ImportError, "they were compiled with flags that change floating-point results");
    PyObject *module = PyModule_Create(&definition), *levels = PyList_New(0), *loops = PyDict_New();
    if (!module || !levels || !loops || !describe(module, levels, loops)) Py_CLEAR(module);
    Py_XDECREF(levels);
    Py_XDECREF(loops);
    return module;
}
