/* Sums and products with their exact errors (proofs/native.md, N1). */
#pragma once

#include "lanes.h"

/* The number hi + lo, where |lo| ≤ 2^-53 |hi|. */
typedef struct { lanes hi, lo; } pair;

#define SMALLEST_SAFE_PRODUCT 0x1p-968

INLINE pair exact_sum(lanes a, lanes b) {
    lanes total = a + b;
#ifdef LARGER
    return (pair){total, SMALLER(a, b) - (total - LARGER(a, b))}; /* N2 */
#else
    lanes part = total - a;
    return (pair){total, (a - (total - part)) + (b - part)}; /* F9 */
#endif
}

#ifdef FUSED
INLINE pair exact_product(lanes a, lanes b) {
    lanes product = a * b;
    return (pair){product, FUSED(a, b, -product)};
}
#else
INLINE pair halves(lanes a) {
    lanes scaled = a * (0x1p27 + 1), head = (a - scaled) + scaled;
    return (pair){head, a - head};
}

/* F6. */
INLINE pair exact_product(lanes a, lanes b) {
    lanes product = a * b;
    pair x = halves(a), y = halves(b);
    return (pair){product, (((x.hi * y.hi - product) + x.hi * y.lo) + y.hi * x.lo) + x.lo * y.lo};
}
#endif
