"""The record of a fit with interval predictors, with the proof of each end (docs/interval-predictors.md)."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..data.coding.predictors import CodedTable
from ..data.objects.interval_columns import IntervalTable, interval_table
from ..errors import InputError
from ..interval import Bounds, Interval
from ..linear.extremes import TOLERANCE
from ..linear.problem import Problem
from ..numerics.binary64 import Floats
from ..numerics.rounding import add_down
from ..regression.interval_predictors.ends import (
    Certificate,
    End,
    attained,
    doubtful_rows,
    with_certificate,
    with_second_order,
)
from ..regression.interval_predictors.fit import interval_problem
from ..regression.interval_predictors.model import IntervalPredictorModel, require_affordable
from ..regression.interval_predictors.proof.cones import MAX_SIZE, ConeCertificate, Node
from ..regression.interval_predictors.proof.quadratic import QuadraticCertificate, RowMultipliers
from ..regression.interval_predictors.witness import Witness
from ..regression.interval_predictors.working import Scales, Working
from ..results.fit import Fit
from ..terms.centring import Centring
from ..terms.design import Query
from ..terms.formula.formula import wanted_by
from .format import MAX_BYTES, too_large
from .inputs import Inputs
from .numbers import exact_text, exact_texts, number, numbers
from .strict_json import fields, items
from .terms import model_fields

_SIDES = "-.+"


def interval_predictors_record(model: IntervalPredictorModel) -> dict[str, Any]:
    working, scales = model.working, model.working.scales
    quadratic = sum(isinstance(end.certificate, QuadraticCertificate) for end in model.ends)
    if 90 * quadratic * model.rows > MAX_BYTES:  # five doubles a row, of about 20 characters each
        raise too_large()
    intervals = []
    for j, cells in working.table.intervals.items():
        if (ends := cells.exact_ends()) is None:
            raise InputError(f"saving needs the exact ends of {model.coding.names[j]!r}, which are not rational")
        lower, upper = (exact_texts(end.tolist()) for end in ends)
        intervals.append({"name": model.coding.names[j], "lower": lower, "upper": upper})
    with np.errstate(all="ignore"):
        proofs = [end_record(working, end) for end in model.ends]
    return model.design.record() | {
        "ridge": exact_text(model.problem.ridge),
        "intervals": intervals,
        "scales": {
            "centres": scales.centring.centre[:, 0].tolist(),
            "exponents": (1 - np.frexp(scales.centring.scale[:, 0])[1]).tolist(),
            "shift": scales.shift,
            "outcome_exponent": scales.outcome,
        },
        "ends": proofs,
    }


def end_record(working: Working, end: End) -> dict[str, Any]:
    letters = np.frombuffer(_SIDES.encode(), dtype=np.uint8)[end.witness.sides + 1]
    proof: dict[str, Any] = {"method": "none" if end.bound == np.inf else "second-order"}
    if (certificate := end.certificate) is not None:
        proof = {"theta": certificate.theta.tolist(), "pivot": certificate.pivot}
    if isinstance(certificate, ConeCertificate):
        nodes = [{"split": list(n)} if isinstance(n, tuple) else {"lambda": n.tolist()} for n in certificate.nodes]
        proof = {"method": "cones", **proof, "stretch": certificate.stretch.ravel().tolist(), "nodes": nodes}
    elif certificate is not None:
        rows = np.concatenate([certificate.rows(run) for run, _ in working.box.blocks()], axis=1)
        proof = {"method": "quadratic", **proof, "lambda": certificate.multiplier.tolist()}
        proof |= {"omega": certificate.omega.tolist(), **dict(zip(RowMultipliers._fields, rows.tolist(), strict=True))}
    return {"sides": [row.tobytes().decode() for row in letters], "inside": end.witness.inside.tolist(), "proof": proof}


def refit_interval_predictors(record: Any, inputs: Inputs, progress: bool) -> Fit:
    """Verify the saved witnesses and certificates, with no search."""
    X, y, weights = inputs
    intercept, basis, (ridge, intervals, scales, ends) = model_fields(record, "ridge", "intervals", "scales", "ends")
    table = _read_table(replace(X, coding=X.coding.as_wanted(wanted_by(basis), X.coding.by_name)), intervals)
    problem = interval_problem(table, y, intercept, basis, weights, number(ridge, "ridge"))
    design = problem.design
    require_affordable(len(y), design.size, design.size)
    with np.errstate(all="ignore"):
        working = Working(problem, table, _read_scales(scales, problem))
        rows = [a for objective in working.objectives(Query.coefficients(design)) for a in (-objective.a, objective.a)]
        saved = enumerate(zip(rows, items(ends, "ends", len(rows)), strict=True))
        proved = [read_end(working, a, end, design.names[k // 2]) for k, (a, end) in saved]
    return Fit(IntervalPredictorModel(working, progress, proved))


def hold_predictor_claims(model: IntervalPredictorModel, claims: Floats) -> None:
    """Take over the saved bounds that are proved and tight. Looser ones and near misses give way."""
    ends, adopted = model.coef_extremes, np.stack([model.coef.lo, model.coef.hi, model.coef.slack])
    for j in np.flatnonzero((claims != adopted).any(axis=0)):
        outer, inner, claimed = (values * [-1, 1] for values in (ends.outer[:, j], ends.inner[:, j], claims[:2, j]))
        size = np.abs(np.nan_to_num(ends.finite[:, j], posinf=0, neginf=0)).max()
        with np.errstate(invalid="ignore"):
            near = ((claims[:, j] == adopted[:, j]) | (abs(claims[:, j] - adopted[:, j]) <= TOLERANCE * size)).all()
            reached = np.isinf(claims[2, j]) | (claimed == inner) | (claimed <= add_down(inner, claims[2, j]))
        proved = (outer <= claimed).all() and reached.all() and claims[2, j] >= 0
        if not (near or proved):
            raise _edited(f"its bounds or slack for {model.design.names[j]!r} do not follow from its inputs")
        if near and proved:
            adopted[:, j] = claims[:, j]
    model.coef = Bounds._proved(*adopted)


def _edited(fault: str) -> InputError:
    return InputError(f"{fault}; it has been edited")


def _read_table(X: CodedTable, intervals: Any) -> IntervalTable:
    given: dict[int, Interval] = {}
    for item in items(intervals, "intervals"):
        name, lower, upper = fields(item, "an interval predictor", "name", "lower", "upper")
        j = X.coding.names.index(name) if name in X.coding.names else -1
        if j <= max(given, default=-1) or j in X.coding.indicators:
            raise InputError("intervals must name numeric predictors, in their order")
        given[j] = Interval(*(numbers(end, name, len(X.columns)) for end in (lower, upper)))
    table = interval_table(X.coding, X.columns, given)
    if not isinstance(table, IntervalTable) or len(table.intervals) < len(given):
        raise InputError("intervals must hold one or more predictors, each with some width")
    for j in given:
        if table.columns.column(j) != X.columns.column(j):
            raise _edited(f"the values of {X.coding.names[j]!r} are not the midpoints of its intervals")
    return table


def _read_scales(record: Any, problem: Problem) -> Scales:
    centres, exponents, shift, outcome = fields(record, "scales", "centres", "exponents", "shift", "outcome_exponent")
    count = len(problem.design.predictors)
    centres, shift = _doubles(centres, "centres", count), float(_doubles([shift], "shift", 1)[0])
    *exponents, outcome = (
        _whole(e, "an exponent", -1020, 1020) for e in (*items(exponents, "exponents", count), outcome)
    )
    if not problem.design.intercept and (centres.any() or shift):
        raise InputError("without an intercept, the centres and the shift must be zero")
    return Scales(Centring(centres[:, None], np.ldexp(1.0, -np.array(exponents))[:, None]), shift, outcome)


def read_end(working: Working, a: Interval, record: Any, name: str) -> End:
    sides, inside, proof = fields(record, "an end", "sides", "inside", "proof")
    for text in items(sides, "sides", len(working.table.intervals) + 1):
        if not isinstance(text, str) or len(text) != len(working.data) or not set(text) <= set(_SIDES):
            raise InputError(f"sides must have one of {_SIDES!r} for each row")
    codes = np.array([[_SIDES.index(letter) - 1 for letter in text] for text in sides], dtype=np.int8)
    witness = Witness(codes, _doubles(inside, "inside", int((codes == 0).sum())))
    if not witness.is_within(working):
        raise _edited(f"a witness for {name!r} lies outside the intervals")
    end = attained(working, a, witness)
    if proof == {"method": "none"}:
        return end
    if proof == {"method": "second-order"}:
        end = with_second_order(working, a, end)
    else:
        end = with_certificate(working, a, end, _read_certificate(proof, working.box.size, len(working.box)))
    if end.bound == np.inf or len(doubtful_rows(working, a)):
        raise _edited(f"a proof for {name!r} does not hold")
    return end


def _read_certificate(proof: Any, size: int, rows: int) -> Certificate:
    method = proof.get("method") if isinstance(proof, dict) else None
    if method == "quadratic":
        names = ("method", "theta", "pivot", "lambda", "omega", *RowMultipliers._fields)
        _, theta, pivot, multiplier, omega, *lists = fields(proof, "a proof", *names)
        table = np.stack([_doubles(values, "a row's multipliers", rows) for values in lists])
        return QuadraticCertificate(
            _doubles(theta, "theta", size),
            _doubles(multiplier, "lambda", size),
            _whole(pivot, "pivot", 0, size - 1),
            _doubles(omega, "omega", size),
            lambda run: RowMultipliers(*table[:, run]),
        )
    if method != "cones" or size > MAX_SIZE:
        raise InputError(
            f"a proof's method must be none, second-order, quadratic or, up to {MAX_SIZE} parameters, cones"
        )
    _, theta, pivot, stretch, nodes = fields(proof, "a proof", "method", "theta", "pivot", "stretch", "nodes")
    return ConeCertificate(
        _doubles(theta, "theta", size),
        _whole(pivot, "pivot", 0, size - 1),
        _doubles(stretch, "stretch", (size - 1) ** 2).reshape(size - 1, size - 1),
        [_read_node(node, size) for node in items(nodes, "nodes")],
    )


def _read_node(node: Any, size: int) -> Node:
    if isinstance(node, dict) and "split" in node:
        first, second = (
            _whole(k, "an edge", 0, size - 1) for k in items(fields(node, "a node", "split")[0], "split", 2)
        )
        return first, second
    return _doubles(fields(node, "a node", "lambda")[0], "lambda", size)


def _doubles(values: Any, where: str, length: int) -> Floats:
    found = [value if type(value) is float else number(value, where) for value in items(values, where, length)]
    if not all(isinstance(value, float) and math.isfinite(value) for value in found):
        raise InputError(f"{where} must hold finite doubles")
    return np.array(found, dtype=np.float64)


def _whole(value: Any, where: str, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise InputError(f"{where} must be a whole number from {least} to {most}")
    return value
