# N4. C1 to C8 are the coefficients that C compiles, and T1 to T8 the true ones. The rest of the Taylor series is at
# most REMAINDER * |r|^9. The pair r is given as r_hi = m * share and r_lo = r_hi * offset, with m = max(|r_hi|, 2^-100).
r = r_hi + r_lo;
cube = r * r * r;
true_cubic = (r * r) * r * (((T8 * r + T7) * (r * r) + (T6 * r + T5)) * (r * r) + (T4 * r + T3));
used_cubic = square_hi * r_hi * (((C8 * r_hi + C7) * square_hi + (C6 * r_hi + C5)) * square_hi + (C4 * r_hi + C3));
truncated = theta * REMAINDER * cube * cube * cube;
error = result - (T1 * r + T2 * r * r + true_cubic + truncated);

{ m in [1b-100, RADIUS] /\ |share| <= 1 /\ |offset| <= 1b-53 /\ |theta| <= 1 /\ UNDERFLOWS
  -> |error / m| <= SERIES_ERROR }

error -> (rest - unrounded) + (used_cubic - true_cubic) - C2 * r_lo * r_lo - truncated
         + (C1 - T1) * r + (C2 - T2) * r * r;
r_hi - r -> -r_lo;
square_hi - r * r -> (square_hi - (r_hi * r_hi + underflow_0)) + underflow_0 - r_lo * (r_hi + r);
$ m in (1b-70, 1b-40, 1b-22, 1b-14, 1b-11, 1b-10, 0x1.ap-10, 0x1.4p-9);
