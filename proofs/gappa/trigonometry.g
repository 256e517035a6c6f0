# N9. The sine, relative to its value at the reduced angle: where the table gives 0, and elsewhere.
sine_at_zero = (1 + of_sine * (1 + unit) / (1 + slope * SINE_RADIUS)) * (1 + pair_1) - 1;
sine_elsewhere = (of_sine * SINE_RADIUS + of_cosine * COSINE_RADIUS + 1.01 * (pair_1 + pair_2 + table))
                 / (0.006135 - SINE_RADIUS);

# The true tangent over the computed one, minus 1. `share` bounds the relative errors of the sine and the cosine.
tangent = (1 + share * first) / ((1 + share * second) * (1 + share * third)) - 1;

# The arctangent. `distance` is t - c.
rest = (distance / denominator + pair_1) * (1 + quotient) / (1 + pair_2);
arctan_near_zero = (1 + of_arctan * (1 + unit) / (1 + slope * ARCTAN_RADIUS)) * (1 + 1.01 * quotient) - 1;
arctan_elsewhere = (of_arctan * ARCTAN_RADIUS + 6 * pair_1 + 3 * table + quotient) / 0.001953;

{ |of_sine| <= SINE_SERIES_ERROR /\ |of_cosine| <= COSINE_SERIES_ERROR /\ |of_arctan| <= ARCTAN_SERIES_ERROR /\
  |pair_1| <= PAIR_ERROR /\ |pair_2| <= PAIR_ERROR /\ |quotient| <= QUOTIENT_ERROR /\ |table| <= TABLE_ERROR /\
  |unit| <= 1b-52 /\ |slope| <= 1 /\ |distance| <= 0x1.0000000001p-9 /\ denominator in [1, 2] /\
  share in [SINE_ERROR, 1b-53] /\ |first| <= 1 /\ |second| <= 1 /\ |third| <= 1b-20
  -> |sine_at_zero / SINE_ERROR| <= MARGIN /\ |sine_elsewhere / SINE_ERROR| <= MARGIN /\
     |quotient / SINE_ERROR| <= 1b-20 /\ |tangent / share / TANGENT_FACTOR| <= MARGIN /\
     |rest / ARCTAN_RADIUS| <= MARGIN /\
     |arctan_near_zero / ARCTAN_ERROR| <= MARGIN /\ |arctan_elsewhere / ARCTAN_ERROR| <= MARGIN }

tangent / share -> (first - second - third * (1 + share * second)) / ((1 + share * second) * (1 + share * third))
                   { share <> 0, 1 + share * second <> 0, 1 + share * third <> 0 };
