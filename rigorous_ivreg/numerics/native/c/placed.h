/* A real number placed among the doubles, and its outward rounding (proofs/native.md, N1). */
#pragma once

#include "lanes.h"

/* The number is `near` if `side` is zero. Otherwise it lies strictly between `near` and the next double on the side of
   that sign. A side that is not finite means that the place is not known. */
typedef struct { lanes near, side; } placed;

/* An interval. The empty set is (+inf, −inf), and a NaN end is undecided. */
typedef struct { lanes lo, hi; } ends;

/* The step of F3. Adding side − side turns −0 into +0, and an unknown place into NaN. */
INLINE lanes down(placed x) {
    bits step = (((bits)x.near >> 63) << 1) - 1;
    return (lanes)((bits)x.near + (step & (bits)(x.side < 0))) + (x.side - x.side);
}

INLINE lanes up(placed x) { return 0.0 - down((placed){-x.near, -x.side}); }

INLINE placed placed_if(mask where, lanes near, lanes side, placed otherwise) {
    return (placed){choose(where, near, otherwise.near), choose(where, side, otherwise.side)};
}

INLINE placed exactly_if(mask where, lanes value, placed otherwise) {
    return placed_if(where, value, all(0), otherwise);
}

INLINE placed known_only_if(mask where, placed x) { return (placed){x.near, nan_unless(where, x.side)}; }

INLINE ends ends_if(mask where, double lo, double hi, ends otherwise) {
    return (ends){choose(where, all(lo), otherwise.lo), choose(where, all(hi), otherwise.hi)};
}

INLINE ends empty_if(mask where, ends otherwise) { return ends_if(where, INFINITY, -INFINITY, otherwise); }
INLINE mask is_empty(ends x) { return x.lo > x.hi; }
