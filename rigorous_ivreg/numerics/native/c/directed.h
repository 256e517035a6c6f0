/* Tightest sums, products, quotients and roots of doubles, with no −0 among the results (proofs/native.md, N1). */
#pragma once

#include "error_free.h"
#include "placed.h"

#ifdef DOWNWARD

INLINE lanes add_down(lanes a, lanes b) { return DOWNWARD(add, a, b) + 0.0; }
INLINE lanes add_up(lanes a, lanes b) { return UPWARD(add, a, b) + 0.0; }
INLINE lanes mul_down(lanes a, lanes b) { return choose((a == 0) | (b == 0), all(0), DOWNWARD(mul, a, b) + 0.0); }
INLINE lanes mul_up(lanes a, lanes b) { return choose((a == 0) | (b == 0), all(0), UPWARD(mul, a, b) + 0.0); }
INLINE lanes div_down(lanes a, lanes b) { return DOWNWARD(div, a, b) + 0.0; }
INLINE lanes div_up(lanes a, lanes b) { return UPWARD(div, a, b) + 0.0; }
INLINE lanes sqrt_down(lanes x) { return DOWNWARD(sqrt, x) + 0.0; }
INLINE lanes sqrt_up(lanes x) { return UPWARD(sqrt, x) + 0.0; }

#else

/* F3, which leaves no case undecided. */
INLINE lanes add_down(lanes a, lanes b) {
    lanes total = a + b;
    mask above = (total - a > b) | (total - b > a);
    bits step = (((bits)total >> 63) << 1) - 1;
    return (lanes)((bits)total + (step & (bits)above)) + 0.0;
}

INLINE lanes add_up(lanes a, lanes b) { return 0.0 - add_down(-a, -b); }

INLINE mask is_safe(pair product) { return magnitude(product.hi) >= SMALLEST_SAFE_PRODUCT; }

/* F7. Zero times infinity is zero. */
INLINE placed product(lanes a, lanes b) {
    pair p = exact_product(a, b);
    placed x = known_only_if(is_safe(p), (placed){p.hi, p.lo});
    x.side = choose(is_infinite(a) | is_infinite(b), all(0), x.side);
    return exactly_if((a == 0) | (b == 0), all(0), x);
}

/* F8: a number with the sign of target − ab, or NaN. */
INLINE lanes shortfall(lanes a, lanes b, lanes target) {
    pair p = exact_product(a, b);
    return nan_unless(is_safe(p), (target - p.hi) - p.lo);
}

/* F8. A zero or infinite operand gives the IEEE 754 quotient. */
INLINE placed quotient(lanes a, lanes b) {
    lanes q = a / b;
    mask exact = (a == 0) | (b == 0) | is_infinite(a) | is_infinite(b);
    return (placed){q, choose(exact, all(0), times_sign_of(b, shortfall(q, b, a)))};
}

INLINE placed root(lanes x) {
    lanes r = ROOT(x);
    return (placed){r, choose((x == 0) | (x == INFINITY), all(0), shortfall(r, r, x))};
}

INLINE lanes mul_down(lanes a, lanes b) { return down(product(a, b)); }
INLINE lanes mul_up(lanes a, lanes b) { return up(product(a, b)); }
INLINE lanes div_down(lanes a, lanes b) { return down(quotient(a, b)); }
INLINE lanes div_up(lanes a, lanes b) { return up(quotient(a, b)); }
INLINE lanes sqrt_down(lanes x) { return down(root(x)); }
INLINE lanes sqrt_up(lanes x) { return up(root(x)); }

#endif
