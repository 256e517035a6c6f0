/* The list of loops, and the level that holds them. The including file first defines the macros that depend on the
   processor. FUSED, DOWNWARD, UPWARD, LARGER and SMALLER are left out where it has no such instruction. */

#include "arithmetic.h"
#include "exponentials.h"
#include "logarithms.h"
#include "powers.h"
#include "row_tiles.h"
#include "transpose.h"
#include "trigonometry.h"

/* Each entry is a name for Python and the form of the function behind it. */
#define LOOPS(X) \
    X(add_down, TWO_NUMBERS) X(mul_down, TWO_NUMBERS) X(div_down, TWO_NUMBERS) X(sqrt_down, ONE_NUMBER) \
    X(add_up, TWO_NUMBERS) X(mul_up, TWO_NUMBERS) X(div_up, TWO_NUMBERS) X(sqrt_up, ONE_NUMBER) \
    X(add, TWO_INTERVALS) X(subtract, TWO_INTERVALS) X(multiply, TWO_INTERVALS) X(divide, TWO_INTERVALS) \
    X(negative, ONE_INTERVAL) X(absolute, ONE_INTERVAL) X(square, ONE_INTERVAL) X(sqrt, ONE_INTERVAL) \
    X(exp, ONE_INTERVAL) X(exp2, ONE_INTERVAL) X(expm1, ONE_INTERVAL) X(tanh, ONE_INTERVAL) X(expit, ONE_INTERVAL) \
    X(log, ONE_INTERVAL) X(log2, ONE_INTERVAL) X(log10, ONE_INTERVAL) X(log1p, ONE_INTERVAL) \
    X(sin, ONE_INTERVAL) X(cos, ONE_INTERVAL) X(tan, ONE_INTERVAL) X(arctan, ONE_INTERVAL) \
    X(power, TWO_INTERVALS) X(integer_power, INTERVAL_AND_NUMBER)

/* A form gives the numbers of inputs and outputs, and the call. An interval counts as two. */
#define ONE_NUMBER_COUNTS 1, 1
#define ONE_NUMBER(name) (ends){name(INPUT(0)), all(0)}
#define TWO_NUMBERS_COUNTS 2, 1
#define TWO_NUMBERS(name) (ends){name(INPUT(0), INPUT(1)), all(0)}
#define ONE_INTERVAL_COUNTS 2, 2
#define ONE_INTERVAL(name) interval_##name((ends){INPUT(0), INPUT(1)})
#define TWO_INTERVALS_COUNTS 4, 2
#define TWO_INTERVALS(name) interval_##name((ends){INPUT(0), INPUT(1)}, (ends){INPUT(2), INPUT(3)})
#define INTERVAL_AND_NUMBER_COUNTS 3, 2
#define INTERVAL_AND_NUMBER(name) interval_##name((ends){INPUT(0), INPUT(1)}, INPUT(2))

#define INPUT(k) load(at[k] + i * step[k], step[k], filled)
#define OUTPUT(k, x) store(at[k] + i * step[k], step[k], filled, x)

#define DEFINE_LOOP(name, FORM) \
    static bool name##_loop(ptrdiff_t count, char *const *data, const ptrdiff_t *strides) { \
        const struct { int inputs, outputs; } form = {FORM##_COUNTS}; \
        char *at[MOST_OPERANDS]; \
        ptrdiff_t step[MOST_OPERANDS]; \
        for (int k = 0; k < form.inputs + form.outputs; k++) at[k] = data[k], step[k] = strides[k]; \
        mask undecided = {0}; \
        for (ptrdiff_t i = 0; i < count; i += WIDTH) { \
            ptrdiff_t filled = count - i < WIDTH ? count - i : WIDTH; \
            ends result = FORM(name); \
            OUTPUT(form.inputs, result.lo); \
            if (form.outputs == 2) OUTPUT(form.inputs + 1, result.hi); \
            undecided |= is_nan(result.lo) | is_nan(result.hi); \
        } \
        return any(undecided); \
    }
LOOPS(DEFINE_LOOP)

#define LIST_LOOP(name, FORM) {#name, FORM##_COUNTS, name##_loop},
static const loop loops[] = {LOOPS(LIST_LOOP){NULL, 0, 0, NULL}};

/* Not every unsafe flag sets a macro, so try what each would change: contraction, reassociation, a reciprocal in place
   of a quotient, and the assumption that there is no NaN, infinity or signed zero. */
static bool compiled_faithfully(void) {
    static volatile double above_one = 1 + 0x1p-30, below_one = 1 - 0x1p-30;
    static volatile double one = 1, tiny = 0x1p-60, five = 5, zero = 0;
    lanes infinite = all(one) / all(zero);
    mask faithful = all(above_one) * all(below_one) - all(one) == 0;
    faithful &= exact_sum(all(one), all(tiny)).lo == 0x1p-60;
    faithful &= all(five) / 3 == 0x1.aaaaaaaaaaaabp0;
    faithful &= is_infinite(infinite) & is_nan(infinite - infinite) & ((bits)(-all(zero) + 0.0) == 0);
    return !any(~faithful);
}

const level LEVEL = {LEVEL_NAME, compiled_faithfully, loops, {transpose_pass, gram_pass, sweep_pass}};
