# N7. The mantissa is centre + offset, where the centre is a multiple of 1/256.
inverse = (1 + rounding) / centre;
exact_rest = (centre + offset) * inverse - 1;
rest = exact_rest + 1.01 * pair_1;

absolute = series * LOG1P_RADIUS + 1.01 * pair_1 / (1 + slope * LOG1P_RADIUS) + 711 * (table_1 + pair_2 + pair_3);
near_one = series * (1 + unit) / (1 + slope * LOG1P_RADIUS);
elsewhere = absolute / 1b-10;

# The product with 1/ln 2 or 1/ln 10, or nothing.
factor = (1 + table_2) * (1 + pair_4);

{ centre in [1, 2] /\ |offset| <= 0x1.0000000001p-9 /\ |rounding| <= 1b-53 /\ |unit| <= 1b-52 /\ |slope| <= 1.01 /\
  |pair_1| <= PAIR_ERROR /\ |pair_2| <= PAIR_ERROR /\ |pair_3| <= PAIR_ERROR /\ |pair_4| <= PAIR_ERROR /\
  |table_1| <= TABLE_ERROR /\ |table_2| <= TABLE_ERROR /\ |series| <= LOG1P_SERIES_ERROR
  -> |rest / LOG1P_RADIUS| <= MARGIN /\ |absolute / LOG_ABSOLUTE_ERROR| <= MARGIN /\
     |((1 + near_one) * factor - 1) / LOG_ERROR| <= MARGIN /\ |((1 + elsewhere) * factor - 1) / LOG_ERROR| <= MARGIN }

exact_rest -> rounding + offset * inverse { centre <> 0 };
