# N2, after scaling |a|, |b| and |c| to below 2.
exact = (a_hi + a_lo) * (b_hi + b_lo) + (c_hi + c_lo);

{ |a_hi| <= 2 /\ |b_hi| <= 2 /\ |c_hi| <= 2 /\ |a_lo| <= 1b-52 /\ |b_lo| <= 1b-52 /\ |c_lo| <= 1b-52 /\ UNDERFLOWS
  -> |result - exact| <= PAIR_ERROR }

result - exact -> (rest - unrounded) - a_lo * b_lo;
