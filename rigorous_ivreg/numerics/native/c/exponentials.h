/* exp, exp2, expm1, tanh and the sigmoid (proofs/native.md, N6). */
#pragma once

#include "cores.h"

/* e^x = value · scale. If `is_small`, no step was taken and `excess` is e^x − 1. */
typedef struct { pair value, excess; lanes scale; mask is_small; } exponential;

/* Within ± this argument, the scale and the result are normal. */
#define EXP_LIMIT 708.0

INLINE exponential exponential_of(pair x) {
    reduced r = reduce(x, EXP_STEP, EXP_STEPS_PER_UNIT);
    pair base = look_up(EXP_TABLE, r.steps & 255), excess = series(r.rest, EXPM1_SERIES);
    return (exponential){pair_mul_add(excess, base, base), excess, power_of_two(r.steps >> 8), r.steps == 0};
}

/* e^x, if the pair `x` leaves it with this relative error. Where `exact` is set, it must be a double. */
INLINE placed place_exponential(pair x, lanes share, mask exact) {
    exponential e = exponential_of(x);
    placed y = exactly_if(exact, e.value.hi, within(share * e.value.hi, e.value));
    return known_only_if(magnitude(x.hi) <= EXP_LIMIT, (placed){y.near * e.scale, y.side});
}

INLINE placed overflowing_if(mask where, placed y) { return placed_if(where, all(INFINITY), all(-1), y); }
INLINE placed vanishing_if(mask where, placed y) { return placed_if(where, all(0), all(1), y); }

INLINE placed exp_at(lanes x) {
    placed y = place_exponential(single(x), all(EXP_ERROR), (mask){0});
    y = placed_if(magnitude(x) < FIRST_ORDER_ONLY, all(1), x, y);
    return overflowing_if(x >= 710, vanishing_if(x <= -745, y));
}

INLINE placed exp2_at(lanes x) {
    placed y = place_exponential(pair_product(single(x), constant(LN2)), all(EXP_ERROR), nearest_integer(x).value == x);
    y = placed_if(magnitude(x) < FIRST_ORDER_ONLY, all(1), x, y);
    return overflowing_if(x >= 1024, vanishing_if(x < -1074, y));
}

INLINE pair expm1_of(lanes x) {
    exponential e = exponential_of(single(x));
    return choose_pair(e.is_small, e.excess, pair_sum(scaled(e.value, e.scale), single(all(-1))));
}

INLINE placed expm1_at(lanes x) {
    placed y = known_only_if(x <= EXP_LIMIT, within_share(EXPM1_ERROR, expm1_of(x)));
    y = placed_if(magnitude(x) < FIRST_ORDER_ONLY, x, magnitude(x), y);
    return overflowing_if(x >= 710, placed_if(x <= -37, all(-1), all(1), y));
}

INLINE placed tanh_at(lanes x) {
    lanes size = magnitude(x);
    pair excess = expm1_of(2 * size);
    placed y = within_share(TANH_ERROR, pair_quotient(excess, pair_sum(excess, single(all(2)))));
    y = placed_if(size >= 19, all(1), all(-1), placed_if(size < BELOW_THIRD_ORDER, size, -size, y));
    return (placed){times_sign_of(x, y.near), times_sign_of(x, y.side)};
}

INLINE placed sigmoid_at(lanes x) {
    exponential e = exponential_of(single(-x));
    pair one = single(all(1));
    placed y = within_share(SIGMOID_ERROR, pair_quotient(one, pair_sum(scaled(e.value, e.scale), one)));
    y = placed_if(magnitude(x) < FIRST_ORDER_ONLY, all(0.5), x, known_only_if(x >= -550, y));
    return placed_if(x >= 37, all(1), all(-1), vanishing_if(x <= -745, y));
}

INLINE ends interval_exp(ends x) { return RISING(exp_at, x); }
INLINE ends interval_exp2(ends x) { return RISING(exp2_at, x); }
INLINE ends interval_expm1(ends x) { return RISING(expm1_at, x); }
INLINE ends interval_tanh(ends x) { return RISING(tanh_at, x); }
INLINE ends interval_expit(ends x) { return RISING(sigmoid_at, x); }
