# N3. STEP_HI + STEP_LO is the step that C compiles, and |x_hi| is at most LIMIT.
step = STEP_HI + STEP_LO;
x_lo = share * LIMIT;
quotient = rnd(x_hi * PER_UNIT);
k = int<ne>(quotient);
left = (x_hi + x_lo) - k * step;

# The computed rest, and the error over |x| when k is not 0. There, weight = |k step / x|.
rest = left + pair * 2.01 * LIMIT;
error = pair * 2.01 + weight * table;

{ |x_hi| <= LIMIT /\ |share| <= 1b-53 /\ |pair| <= PAIR_ERROR /\ |table| <= TABLE_ERROR /\ weight in [0, 2.01]
  -> |rest / RADIUS| <= MARGIN /\ |error / REDUCTION_ERROR| <= MARGIN }

left -> x_lo + x_hi * (1 - PER_UNIT * step) - (quotient - x_hi * PER_UNIT) * step - (k - quotient) * step;
