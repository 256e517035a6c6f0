/* The Python functions for the loops over rows (native/passes.py). module.c includes this after its own helpers.
   Each returns None if the loops are off or the floating-point state is unsafe. Each checks every shape itself. */
#pragma once

#include "passes.h"

enum { MOST_HELD = 12 };

/* What a call owns until it returns. After a failure, an exception is set and the functions below do nothing. */
typedef struct {
    PyObject *held[MOST_HELD];
    int count;
    bool failed;
} holdings;

static PyArrayObject *hold(holdings *call, void *array) {
    if (array) call->held[call->count++] = array;
    else call->failed = true;
    return array;
}

static PyObject *release(holdings *call, PyObject *result) {
    while (call->count) Py_DECREF(call->held[--call->count]);
    return result;
}

static void require(holdings *call, bool condition) {
    if (call->failed || condition) return;
    PyErr_SetString(PyExc_ValueError, "the shapes of the arguments do not fit");
    call->failed = true;
}

/* A vector or a matrix. A size of −1 allows any. */
static matrix read_matrix(holdings *call, PyObject *value, ptrdiff_t lines, ptrdiff_t length) {
    PyArrayObject *array = call->failed ? NULL : hold(call, as_doubles(value));
    require(call, array && (PyArray_NDIM(array) == 1 || PyArray_NDIM(array) == 2));
    if (call->failed) return (matrix){NULL, 0, 0, 0, 0};
    int last = PyArray_NDIM(array) - 1;
    matrix t = {PyArray_BYTES(array), last ? PyArray_DIM(array, 0) : 1, PyArray_DIM(array, last),
               last ? PyArray_STRIDE(array, 0) : 0, PyArray_STRIDE(array, last)};
    require(call, (lines < 0 || t.lines == lines) && (length < 0 || t.length == length));
    return t;
}

static matrix read_optional(holdings *call, PyObject *value, ptrdiff_t lines, ptrdiff_t length) {
    return value == Py_None ? (matrix){NULL, 0, 0, 0, 0} : read_matrix(call, value, lines, length);
}

static working_rows read_rows(holdings *call, PyObject *columns, PyObject *centre, PyObject *scale, bool intercept,
                              PyObject *roots) {
    working_rows rows = {.columns = read_matrix(call, columns, -1, -1), .intercept = intercept};
    require(call, rows.columns.lines <= MOST_TERMS - intercept);
    rows.centre = read_matrix(call, centre, rows.columns.lines, 1);
    rows.scale = read_matrix(call, scale, rows.columns.lines, 1);
    rows.roots = read_optional(call, roots, 1, rows.columns.length);
    return rows;
}

/* A new matrix, or a vector if `lines` is −1. */
static PyArrayObject *new_array(holdings *call, npy_intp lines, npy_intp length, bool zeroed) {
    if (call->failed) return NULL;
    npy_intp shape[] = {lines, length}, *used = shape + (lines < 0);
    int ndim = lines < 0 ? 1 : 2;
    return hold(call, zeroed ? PyArray_ZEROS(ndim, used, NPY_DOUBLE, 0) : PyArray_EMPTY(ndim, used, NPY_DOUBLE, 0));
}

static double *new_scratch(holdings *call, ptrdiff_t terms) {
    PyArrayObject *array = new_array(call, -1, (npy_intp)SCRATCH_DOUBLES(terms) + 8, false);
    if (!array) return NULL;
    double *data = PyArray_DATA(array);
    return data + (-(uintptr_t)data % 64) / sizeof *data;
}

static PyObject *call_transpose(PyObject *Py_UNUSED(module), PyObject *arguments) {
    if (!current || !state_is_ieee()) Py_RETURN_NONE;
    const row_loops *run = &current->passes;
    PyObject *table;
    PyArrayObject *out;
    if (!PyArg_ParseTuple(arguments, "OO!", &table, &PyArray_Type, &out)) return NULL;
    holdings call = {.count = 0};
    matrix source = read_matrix(&call, table, -1, -1);
    require(&call, PyArray_CheckExact((PyObject *)out) && PyArray_TYPE(out) == NPY_DOUBLE && PyArray_ISBEHAVED(out));
    matrix copy = read_matrix(&call, (PyObject *)out, source.length, source.lines);
    require(&call, copy.length <= 1 || copy.lines == 0 || copy.stride == sizeof(double));
    if (call.failed) return release(&call, NULL);
    bool finite;
    Py_BEGIN_ALLOW_THREADS
    finite = run->transpose(&source, PyArray_DATA(out), copy.line_stride / (ptrdiff_t)sizeof(double));
    Py_END_ALLOW_THREADS
    return release(&call, PyBool_FromLong(finite));
}

static PyObject *call_gram(PyObject *Py_UNUSED(module), PyObject *arguments) {
    if (!current || !state_is_ieee()) Py_RETURN_NONE;
    const row_loops *run = &current->passes;
    PyObject *columns, *centre, *scale, *roots, *factor;
    int intercept;
    Py_ssize_t tile;
    if (!PyArg_ParseTuple(arguments, "OOOpOOn", &columns, &centre, &scale, &intercept, &roots, &factor, &tile))
        return NULL;
    holdings call = {.count = 0};
    require(&call, 0 < tile && tile <= TILE && tile % SHORTEST_TILE == 0);
    working_rows rows = read_rows(&call, columns, centre, scale, intercept, roots);
    ptrdiff_t terms = rows.columns.lines + intercept;
    matrix guess = read_optional(&call, factor, terms, terms);
    PyArrayObject *gram = new_array(&call, terms, terms, true), *squares = new_array(&call, -1, terms, true);
    double *scratch = new_scratch(&call, terms);
    if (call.failed) return release(&call, NULL);
    Py_BEGIN_ALLOW_THREADS
    run->gram(&rows, &guess, tile, scratch, PyArray_DATA(gram), PyArray_DATA(squares));
    Py_END_ALLOW_THREADS
    return release(&call, PyTuple_Pack(2, gram, squares));
}

static PyObject *call_sweep(PyObject *Py_UNUSED(module), PyObject *arguments) {
    if (!current || !state_is_ieee()) Py_RETURN_NONE;
    const row_loops *run = &current->passes;
    PyObject *columns, *centre, *scale, *roots, *lo, *hi, *factor;
    int intercept, keep;
    working_outcomes outcomes;
    if (!PyArg_ParseTuple(arguments, "OOOpOOOddOp", &columns, &centre, &scale, &intercept, &roots, &lo, &hi,
                          &outcomes.shift, &outcomes.factor, &factor, &keep))
        return NULL;
    holdings call = {.count = 0};
    working_rows rows = read_rows(&call, columns, centre, scale, intercept, roots);
    ptrdiff_t terms = rows.columns.lines + intercept, length = rows.columns.length;
    outcomes.lo = read_matrix(&call, lo, 1, length);
    outcomes.hi = read_matrix(&call, hi, 1, length);
    matrix z = read_matrix(&call, factor, terms, -1);
    PyArrayObject *sums = new_array(&call, 3, z.length, true), *squares = new_array(&call, -1, terms + 1, true);
    PyArrayObject *kept = keep ? new_array(&call, z.length, length, false) : NULL;
    double *scratch = new_scratch(&call, terms);
    if (call.failed) return release(&call, NULL);
    Py_BEGIN_ALLOW_THREADS
    run->sweep(&rows, &outcomes, &z, scratch, PyArray_DATA(sums), PyArray_DATA(squares),
               kept ? PyArray_DATA(kept) : NULL);
    Py_END_ALLOW_THREADS
    return release(&call, PyTuple_Pack(3, sums, squares, kept ? (PyObject *)kept : Py_None));
}
