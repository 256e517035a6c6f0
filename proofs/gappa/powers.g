# N8. The error of y ln x is |y| times `moved`, and `growth` is (e^d - 1) / d for that error d, where |d| <= 2^-53.
moved = of_log + 711 * pair;
per_exponent = moved * growth * (1 + of_exp);

# At most LARGEST_EXPONENT products, and one quotient.
drift = LARGEST_EXPONENT * pair + quotient;
integer = drift / (1 - |drift|);

{ |of_log| <= LOG_ABSOLUTE_ERROR /\ |of_exp| <= EXP_ERROR /\ |pair| <= PAIR_ERROR /\ |quotient| <= QUOTIENT_ERROR /\
  |growth| <= 1.0001
  -> |of_exp / POWER_ERROR| <= MARGIN /\ |per_exponent / POWER_ERROR| <= MARGIN /\
     |integer / INTEGER_POWER_ERROR| <= MARGIN }
