"""The record of a limit on the band: the question, the verdict, and evidence for the checker (docs/saved-fits.md)."""

from fractions import Fraction
from typing import Any

from ..errors import CertificationError, InputError
from ..numerics.exact import Number
from ..regression.interval_predictors.model import IntervalPredictorModel
from ..results.conclusion.checking import check_limits, identity_of, read_coverage
from ..results.model import Model
from ..results.questions.band_check import VERDICTS, BandCheck
from ..results.questions.band_limit import read_limits
from ..results.questions.levels import Cell, level_names
from .numbers import exact_text, exact_texts, finite_numbers, number
from .predictor_limits import hold_end_at, proofs_of_limit
from .strict_json import fields, items

_NUMBERS = ("at_most", "at_least", "level", "content")
_SIGNS = {"at_most": 1, "at_least": -1}


def band_check_record(model: Model, check: object) -> dict[str, Any]:
    if not (isinstance(check, BandCheck) and check._identity == identity_of(model)):
        raise InputError("check must be a result of this fit's check_band")
    evidence = []
    for side in check._sides:
        if isinstance(model, IntervalPredictorModel):
            found = proofs_of_limit(model, check._box, side)
        else:
            found = [] if side.worst is None else [(side.worst, None)]
        limit = "at_most" if side.sign > 0 else "at_least"
        evidence += [{"limit": limit, "input": exact_texts(x), "end": end} for x, end in found]
    question = {name: None if (x := getattr(check, name)) is None else exact_text(x) for name in _NUMBERS}
    ranges = {name: [x if isinstance(x, str) else exact_text(x) for x in xs] for name, xs in check.ranges.items()}
    return {"verdict": check.verdict, **question, "limit_on": check.limit_on, "ranges": ranges, "evidence": evidence}


def hold_band_check(model: Model, record: Any) -> None:
    """Ask the saved question again. Refuse a verdict that is false, or that cannot be proved again."""
    names = ("verdict", "limit_on", "ranges", "evidence", *_NUMBERS)
    verdict, limit_on, ranges, evidence, *texts = fields(record, "band_check", *names)
    at_most, at_least, level, content = (None if text is None else number(text, "band_check") for text in texts)
    if verdict not in VERDICTS or (limit_on == "prediction" and level is None):
        raise InputError(f"band_check needs a verdict, one of {', '.join(VERDICTS)}, and a level for a prediction")
    limits, coverage = read_limits(at_least, at_most), read_coverage(limit_on, level, content)
    box = _read_box(model, ranges)
    for item in items(evidence, "evidence"):
        _hold_evidence(model, item)
    if verdict == "undecided":  # it claims nothing
        return
    found = check_limits(model, box, limits, coverage).verdict
    if found == "undecided":
        raise CertificationError(
            f"the saved verdict on the limit, {verdict}, could be neither proved nor refuted again within the limits "
            "on work; the checker may settle it"
        )
    if found != verdict:
        raise InputError(f"its verdict on the limit is {verdict}, but its inputs give {found}; it has been edited")


def _read_box(model: Model, ranges: Any) -> Cell:
    codes, sides = model.coding.codes, list[tuple[Number, ...]]()
    for code, given in zip(codes, fields(ranges, "ranges", *(code.name for code in codes)), strict=True):
        where = f"the range of {code.name!r}"
        if levels := level_names(code):
            chosen = [level for level in levels if level in items(given, where)]
            if given != chosen or not (len(chosen) == 1 or levels[0] in chosen):
                raise InputError(f"{where} must be one level alone, or the first level and any others in their order")
            sides += [(float(chosen == [level]), float(level in chosen)) for level in levels[1:]]
        elif (ends := finite_numbers(given, where, 2)) == tuple(sorted(ends)):
            sides.append(ends)
        else:
            raise InputError(f"{where} has its lower end above its upper end")
    return tuple((Fraction(a), Fraction(b)) for a, b in sides)


def _hold_evidence(model: Model, item: Any) -> None:
    limit, values, end = fields(item, "an item of evidence", "limit", "input", "end")
    if not isinstance(limit, str) or limit not in _SIGNS:
        raise InputError("an item of evidence must be for at_most or at_least")
    x = finite_numbers(values, "an input of the evidence", len(model.coding.names))
    if end is not None:
        if not isinstance(model, IntervalPredictorModel):
            raise InputError("only a fit with interval predictors has proofs in its evidence")
        hold_end_at(model, x, _SIGNS[limit], end)
