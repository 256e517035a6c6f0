/* sin, cos, tan and arctan (proofs/native.md, N9). An angle is reduced by steps of π/512, so 256 make a quadrant. */
#pragma once

#include "cores.h"

/* `quadrant` is ⌊2x/π⌋, or NaN if that is not known. `drift` bounds the error of the reduction. */
typedef struct { lanes x, drift, quadrant; bits steps; pair sine, cosine_excess; } angle;

INLINE angle angle_of(lanes x) {
    reduced r = reduce(single(x), ANGLE_STEP, ANGLE_STEPS_PER_UNIT);
    lanes drift = REDUCTION_ERROR * magnitude(x);
    bits whole_steps = r.steps + (bits)(r.rest.hi < 0), offset = (bits){0} + (UINT64_C(1) << 50);
    lanes quadrant = from_index(((whole_steps + offset) >> 8) - (offset >> 8));
    mask known = (magnitude(x) <= LARGEST_ANGLE) & (((r.steps & 255) != 0) | (magnitude(r.rest.hi) >= drift));
    return (angle){x, drift, nan_unless(known, quadrant), r.steps, series(r.rest, SINE_SERIES),
                   series(r.rest, COSINE_SERIES)};
}

/* sin(steps · π/512), from the table of the first quadrant. */
INLINE pair sine_of_steps(bits steps) {
    bits falling = -((steps >> 8) & 1), part = steps & 255;
    pair y = look_up(SINE_TABLE, (part & ~falling) | ((256 - part) & falling));
    lanes sign = (lanes)(steps << 54);
    return (pair){times_sign_of(sign, y.hi), times_sign_of(sign, y.lo)};
}

/* sin(x + quadrants · π/2). */
INLINE pair sine_of(angle a, unsigned quadrants) {
    pair sine = sine_of_steps(a.steps + 256 * quadrants), cosine = sine_of_steps(a.steps + 256 * (quadrants + 1));
    return pair_mul_add(cosine, a.sine, pair_mul_add(sine, a.cosine_excess, sine));
}

INLINE placed wave_at(angle a, unsigned quadrants) {
    pair value = sine_of(a, quadrants);
    placed y = within(SINE_ERROR * magnitude(value.hi) + a.drift, value);
    mask tiny = magnitude(a.x) < BELOW_THIRD_ORDER;
    return quadrants ? placed_if(tiny, all(1), -magnitude(a.x), y) : placed_if(tiny, a.x, -a.x, y);
}

INLINE placed tangent_at(angle a) {
    pair sine = sine_of(a, 0), cosine = sine_of(a, 1), value = pair_quotient(sine, cosine);
    lanes share = SINE_ERROR + a.drift / least(magnitude(sine.hi), magnitude(cosine.hi));
    placed y = within(TANGENT_FACTOR * share * magnitude(value.hi), value);
    return placed_if(magnitude(a.x) < BELOW_THIRD_ORDER, a.x, a.x, y);
}

/* Whether some kπ/2 between the angles has k = residue modulo the period, which is 2 or 4 (A6). */
INLINE mask passes(angle from, angle to, unsigned residue, unsigned period) {
    lanes skipped = from_index((residue - 1 - nearest_integer(from.quadrant).index) & (period - 1));
    return skipped < to.quadrant - from.quadrant;
}

INLINE ends if_quadrants_known(angle from, angle to, ends y) {
    return (ends){nan_unless(~is_nan(to.quadrant - from.quadrant), y.lo), y.hi};
}

INLINE ends wave(ends x, unsigned quadrants) {
    angle from = angle_of(x.lo), to = angle_of(x.hi);
    placed first = wave_at(from, quadrants), last = wave_at(to, quadrants);
    ends y = {choose(passes(from, to, 3 - quadrants, 4), all(-1), least(down(first), down(last))),
              choose(passes(from, to, 1 - quadrants, 4), all(1), greatest(up(first), up(last)))};
    return empty_if(is_empty(x), ends_if(x.hi - x.lo > 7, -1, 1, if_quadrants_known(from, to, y)));
}

INLINE ends interval_sin(ends x) { return wave(x, 0); }
INLINE ends interval_cos(ends x) { return wave(x, 1); }

INLINE ends interval_tan(ends x) {
    angle from = angle_of(x.lo), to = angle_of(x.hi);
    ends y = if_quadrants_known(from, to, (ends){down(tangent_at(from)), up(tangent_at(to))});
    return empty_if(is_empty(x), ends_if((x.hi - x.lo > 7) | passes(from, to, 1, 2), -INFINITY, INFINITY, y));
}

/* With t = rise / run ≤ 1 and the nearest c = k/256, arctan t = arctan c + arctan((t − c) / (1 + c t)). */
INLINE placed arctan_at(lanes x) {
    lanes size = choose(magnitude(x) < 0x1p60, magnitude(x), all(0x1p60));
    mask steep = size > 1;
    lanes rise = choose(steep, all(1), size), run = choose(steep, size, all(1));
    integer k = nearest_integer(256 * (rise / run));
    lanes c = k.value / 256;
    pair above = pair_sum(single(rise), exact_product(-c, run)), below = pair_sum(single(run), exact_product(c, rise));
    pair value = pair_sum(look_up(ARCTAN_TABLE, k.index), series(pair_quotient(above, below), ARCTAN_SERIES));
    value = choose_pair(steep, pair_sum(constant(HALF_PI), negated(value)), value);
    placed y = placed_if(size < BELOW_THIRD_ORDER, size, -size, within_share(ARCTAN_ERROR, value));
    return (placed){times_sign_of(x, y.near), times_sign_of(x, y.side)};
}

INLINE ends interval_arctan(ends x) { return RISING(arctan_at, x); }
