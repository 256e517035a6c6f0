/* What one dispatch level offers. baseline.c, avx2.c and avx512.c each compile the same loops into a `level`. */
#ifndef LEVEL_H
#define LEVEL_H

#include <float.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "passes.h"

/* setup.py overrides the flags that would break the proofs. If one gets through, the build must fail. */
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || __FINITE_MATH_ONLY__
#error "the loops need IEEE 754 arithmetic, which -ffast-math and its parts give up"
#endif
#if FLT_EVAL_METHOD != 0 && FLT_EVAL_METHOD != 16
#error "the loops need each operation on doubles to be rounded to a double"
#endif
_Static_assert(sizeof(0.1) == sizeof(double) && DBL_MANT_DIG == 53, "constants must be binary64");

enum { MOST_INPUTS = 4, MOST_OUTPUTS = 2, MOST_OPERANDS = MOST_INPUTS + MOST_OUTPUTS };

/* An elementwise loop. `run` takes the inputs and then the outputs, each at any alignment and with a stride in bytes.
   It writes NaN where it cannot decide a result, and returns whether it wrote any. */
typedef struct {
    const char *name;
    int inputs, outputs;
    bool (*run)(ptrdiff_t count, char *const *data, const ptrdiff_t *strides);
} loop;

typedef struct {
    const char *name;
    bool (*compiled_faithfully)(void);
    const loop *loops; /* in one order at every level; the last has no name */
    row_loops passes;
} level;

extern const level baseline_level;
#ifdef __x86_64__
extern const level avx2_level, avx512_level;
#endif

#endif
