"""`load`: rebuild a saved fit from its inputs, and prove its claims again (docs/saved-fits.md)."""

import math
import os
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..interval import Interval
from ..interval.binary64 import Floats, Mask
from ..interval.environment import require_ieee_blas
from ..interval.exact import exact_array
from ..interval.rounding import add_down, add_up, next_up
from ..regression import Fit, Polynomial, Trigonometric, fit
from ..regression import record as saved
from ..regression.bounds import TOLERANCE, Bounds, Ends
from ..regression.design import Design, Query
from ..regression.solver.ladder import LeastSquaresMap
from ..regression.tables.columns import ExactColumns
from ..regression.tables.predictors import CodedTable, Coding
from ..training.inputs import read_start, read_training_data
from ..training.network import train_network
from ..training.schedule import Schedule
from ..training.slinn import train_slinn
from .strict_json import fields, items, number, numbers, read_json

_FIELDS = ("format", "version", "written_by", "kind", "guarantee", "rows_used", "coefficients", "model", "inputs")
_SCHEDULE = ("epochs", "learning_rate", "momentum", "batch_size", "shuffle", "decay_rate", "decay_steps", "seed")


def load(path: str | os.PathLike[str], *, progress: bool = False) -> Fit:
    """Open a file from `Fit.save`.

    Nothing in it is trusted: the fit is computed again from the saved inputs, which for a trained model repeats the
    training, and the saved bounds are held against the result.

    Raises
    ------
    InputError
        The file is truncated, too large, malformed or from a newer release, or a claim in it is proved false.
    """
    require_ieee_blas()
    try:
        record = read_json(path, saved.MAX_BYTES)
        if (
            not isinstance(record, dict)
            or record.get("format") != saved.FORMAT
            or type(record.get("version")) is not int
        ):
            raise InputError("it is not a saved fit; write one with --save or Fit.save")
        if record["version"] != saved.FORMAT_VERSION:
            newer = "; it needs a newer release of rigorous_ivreg" if record["version"] > saved.FORMAT_VERSION else ""
            raise InputError(f"its format version is {record['version']}, not {saved.FORMAT_VERSION}{newer}")
        *_, kind, _, rows, coefficients, model, inputs = fields(record, "the file", *_FIELDS)
        result = _refit(kind, model, inputs, progress)
        if rows != result.rows_used:
            raise InputError(f"rows_used is not the {result.rows_used} rows of its inputs")
        _hold_claims(result, _read_claims(coefficients, result.names))
    except InputError as error:
        raise InputError(f"cannot load {os.fspath(path)}: {error}") from None
    return result


def _refit(kind: Any, model: Any, inputs: Any, progress: bool) -> Fit:
    if kind not in ("sharp", "slinn", "network"):
        raise InputError("kind must be sharp, slinn or network")
    X, y, weights = _read_inputs(inputs, model.get("coding") if isinstance(model, dict) else None)
    if kind == "sharp":
        _, intercept, *basis, ridge, precision = fields(
            model, "model", "coding", "intercept", "basis", "degree", "ridge", "precision"
        )
        return fit(X, y, intercept, _read_basis(*basis), weights, number(ridge, "ridge"), precision)
    if weights is not None:
        raise InputError("a trained model has no weights")
    coding, data = read_training_data(X, y)
    if kind == "slinn":
        _, intercept, *basis, schedule, init = fields(
            model, "model", "coding", "intercept", "basis", "degree", "schedule", "init"
        )
        design = Design.checked(coding, intercept, _read_basis(*basis))
        start = read_start(_read_start(init), design.size)
        return train_slinn(coding, design, data, start, _read_schedule(schedule, len(data)), progress)
    names = ("coding", "schedule", "init", "ridge", "layers", "hidden", "activation", "training", "scale")
    _, schedule, init, ridge, layers, *shape = fields(model, "model", *names)
    hidden, activation, training, scale = shape
    network = train_network(
        coding,
        data,
        _read_schedule(schedule, len(data)),
        hidden,
        activation,
        training,
        scale,
        _read_start(init),
        ridge,
        progress,
    )
    if network._model_record()["layers"] != layers:
        raise InputError("its hidden weights are not those that its inputs and settings give; it has been edited")
    return network


def _read_inputs(inputs: Any, coding_record: Any) -> tuple[CodedTable, Interval, Any]:
    coding = Coding.from_record(coding_record)
    predictors, lower, upper, weights = fields(inputs, "inputs", "predictors", "lower", "upper", "weights")
    lower = numbers(lower, "lower")
    parts: list[ExactColumns] = []
    for name, item in zip(coding.names, items(predictors, "predictors", len(coding.names)), strict=True):
        label, indicator, values = fields(item, "a predictor", "name", "indicator", "values")
        if label != name or indicator is not (len(parts) in coding.indicators):
            raise InputError(f"the inputs do not have predictor {name!r} as the model has it")
        parts.append(ExactColumns.of_rows(exact_array(numbers(values, name, len(lower)), name)[:, None], [name]))
    columns = ExactColumns.side_by_side(parts or [ExactColumns.without_columns(len(lower))])
    y = Interval(lower, numbers(upper, "upper", len(lower)))
    return CodedTable(coding, columns), y, None if weights is None else numbers(weights, "weights", len(lower))


def _read_basis(kind: Any, degree: Any) -> Polynomial | Trigonometric:
    if kind not in ("polynomial", "trigonometric"):
        raise InputError("basis must be polynomial or trigonometric")
    return Polynomial(degree) if kind == "polynomial" else Trigonometric(degree)


def _read_start(init: Any) -> Interval | None:
    return None if init is None else Interval(*(numbers(end, "init") for end in fields(init, "init", "lower", "upper")))


def _read_schedule(record: Any, rows: int) -> Schedule:
    *settings, sizes = fields(record, "schedule", *_SCHEDULE, "step_sizes")
    schedule = Schedule.checked(rows, *settings)
    if not (schedule.epochs and schedule.learning_rate) or (sizes is None) != (schedule.decay_rate == 1):
        raise InputError("schedule must give the epochs, the learning rate and, just if it decays, the step sizes")
    if sizes is None:
        return schedule
    steps = tuple(_double(size, "step_sizes") for size in items(sizes, "step_sizes", schedule.epochs))
    if not all(
        math.isclose(size, schedule.step_size(e), rel_tol=1e-14, abs_tol=1e-300) for e, size in enumerate(steps)
    ):
        raise InputError("step_sizes do not follow from the learning rate and its decay")
    return replace(schedule, recorded_steps=steps)


def _double(value: Any, where: str) -> float:
    result = number(value, where)
    if not isinstance(result, float):
        raise InputError(f"{where} holds {value!r}, which is not a double")
    return result


def _read_claims(coefficients: Any, names: list[str]) -> Floats:
    """Lower ends, upper ends and slacks, of shape (3, p)."""
    claims = []
    for name, item in zip(names, items(coefficients, "coefficients", len(names)), strict=True):
        label, *values = fields(item, "a coefficient", "name", "lower", "upper", "slack")
        if label != name:
            raise InputError(f"the coefficients do not have {name!r} where the model has it")
        claims.append([_double(value, name) for value in values])
    return np.array(claims).T


def _hold_claims(result: Fit, claims: Floats) -> None:
    """Refuse false claims. Take over those that are proved and tight, so that the bounds are the saved ones."""
    adopted = np.stack([result.coef.lo, result.coef.hi, result.slack])
    judge = result._map.automatic() if isinstance(result._map, LeastSquaresMap) else result._map
    for j in np.flatnonzero((claims != adopted).any(axis=0)):
        claim = _Claim(*claims[:, j])
        ends = judge.best_ends(Query.coefficients(result._design)[j : j + 1], False, claim.settled)[0]
        if claim.refuted(ends):
            raise InputError(
                f"its bounds or slack for {result.names[j]!r} do not follow from its inputs; it has been edited"
            )
        if claim.proved(ends) and claims[2, j] <= TOLERANCE * ends.scale[0]:
            adopted[:, j] = claims[:, j]
    result._coef = Bounds._proved(*adopted)


class _Claim:
    """lo ≤ exact lower end ≤ lo + slack, and the mirror image, with the upper side negated to look the same."""

    def __init__(self, lo: float, hi: float, slack: float) -> None:
        self._outer, self._slack = np.array([lo, -hi]), slack

    def proved(self, ends: Ends) -> bool:
        least, most = self._enclosure(ends)
        return bool(np.all((self._outer <= least) & (most <= self._inner(add_down))))

    def refuted(self, ends: Ends) -> bool:
        least, most = self._enclosure(ends)
        # An end that the ladder leaves between two neighbouring doubles is neither of them.
        inside = (self._outer > most) | ((self._outer == most) & (least < most) & (next_up(least) == most))
        return bool(self._slack < 0 or np.any(inside | (least > self._inner(add_up))))

    def settled(self, ends: Ends) -> Mask:
        return np.array([self.proved(ends) or self.refuted(ends)])

    def _inner(self, add: Any) -> Floats:
        return np.full(2, np.inf) if self._slack == np.inf else add(self._outer, self._slack)

    def _enclosure(self, ends: Ends) -> tuple[Floats, Floats]:
        return ends.outer[:, 0] * [1, -1], ends.inner[:, 0] * [1, -1]
