# N6. Each formula is a computed value over the true one, minus 1.

# `moved` is the error of the reduced argument, with that of the product in exp2. Then |e^moved - 1| <= 2 |moved|.
moved = (reduction + pair_1 + table_1) * 1.01 * EXP_LIMIT;
exp = (1 + table_2) * (1 + (series * EXPM1_RADIUS + pair_2) / (1 + slope * EXPM1_RADIUS)) * (1 + twice * moved) - 1;

expm1_with_no_step = series * (1 + unit) / (1 + slope * EXPM1_RADIUS);
expm1_with_steps = 742 * (of_exp + pair_1 * (1 + of_exp));
tanh = (1 + of_expm1) * (1 + quotient) / ((1 + weight * of_expm1) * (1 + pair_1)) - 1;
sigmoid = (1 + quotient) / ((1 + weight * of_exp) * (1 + pair_1)) - 1;

{ |reduction| <= REDUCTION_ERROR /\ |pair_1| <= PAIR_ERROR /\ |pair_2| <= PAIR_ERROR /\ |quotient| <= QUOTIENT_ERROR /\
  |table_1| <= TABLE_ERROR /\ |table_2| <= TABLE_ERROR /\ |series| <= EXPM1_SERIES_ERROR /\ |unit| <= 1b-52 /\
  |slope| <= 1.01 /\ |twice| <= 2 /\ weight in [0, 1] /\ |of_exp| <= EXP_ERROR /\ |of_expm1| <= EXPM1_ERROR
  -> |exp / EXP_ERROR| <= MARGIN /\
     |expm1_with_no_step / EXPM1_ERROR| <= MARGIN /\ |expm1_with_steps / EXPM1_ERROR| <= MARGIN /\
     |tanh / TANH_ERROR| <= MARGIN /\ |sigmoid / SIGMOID_ERROR| <= MARGIN }
