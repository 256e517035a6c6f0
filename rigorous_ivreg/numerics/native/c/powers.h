/* Real and integer powers (proofs/native.md, N8). */
#pragma once

#include "arithmetic.h"
#include "exponentials.h"
#include "logarithms.h"

/* x^y for x ≥ 0, or its limit as in A7. */
INLINE placed power_at(lanes x, pair logarithm, lanes y) {
    placed z = place_exponential(pair_product(logarithm, single(y)), POWER_ERROR * (1 + magnitude(y)), (mask){0});
    z = exactly_if(y == 1, x, known_only_if(has_logarithm(x), z));
    z = exactly_if((x == 0) | (x == INFINITY), choose((x > 1) ^ (y > 0), all(0), all(INFINITY)), z);
    return exactly_if((x == 1) | (y == 0), all(1), z);
}

/* The range of x^y over y at one x. It rises with y if x ≥ 1, and falls otherwise. */
INLINE ends powers_of(lanes x, ends y) {
    pair logarithm = logarithm_of(single(x));
    return (ends){down(power_at(x, logarithm, choose(x >= 1, y.lo, y.hi))),
                  up(power_at(x, logarithm, choose(x >= 1, y.hi, y.lo)))};
}

INLINE ends interval_power(ends x, ends y) {
    ends left = powers_of(choose(x.lo > 0, x.lo, all(0)), y), right = powers_of(x.hi, y);
    ends z = ends_if(x.hi == 0, 0, 0, (ends){least(left.lo, right.lo), greatest(left.hi, right.hi)});
    return empty_if(is_empty(x) | is_empty(y) | (x.hi < 0) | ((x.hi == 0) & (y.hi <= 0)), z);
}

/* x^n for an integer n ≠ 0 with |n| = count ≤ LARGEST_EXPONENT, by squaring. A zero x has the sign of its side. */
INLINE placed integer_power_at(lanes x, lanes n, bits count) {
    lanes size = magnitude(x);
    mask odd = (count & 1) != 0, exact = ~(mask){0};
    pair square = single(size), power = single(choose(odd, size, all(1)));
    while (any((count >>= 1) != 0)) {
        square = pair_product(square, square);
        power = choose_pair((count & 1) != 0, pair_product(power, square), power);
        exact &= (count == 0) | ((square.lo == 0) & (power.lo == 0));
    }
    mask in_range = (power.hi >= 0x1p-800) & (power.hi <= 0x1p800);
    if (any(n < 0)) {
        power = choose_pair(n < 0, pair_quotient(single(all(1)), power), power);
        exact &= (n > 0) | is_power_of_two(size);
    }
    placed y = known_only_if(in_range, exactly_if(exact, power.hi, within_share(INTEGER_POWER_ERROR, power)));
    y = exactly_if((size == 0) | (size == INFINITY), choose((size > 1) ^ (n > 0), all(0), all(INFINITY)), y);
    lanes sign = choose(odd, x, all(1));
    return (placed){times_sign_of(sign, y.near), times_sign_of(sign, y.side)};
}

/* An even power is a power of |x|. Then the power is monotone, unless n < 0 and zero lies inside x. */
INLINE ends interval_integer_power(ends x, lanes n) {
    integer whole = nearest_integer(magnitude(n));
    mask covered = (magnitude(n) <= LARGEST_EXPONENT) & (whole.value == magnitude(n));
    bits count = whole.index & (bits)covered;
    mask even = (count & 1) == 0;
    ends size = interval_absolute(x);
    lanes left = choose(even, size.lo, x.lo + 0.0), right = choose(even, size.hi, -(0.0 - x.hi));
    ends y = {down(integer_power_at(choose(n > 0, left, right), n, count)),
              up(integer_power_at(choose(n > 0, right, left), n, count))};
    y = ends_if(n == 0, 1, 1, ends_if((n < 0) & (left < 0) & (right > 0), -INFINITY, INFINITY, y));
    y.lo = nan_unless(covered, y.lo);
    return empty_if(is_empty(x) | ((n < 0) & (size.hi == 0)), y);
}
