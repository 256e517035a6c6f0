# N2, after scaling max(|a|, |b|) to below 2.
{ |a_hi| <= 2 /\ |b_hi| <= 2 /\ |a_lo| <= 1b-52 /\ |b_lo| <= 1b-52 /\ UNDERFLOWS
  -> |result - ((a_hi + a_lo) + (b_hi + b_lo))| <= PAIR_ERROR }

result - ((a_hi + a_lo) + (b_hi + b_lo)) -> rest - unrounded;
