"""The slow solver: the normal equations in arb or in exact rationals (proofs/solver.md, S8)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from flint import arb
from numpy.typing import NDArray

from ...data.rows.block import Block, finite_numbers
from ...limits import MAX_EXACT_BITS, WorkLimitError, require_affordable
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats, Mask
from ...numerics.error_bounds import upper
from ...numerics.exact import Number
from ...numerics.precise_arithmetic import Arithmetic, Matrix, Scalar, to_fraction
from ...numerics.rounding import add_up
from ...terms.design import Design, Query
from ..extremes import Extremes
from ..numbering import numbered
from ..problem import Problem

HAND_SIZED = 64
"""Up to this many cells exact rationals cost no more than the float path, and give the tightest doubles."""
_BLOCK_CELLS = 1 << 15


def normal_matrix(problem: Problem, arithmetic: Arithmetic) -> Matrix:
    """N = AᵀWA + λD."""
    design = problem.design
    require_affordable(problem.statistics.rows, design.size, 0, arithmetic.bits)
    work = partial(_block_normal, design, arithmetic)
    normal = problem.source.reduce(work, partial(add_normals, arithmetic), max(64, _BLOCK_CELLS // design.size))
    with arithmetic.active():
        for j in range(design.size)[problem.penalised]:
            normal[j, j] += arithmetic.numbers([problem.ridge])[0]
    return normal


def _block_normal(design: Design, arithmetic: Arithmetic, block: Block) -> Matrix:
    with arithmetic.active():
        rows = design.transposed(block.X, arithmetic)
        return within_limit(_weighted(rows, block, arithmetic) * rows.transpose(), arithmetic)


def add_normals(arithmetic: Arithmetic, first: Matrix, second: Matrix) -> Matrix:
    with arithmetic.active():
        return within_limit(first + second, arithmetic)


def within_limit(normal: Matrix, arithmetic: Arithmetic) -> Matrix:
    if arithmetic.bits is None:
        bits = normal.nrows() * max(entry.height_bits() for entry in normal.entries())
        if bits > MAX_EXACT_BITS:
            raise WorkLimitError(f"exact rationals of {bits:,} bits are above the limit of {MAX_EXACT_BITS:,}")
    return normal


def _weighted(matrix: Matrix, block: Block, arithmetic: Arithmetic) -> Matrix:
    """`matrix`·W."""
    if block.weights is None:
        return matrix
    weights = arithmetic.numbers(block.weights.column(0)) * matrix.nrows()
    entries = [entry * weight for entry, weight in zip(matrix.entries(), weights, strict=True)]
    return arithmetic.matrix(matrix.nrows(), len(block), entries)


def balancing(normal: Matrix, arithmetic: Arithmetic) -> Matrix:
    """A diagonal of powers of two that brings the diagonal of an arb matrix near 1."""
    sizes = (normal[j, j].mid().man_exp() for j in range(normal.nrows()))
    return arithmetic.diagonal([arb(2) ** -((int(m).bit_length() + int(e)) // 2) for m, e in sizes])


@dataclass(frozen=True)
class PreciseSolver:
    """g = a·`inverse`·AᵀW, where `inverse` is or encloses N⁻¹. It sums over the outer box, unless `true_ends`."""

    problem: Problem
    arithmetic: Arithmetic
    inverse: Matrix
    true_ends: bool = False

    @staticmethod
    def of(problem: Problem, arithmetic: Arithmetic, normal: Matrix) -> PreciseSolver | None:
        """None if N is singular (exact rationals) or not proved regular (arb)."""
        with arithmetic.active():
            try:
                if arithmetic.bits is None:
                    return PreciseSolver(problem, arithmetic, normal.inv())
                balance = balancing(normal, arithmetic)
                inverse = balance * (balance * normal * balance).solve(balance, algorithm="precond")
            except ZeroDivisionError:
                return None
        return PreciseSolver(problem, arithmetic, inverse) if all(e.is_finite() for e in inverse.entries()) else None

    def ends(self, query: Query, signs: bool) -> Extremes:
        places, first = numbered(query.values.rows())
        return self.sums(query[first], signs).ends(self.arithmetic)[places]

    def sums(self, query: Query, signs: bool) -> PreciseSum:
        arithmetic = self.arithmetic
        work = partial(_block_sums, self.problem.design, arithmetic, self._solve(query), signs, self.true_ends)
        total: PreciseSum = self.problem.source.reduce(
            work, partial(add_sums, arithmetic), max(16, _BLOCK_CELLS // len(query))
        )
        return total

    def weights(self, query: Query) -> Ball:
        with self.arithmetic.active():
            return enclose(self.weight_matrix(query), self.arithmetic)

    def weight_matrix(self, query: Query) -> Matrix:
        """g itself, inside `arithmetic.active()`."""
        return _weights(self.problem.design, self.arithmetic, self._solve(query), self.problem.source.held())

    def _solve(self, query: Query) -> Matrix:
        require_affordable(self.problem.statistics.rows, self.problem.design.size, len(query), self.arithmetic.bits)
        with self.arithmetic.active():
            return query.transposed(self.arithmetic).transpose() * self.inverse


def enclose(matrix: Matrix, arithmetic: Arithmetic) -> Ball:
    """A matrix in doubles, with exact zeros kept exact."""
    shape, entries = (matrix.nrows(), matrix.ncols()), matrix.entries()
    return Ball.from_ends(*(np.reshape(list(map(end, entries)), shape) for end in (arithmetic.down, arithmetic.up)))


@dataclass(frozen=True)
class PreciseSum:
    """Over some rows: g·m, of shape (q, 1); |g|·r and |g|·max(|lo|, |hi|), (q, 2); and the flags of `Extremes`.

    The sums are over the true ends if those are `known`, and else over the outer ones. `drift` bounds Σ|gᵢ|·gapᵢ,
    and is None if no end was rounded (proofs/questions.md, Q6).
    """

    centre: Matrix
    spreads: Matrix
    possibly: Mask
    surely: Mask
    signs: NDArray[np.int8] | None
    drift: Floats | None
    known: bool

    @staticmethod
    def of(weights: Matrix, block: Block, arithmetic: Arithmetic, signs: bool, true_ends: bool) -> PreciseSum:
        """From g, of shape (q, n), inside `arithmetic.active()`."""
        queries, count, entries = weights.nrows(), len(block), weights.entries()
        exact = block.exact_ends() if true_ends or block.true is None else None
        ends = block.finite_ends() if exact is None else finite_numbers(*exact)
        lo, hi, largest = (arithmetic.numbers(end.tolist()) for end in (*ends, np.maximum(-ends[0], ends[1])))
        middles = arithmetic.matrix(count, 1, [(a + b) / 2 for a, b in zip(lo, hi, strict=True)])
        sizes = [size for a, b, m in zip(lo, hi, largest, strict=True) for size in ((b - a) / 2, m)]
        # abs of an arb ball keeps the radius about |midpoint|, which the witness relies on (proofs/solver.md, S7).
        magnitudes = arithmetic.matrix(queries, count, list(map(abs, entries)))
        spreads, drift = magnitudes * arithmetic.matrix(count, 2, sizes), None
        if block.true is not None:
            gaps = block.gaps()
            column = arithmetic.matrix(count, 1, arithmetic.numbers(np.where(gaps > 0, upper(gaps), 0.0).tolist()))
            drift = np.array(list(map(arithmetic.up, (magnitudes * column).entries())))

        table = np.empty((queries, count), dtype=object)
        table.ravel()[:] = entries
        below, above = block.open_ends()
        pulls = np.concatenate([table[:, below], -table[:, above]], axis=1)  # positive: down; negative: up
        possibly = np.stack([~(pulls <= 0).all(axis=1), ~(pulls >= 0).all(axis=1)])
        surely = np.stack([(pulls > 0).any(axis=1), (pulls < 0).any(axis=1)])
        corner = None
        if signs:
            if arithmetic.bits is not None:  # a bounded row goes by its midpoint; an open row needs proof
                closed = np.isfinite(block.lo) & np.isfinite(block.hi)
                table[:, closed] = np.frompyfunc(arb.mid, 1, 1)(table[:, closed])
            corner = (table > 0).astype(np.int8) - (table < 0).astype(np.int8)
        return PreciseSum(weights * middles, spreads, possibly, surely, corner, drift, exact is not None)

    def exact_extremes(self, side: int) -> list[Number]:
        """The lower (0) or the upper (1) end of each query, from sums in exact rationals over known ends."""
        sign = 2 * side - 1
        rows = zip(self.centre.entries(), self.spreads.entries()[::2], self.surely[side], strict=True)
        return [sign * np.inf if infinite else to_fraction(centre + sign * spread) for centre, spread, infinite in rows]

    def ends(self, arithmetic: Arithmetic) -> Extremes:
        def enclosure(values: list[Scalar]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
            return np.array(list(map(arithmetic.down, values))), np.array(list(map(arithmetic.up, values)))

        with arithmetic.active():
            centre, spreads = self.centre.entries(), self.spreads.entries()
            low = enclosure([c - s for c, s in zip(centre, spreads[::2], strict=True)])
            high = enclosure([c + s for c, s in zip(centre, spreads[::2], strict=True)])
            scale = np.array(list(map(arithmetic.down, spreads[1::2])))
        ends = Extremes.with_open_ends(low, high, scale, self.possibly, self.surely, self.signs)
        if self.drift is None:
            return ends
        return replace(ends, shortfall=self.drift) if self.known else ends.of_true_box(self.drift)


def _weights(design: Design, arithmetic: Arithmetic, z: Matrix, block: Block) -> Matrix:
    return _weighted(z * design.transposed(block.X, arithmetic), block, arithmetic)


def _block_sums(
    design: Design, arithmetic: Arithmetic, z: Matrix, signs: bool, true_ends: bool, block: Block
) -> PreciseSum:
    with arithmetic.active():
        return PreciseSum.of(_weights(design, arithmetic, z, block), block, arithmetic, signs, true_ends)


def add_sums(arithmetic: Arithmetic, a: PreciseSum, b: PreciseSum) -> PreciseSum:
    signs = None if a.signs is None or b.signs is None else np.concatenate([a.signs, b.signs], axis=1)
    drift = b.drift if a.drift is None else a.drift if b.drift is None else add_up(a.drift, b.drift)
    with arithmetic.active():
        sums = a.centre + b.centre, a.spreads + b.spreads
    return PreciseSum(*sums, a.possibly | b.possibly, a.surely | b.surely, signs, drift, a.known and b.known)
