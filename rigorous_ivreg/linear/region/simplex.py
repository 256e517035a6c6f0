"""Settle J·y = θ for y in a box in exact rationals, for points on or very near the boundary, and for flat sets."""

import math
from fractions import Fraction

from flint import fmpq, fmpq_mat

from ...data.rows.block import Block
from ...numerics.arb_bridge import to_fmpq
from ...numerics.binary64 import Floats
from ...numerics.precise_arithmetic import Matrix, to_fraction

_MAX_WORK = 20_000_000
"""Pivots times entries of J."""


def solve_exactly(
    jacobian: Matrix, box: Block, point: list[Fraction], guess: Floats
) -> tuple[bool, list[Fraction]] | None:
    """(True, y) or (False, a separating direction); None past the work limit, or without exact ends.

    See proofs/questions.md, Q2.

    It is the first phase of the simplex method with bounded variables, started from `guess`. Variable n + i is the
    artificial one of row i, and their sum is driven down.
    """
    p, n = jacobian.nrows(), jacobian.ncols()
    if (exact := box.exact_ends()) is None:
        return None
    lower, upper = (end.tolist() for end in exact)
    lo, hi = ([None if abs(x) == math.inf else to_fmpq(x) for x in end] for end in (lower, upper))
    y = [to_fmpq(min(max(x, a), b)) for x, a, b in zip(guess.tolist(), lower, upper, strict=True)]
    residual = (fmpq_mat(p, 1, list(map(to_fmpq, point))) - jacobian * fmpq_mat(n, 1, y)).entries()
    y, lo, hi = y + list(map(abs, residual)), lo + [fmpq(0)] * p, hi + [None] * p
    basis, stalled = list(range(n, n + p)), False
    columns = fmpq_mat([[(i == j) * (-1 if residual[i] < 0 else 1) for j in range(p)] for i in range(p)])

    for _ in range(max(_MAX_WORK // (n * p), 4 * p)):
        if not any(y[j] for j in basis if j >= n):
            return True, list(map(to_fraction, y[:n]))
        inverse = columns.inv()
        prices = fmpq_mat([[int(j >= n) for j in basis]]) * inverse
        gains = (prices * jacobian).entries()
        movable = [j for j, gain in enumerate(gains) if gain and y[j] != (hi if gain > 0 else lo)[j]]
        if not movable:  # y maximises prices·J·y over the box, and the point's value exceeds it by the artificial sum
            return False, list(map(to_fraction, prices.entries()))
        # After a step of length zero, Bland's rule of least indices prevents cycling.
        entering = movable[0] if stalled else max(movable, key=lambda j: abs(gains[j]))
        sign, column = (1 if gains[entering] > 0 else -1), [jacobian[i, entering] for i in range(p)]
        rates = dict(zip(basis, (inverse * fmpq_mat(p, 1, column) * -sign).entries(), strict=True)) | {entering: sign}
        ends = {j: (hi if rate > 0 else lo)[j] for j, rate in rates.items() if rate}
        step, leaving = min(((end - y[j]) / rates[j], j) for j, end in ends.items() if end is not None)
        for j, rate in rates.items():
            y[j] += step * rate
        stalled = step == 0
        if leaving != entering:
            slot = basis.index(leaving)
            basis[slot] = entering
            for i in range(p):
                columns[i, slot] = column[i]
    return None
