"""The recursion in arb, for runs whose enclosure in doubles misses the tolerance (proofs/training.md, T1 and T2)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

from ...data.columns.exact_columns import ExactColumns, RowIndex
from ...data.rows.source import merge_pairwise
from ...limits import WorkLimitError, require_affordable
from ...numerics.precise_arithmetic import Arithmetic, Matrix, entry_table
from ...terms.design import Design
from ..schedule import RUNAWAY, DivergenceError, Schedule

T = TypeVar("T")

MAX_PRODUCTS = 10**10
"""Multiplications of arb numbers of up to 256 bits in one run of the recursion."""


def repeated(once: T, then: Callable[[T, T], T], times: int) -> T:
    """`once` composed with itself, by squaring."""
    result = once
    for bit in f"{times:b}"[1:]:
        result = then(result, result)
        if bit == "1":
            result = then(result, once)
    return result


def precise_jacobian(design: Design, X: ExactColumns, schedule: Schedule, bits: int, progress: bool) -> Matrix:
    """[dθ/dy, dθ/dθ₀], of shape p × (n + p)."""
    p, arithmetic = design.size, Arithmetic(bits)
    _require_affordable(p, schedule, bits)
    with arithmetic.active():
        transposed = design.transposed(X, arithmetic)
        epochs = _Epochs(transposed, schedule)

    def one(epoch: tuple[float, list[RowIndex]]) -> _Transition:
        with arithmetic.active():
            return epochs.transition(*epoch)

    def then(first: _Transition, later: _Transition) -> _Transition:
        with arithmetic.active():
            state = later.state * first.state
            if any(abs(state[j, j]) > RUNAWAY for j in range(p)):
                raise DivergenceError
            return _Transition(state, later.state * first.inputs + later.inputs)

    if schedule.repeats:
        total = repeated(one(next(schedule.run())), then, schedule.epochs)
    else:
        total = merge_pairwise(map(one, schedule.run(progress)), then)
    with arithmetic.active():
        inputs = _matrix(entry_table(total.inputs)[:p])
        jacobian = inputs * transposed if schedule.full_batch else inputs
        return _matrix(np.hstack([entry_table(jacobian), entry_table(total.state)[:p, :p]]))


def _require_affordable(p: int, schedule: Schedule, bits: int) -> None:
    require_affordable(schedule.rows, p, 0, bits)
    d, inputs = p * (2 if schedule.momentum else 1), p if schedule.full_batch else schedule.rows
    epochs = 2 * schedule.epochs.bit_length() if schedule.repeats else schedule.epochs
    batches = schedule.steps // schedule.epochs * (1 if schedule.repeats else epochs)
    products, allowed = 2 * batches * d**3 + epochs * d * d * inputs, MAX_PRODUCTS * 256 // max(bits, 256)
    if products > allowed:
        raise WorkLimitError(f"{products:.1e} products is above the limit of {allowed:.1e} for {bits}-bit arithmetic")


@dataclass(frozen=True)
class _Transition:
    state: Matrix
    inputs: Matrix


class _Epochs:
    """In full batch the input is Aᵀy, of length p, so that no step depends on n."""

    def __init__(self, transposed: Matrix, schedule: Schedule) -> None:
        p, beta = transposed.nrows(), arb(schedule.momentum)
        eye = np.eye(p, dtype=int).astype(object)
        parts = 2 if schedule.momentum else 1
        # With M = M₀ + αM₁ and the injection E = E₀ + αE₁, a step is s ↦ (M − E·[G, 0])·s + E·features·y.
        blocks = ([[1, 0], [0, beta]], [[0, -beta], [0, 0]], [[0], [beta - 1]], [[1 - beta], [0]])
        self._m0, self._m1, self._e0, self._e1 = (
            _matrix(np.kron(np.array(block, dtype=object)[:parts, :parts], eye)) for block in blocks
        )
        self._theta = _matrix(np.eye(p, parts * p, dtype=int).astype(object))
        self._known: dict[int, tuple[Matrix, Matrix]] = {}
        if schedule.full_batch:
            self._known[0] = transposed * transposed.transpose() * self._theta, _matrix(eye)
        else:
            self._table = entry_table(transposed)

    def transition(self, step_size: float, batches: list[RowIndex]) -> _Transition:
        coast, inject = self._m0 + self._m1 * step_size, self._e0 + self._e1 * step_size
        grams, features = zip(*map(self._batch, batches), strict=True)
        tree = _Tree.of([coast - inject * gram for gram in grams])
        if len(batches) == 1:
            return _Transition(tree.product, inject)
        inputs = np.empty((coast.nrows(), self._table.shape[1]), dtype=object)
        for batch, columns, after in zip(batches, features, tree.suffixes(coast**0), strict=True):
            inputs[:, batch] = entry_table(after * inject * columns)
        return _Transition(tree.product, _matrix(inputs))

    def _batch(self, rows: RowIndex) -> tuple[Matrix, Matrix]:
        if isinstance(rows, slice) and rows.start in self._known:
            return self._known[rows.start]
        features = _matrix(self._table[:, rows])
        batch = features * features.transpose() * self._theta, features
        if isinstance(rows, slice):
            self._known[rows.start] = batch
        return batch


@dataclass(frozen=True)
class _Tree:
    product: Matrix
    halves: tuple[_Tree, _Tree] | None

    @staticmethod
    def of(matrices: list[Matrix]) -> _Tree:
        leaves = (_Tree(matrix, None) for matrix in matrices)
        return merge_pairwise(leaves, lambda first, later: _Tree(later.product * first.product, (first, later)))

    def suffixes(self, after: Matrix) -> Iterator[Matrix]:
        """For each leaf in order, `after` times the product of the later leaves."""
        if self.halves is None:
            yield after
        else:
            yield from self.halves[0].suffixes(after * self.halves[1].product)
            yield from self.halves[1].suffixes(after)


def _matrix(table: NDArray[Any]) -> Matrix:
    return arb_mat(*table.shape, table.ravel().tolist())
