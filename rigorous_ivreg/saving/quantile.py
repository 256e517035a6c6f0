"""The record of a quantile fit, with the evidence that spares `load` a search (docs/quantiles.md)."""

import re
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import InputError
from ..regression.quantile.branching import Evidence
from ..regression.quantile.cells import EXCLUDED, Tree
from ..regression.quantile.fit import fit_from_evidence
from ..regression.quantile.frame import Frame
from ..regression.quantile.model import QuantileModel, Saved
from ..regression.quantile.witness import Witness
from ..results.fit import Fit
from .inputs import Inputs
from .numbers import double, exact_text, exact_texts, finite_numbers, number
from .strict_json import fields, items
from .terms import model_fields


def quantile_record(model: QuantileModel) -> dict[str, Any]:
    evidence = None if model.evidence is None else _evidence_record(model.evidence)
    settings = {"quantile": exact_text(model.quantile), "work_limit": model.work_limit, "evidence": evidence}
    return model.design.record() | settings


def refit_quantile(record: Any, inputs: Inputs, progress: bool) -> Fit:
    X, y, weights = inputs
    intercept, basis, (quantile, limit, evidence) = model_fields(record, "quantile", "work_limit", "evidence")
    if not (isinstance(quantile, str) and 0 < (tau := number(quantile, "quantile")) < 1):
        raise InputError("quantile must be a string that holds a number between 0 and 1")
    if type(limit) is not int:
        raise InputError("work_limit must be a whole number")
    given = Saved(None if evidence is None else _read_evidence(evidence))
    return fit_from_evidence(X, y, Fraction(tau), intercept, basis, weights, limit, progress, given)


def _evidence_record(evidence: Evidence) -> dict[str, Any]:
    return {
        "origin": evidence.frame.origin.tolist(),
        "axes": evidence.frame.axes.tolist(),
        "tree": evidence.tree.letters.decode(),
        "multipliers": evidence.tree.multipliers.ravel().tolist(),
        "witnesses": [
            {
                "basis": witness.basis.tolist(),
                "values": exact_texts(witness.values),
                "sides": "".join(np.where(witness.above, "+", "-")),
                "rates": None if witness.rates is None else exact_texts(witness.rates),
            }
            for witness in evidence.witnesses
        ],
    }


def _read_evidence(record: Any) -> Evidence:
    names = ("origin", "axes", "tree", "multipliers", "witnesses")
    origin, axes, letters, multipliers, witnesses = fields(record, "evidence", *names)
    size = len(items(origin, "origin"))
    rows = [origin, *items(axes, "axes", size)]
    table = np.array([[double(x, "the frame") for x in items(row, "a row of axes", size)] for row in rows])
    if not (size and np.isfinite(table).all() and table[1:].diagonal().all()) or np.tril(table[1:], -1).any():
        raise InputError("the frame must be finite, and its axes upper triangular with no zero on the diagonal")
    if not (isinstance(letters, str) and re.fullmatch("[sxk]*", letters)):
        raise InputError("tree must be a string of the letters s, x and k")
    flat = _whole_numbers(multipliers, "multipliers", size * letters.count(chr(EXCLUDED)), -(2**31) + 1)
    tree = Tree(letters.encode(), np.array(flat, np.int32).reshape(-1, size))
    found = tuple(_read_witness(witness, size) for witness in items(witnesses, "witnesses"))
    return Evidence(Frame(table[0], table[1:]), tree, found)


def _read_witness(record: Any, size: int) -> Witness:
    basis, values, sides, rates = fields(record, "a witness", "basis", "values", "sides", "rates")
    if not (isinstance(sides, str) and re.fullmatch("[+-]*", sides)):
        raise InputError("sides must be a string of + and -")
    return Witness(
        np.array(_whole_numbers(basis, "basis", size, 0), np.intp),
        finite_numbers(values, "values", size),
        np.frombuffer(sides.encode(), np.uint8) == ord("+"),
        None if rates is None else finite_numbers(rates, "rates", size),
    )


def _whole_numbers(value: Any, where: str, length: int, least: int) -> list[int]:
    if not all(type(x) is int and least <= x < 2**31 for x in items(value, where, length)):
        raise InputError(f"{where} must hold whole numbers from {least} to {2**31 - 1}")
    return list(value)
