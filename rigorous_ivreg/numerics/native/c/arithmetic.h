/* Tightest arithmetic on intervals (proofs/native.md, N1). */
#pragma once

#include "directed.h"

INLINE ends interval_add(ends x, ends y) {
    return empty_if(is_empty(x) | is_empty(y), (ends){add_down(x.lo, y.lo), add_up(x.hi, y.hi)});
}

INLINE ends interval_negative(ends x) { return (ends){0.0 - x.hi, 0.0 - x.lo}; }
INLINE ends interval_subtract(ends x, ends y) { return interval_add(x, (ends){-y.hi, -y.lo}); }

/* Whichever of x and −x has |lo| ≤ hi (A2). */
INLINE mask leans_left(ends x) { return -x.lo > x.hi; }
INLINE ends negated_if(mask where, ends x) {
    return (ends){choose(where, 0.0 - x.hi, x.lo), choose(where, 0.0 - x.lo, x.hi)};
}

/* A2, whose table this follows. The third product is needed only where zero lies inside both factors. */
INLINE ends interval_multiply(ends x, ends y) {
    mask flip_x = leans_left(x), flip_y = leans_left(y);
    ends a = negated_if(flip_x, x), b = negated_if(flip_y, y);
    mask in_a = a.lo < 0, in_b = b.lo < 0;
    lanes lo = mul_down(choose(in_b & ~in_a, a.hi, a.lo), choose(in_a, b.hi, b.lo));
    if (any(in_a & in_b)) lo = choose(in_a & in_b, least(lo, mul_down(a.hi, b.lo)), lo);
    return empty_if(is_empty(x) | is_empty(y), negated_if(flip_x ^ flip_y, (ends){lo, mul_up(a.hi, b.hi)}));
}

/* A3. */
INLINE ends interval_divide(ends x, ends y) {
    mask flip_x = leans_left(x), flip_y = leans_left(y);
    ends a = negated_if(flip_x, x), b = negated_if(flip_y, y);
    lanes smallest = magnitude(b.lo);
    ends result = {div_down(a.lo, choose(a.lo < 0, smallest, b.hi)), div_up(a.hi, smallest)};
    result = ends_if(b.lo < 0, -INFINITY, INFINITY, negated_if(flip_x ^ flip_y, result));
    return empty_if(is_empty(x) | is_empty(y) | (b.hi == 0), ends_if(a.hi == 0, 0, 0, result));
}

INLINE ends interval_absolute(ends x) {
    ends a = negated_if(leans_left(x), x);
    return empty_if(is_empty(x), (ends){choose(a.lo > 0, a.lo, all(0)), magnitude(a.hi)});
}

INLINE ends interval_square(ends x) {
    ends a = interval_absolute(x);
    return empty_if(is_empty(x), (ends){mul_down(a.lo, a.lo), mul_up(a.hi, a.hi)});
}

INLINE ends interval_sqrt(ends x) {
    return empty_if(is_empty(x) | (x.hi < 0), (ends){sqrt_down(choose(x.lo > 0, x.lo, all(0))), sqrt_up(x.hi)});
}
