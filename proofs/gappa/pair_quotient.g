# N2, after scaling a_hi and b_hi into [1, 2]. Rounding is symmetric, so their signs do not matter.
a = a_hi + a_lo;
b = b_hi + b_lo;
remainder = a - head * b;

{ a_hi in [1, 2] /\ b_hi in [1, 2] /\ |a_lo| <= 1b-52 /\ |b_lo| <= 1b-52 /\ UNDERFLOWS
  -> |(result - a / b) / (a / b)| <= QUOTIENT_ERROR }

a_hi - head * b_hi -> -(head - a_hi / b_hi) * b_hi { b_hi <> 0 };
back_hi ~ head * b_hi;
head - a_hi / b_hi -> (head - (a_hi / b_hi + underflow_0)) + underflow_0 { b_hi <> 0 };
back_hi - head * b_hi -> (back_hi - (head * b_hi + underflow_1)) + underflow_1;
remainder -> (a_hi - head * b_hi) + a_lo - head * b_lo;
result - a / b -> (rest - unrounded) + remainder * b_lo / (b * b_hi) { b <> 0, b_hi <> 0 };
