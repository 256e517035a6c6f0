/* Arithmetic on pairs of doubles, with about 100 correct bits (proofs/native.md, N2).

   proofs/gappa reads the bodies of the functions named pair_*, so keep them to plain definitions. */
#pragma once

#include "error_free.h"

INLINE pair single(lanes x) { return (pair){x, all(0)}; }
INLINE pair constant(const double c[2]) { return (pair){all(c[0]), all(c[1])}; }
INLINE pair negated(pair x) { return (pair){-x.hi, -x.lo}; }
INLINE pair scaled(pair x, lanes power) { return (pair){x.hi * power, x.lo * power}; }

INLINE pair choose_pair(mask where, pair yes, pair no) {
    return (pair){choose(where, yes.hi, no.hi), choose(where, yes.lo, no.lo)};
}

/* The caller keeps every lane's index within the table, whatever the argument was. */
INLINE pair look_up(const double table[][2], bits index) {
    uint64_t rows[WIDTH];
    memcpy(rows, &index, sizeof rows);
    __asm__("" : "+m"(rows)); /* reading the indices from memory is quicker than taking them from a register */
    lanes even = EVERY_OTHER_PAIR(table, rows), odd = EVERY_OTHER_PAIR(table, rows + 1);
    return (pair)INTERLEAVED(even, odd);
}

INLINE pair pair_sum(pair a, pair b) {
    pair head = exact_sum(a.hi, b.hi);
    lanes rest = head.lo + (a.lo + b.lo);
    return exact_sum(head.hi, rest);
}

INLINE pair pair_product(pair a, pair b) {
    pair head = exact_product(a.hi, b.hi);
    lanes rest = mul_add(a.lo, b.hi, mul_add(a.hi, b.lo, head.lo));
    return exact_sum(head.hi, rest);
}

/* ab + c. */
INLINE pair pair_mul_add(pair a, pair b, pair c) {
    pair product = exact_product(a.hi, b.hi);
    pair head = exact_sum(c.hi, product.hi);
    lanes rest = head.lo + (c.lo + mul_add(a.lo, b.hi, mul_add(a.hi, b.lo, product.lo)));
    return exact_sum(head.hi, rest);
}

INLINE pair pair_quotient(pair a, pair b) {
    lanes head = a.hi / b.hi;
    pair back = exact_product(head, b.hi);
    lanes left = ((a.hi - back.hi) - back.lo) + (a.lo - head * b.lo);
    lanes rest = left / b.hi;
    return exact_sum(head, rest);
}
