/* What the elementary functions share: one reduction, one series and the rounding test (proofs/native.md, N3 to N5).

   proofs/gappa reads the body of `series`, so keep it to plain definitions. */
#pragma once

#include "error_bounds.h"
#include "pairs.h"
#include "placed.h"
#include "tables.h"

/* x = steps · step + rest, where the rest is at most about half a step (N3). */
typedef struct { bits steps; pair rest; } reduced;

INLINE reduced reduce(pair x, const double step[2], double per_unit) {
    integer steps = nearest_integer(x.hi * per_unit);
    return (reduced){steps.index, pair_mul_add(single(-steps.value), constant(step), x)};
}

/* A product with 0 or ± a power of two. */
INLINE lanes exact_multiple(double factor, lanes x) { return factor * x; }

/* c[1] r + c[2] r² + … + c[8] r⁸ for a small r, where c[1] is 0 or 1, and c[2] is 0 or ±1/2 (N4). */
INLINE pair series(pair r, const double c[9]) {
    pair square = exact_product(r.hi, r.hi);
    lanes low = mul_add(all(c[4]), r.hi, all(c[3]));
    lanes middle = mul_add(all(c[6]), r.hi, all(c[5]));
    lanes high = mul_add(all(c[8]), r.hi, all(c[7]));
    lanes tail = mul_add(mul_add(high, square.hi, middle), square.hi, low);
    lanes linear = exact_multiple(c[1], r.hi);
    lanes quadratic = exact_multiple(c[2], square.hi);
    pair head = exact_sum(linear, quadratic);
    lanes square_rest = mul_add(exact_multiple(2, r.hi), r.lo, square.lo);
    lanes small = (exact_multiple(c[1], r.lo) + exact_multiple(c[2], square_rest)) + head.lo;
    lanes rest = mul_add(square.hi * r.hi, tail, small);
    return exact_sum(head.hi, rest);
}

/* The rounding test, for a number within `error` of x (N5). */
INLINE placed within(lanes error, pair x) { return known_only_if(magnitude(x.lo) > error, (placed){x.hi, x.lo}); }
INLINE placed within_share(double share, pair x) { return within(share * magnitude(x.hi), x); }

/* Below these magnitudes, a term of the second or third order cannot reach the next double (N5). */
#define FIRST_ORDER_ONLY 0x1p-54
#define BELOW_THIRD_ORDER 0x1p-27

/* The range of a rising function that is defined on the whole line. */
#define RISING(at, x) empty_if(is_empty(x), (ends){down(at((x).lo)), up(at((x).hi))})
