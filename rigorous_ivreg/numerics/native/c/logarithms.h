/* log, log2, log10 and log1p (proofs/native.md, N7). */
#pragma once

#include "cores.h"

INLINE mask has_logarithm(lanes x) { return (x >= 0x1p-1022) & (x < 0x1p1023); }

/* ln x, where has_logarithm(x.hi). With x = 2^e m and i ≈ 1/m, it is e ln 2 − ln i + ln(1 + (m i − 1)). */
INLINE pair logarithm_of(pair x) {
    bits exponent = ((bits)x.hi >> 52) - 1023, fraction = (bits)x.hi & FRACTION_BITS;
    bits index = (fraction + (UINT64_C(1) << 43)) >> 44;
    pair mantissa = {(lanes)(fraction | (bits)all(1)), x.lo * power_of_two(-exponent)};
    lanes inverse = 256 / from_index(index + 256);
    pair rest = pair_mul_add(mantissa, single(inverse), single(all(-1)));
    pair base = pair_mul_add(single(from_index(exponent)), constant(LN2), look_up(LOG_TABLE, index));
    return pair_sum(base, series(rest, LOG1P_SERIES));
}

/* Where `exact` is set, the logarithm must be a double. An x at or below 0 stands for the limit at 0. */
INLINE placed place_logarithm(lanes x, pair value, mask exact) {
    placed y = known_only_if(has_logarithm(x), exactly_if(exact, value.hi, within_share(LOG_ERROR, value)));
    return exactly_if(x <= 0, all(-INFINITY), exactly_if(x == INFINITY, x, y));
}

INLINE placed log_at(lanes x) { return place_logarithm(x, logarithm_of(single(x)), x == 1); }

INLINE placed log2_at(lanes x) {
    return place_logarithm(x, pair_product(logarithm_of(single(x)), constant(LOG2_E)), is_power_of_two(x));
}

INLINE placed log10_at(lanes x) {
    return place_logarithm(x, pair_product(logarithm_of(single(x)), constant(LOG10_E)), x == 1);
}

INLINE placed log1p_at(lanes x) {
    pair sum = exact_sum(all(1), x);
    placed y = place_logarithm(sum.hi, logarithm_of(sum), (mask){0});
    return placed_if(magnitude(x) < FIRST_ORDER_ONLY, x, -magnitude(x), y);
}

INLINE ends interval_log(ends x) { return empty_if(x.hi <= 0, RISING(log_at, x)); }
INLINE ends interval_log2(ends x) { return empty_if(x.hi <= 0, RISING(log2_at, x)); }
INLINE ends interval_log10(ends x) { return empty_if(x.hi <= 0, RISING(log10_at, x)); }
INLINE ends interval_log1p(ends x) { return empty_if(x.hi <= -1, RISING(log1p_at, x)); }
