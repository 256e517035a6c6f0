"""The conclusion in plain words. Each number is rounded to the side on which its sentence stays true."""

from __future__ import annotations

import math

from ...messages import message, setting
from ...numerics.exact import Number, exact_number, round_down, round_up
from ...numerics.printing import format_down, format_up
from ..model import Facts, Model
from ..questions.band_check import BandCheck, Side, Words
from ..questions.levels import described, range_texts
from ..scatter.prediction import Coverage
from ..summary import plain_value, printable, printed_ends

_UNSAFE = "Do not take the limit as met."


def conclusion(model: Model, check: BandCheck, coverage: Coverage | None, outcome: str | None) -> Words:
    name = printable(model.outcome.name if model.outcome else outcome or "the outcome")
    facts = [
        ("What is bounded", _meaning(model, coverage)),
        ("Limit", f"{_limits(check._sides).capitalize()}, in the units of {name}."),
        ("Range", _range(model, check)),
        *(("Margin", _margin(model, side, _subject(model, coverage, [side]))) for side in check._sides),
        *(("Beyond the limit", _observed(model, side)) for side in check._sides),
    ]
    return Words(_headline(model, check, coverage, name), tuple(_warnings(model, check)), tuple(facts))


def prediction_note(model: Model, coverage: Coverage, own_units: bool) -> str:
    """What is proved of prediction or tolerance limits, and what is assumed."""
    scale = "" if model.transform is None else printable(str(model.outcome))
    units = scale and (" The limits are in the outcome's own units." if own_units else f" The limits are for {scale}.")
    return (
        f"{coverage.meaning()} {coverage.assumptions(model.scatter().weighted, scale)} It is proved that these limits "
        f"enclose the textbook ones for every choice of outcomes within their intervals.{units}"
    )


def scatter_facts(model: Model) -> Facts:
    scatter, scale = model.scatter(), "" if model.transform is None else f" of {printable(str(model.outcome))}"
    share = "R²" if model.design.intercept else "R² against zero, not the mean, since there is no intercept"
    found = ((f"Residual standard deviation{scale}", scatter.residual_sd), (share, scatter.r_squared))
    return [
        (label, f"{' to '.join(printed_ends(float(x.lo), float(x.hi)))}, with slack {format_up(float(x.slack), 2)}")
        for label, x in found
    ]


def _subject(model: Model, coverage: Coverage | None, sides: list[Side]) -> str:
    if coverage is None:
        return model.fitted_name()
    return f"{'each' if len(sides) > 1 else 'upper' if sides[0].sign > 0 else 'lower'} {coverage.name}"


def _uncertain(model: Model) -> str:
    return "outcomes" if model.exact_predictors else "predictors and outcomes"


def _limits(sides: tuple[Side, ...] | list[Side]) -> str:
    return " and ".join(f"at {'most' if side.sign > 0 else 'least'} {plain_value(side.limit)}" for side in sides[::-1])


def _headline(model: Model, check: BandCheck, coverage: Coverage | None, name: str) -> str:
    sides = [side for side in check._sides if side.verdict == check.verdict]
    sides = [min(sides, key=lambda side: side.margin)] if check.verdict == "refuted" else sides
    subject = f"the {_subject(model, coverage, sides)}".replace("the each", "each")
    subject += f" of {name}" if coverage is None else f" for {name} of a new specimen"
    ranges = [printable(" ".join(pair)) for pair in range_texts(model.coding, check._box).items()]
    where = f", with {' and '.join(ranges)}" if 0 < len(ranges) <= 2 else ", in the ranges given below" * bool(ranges)
    if check.verdict == "refuted":
        beyond = f"{'above' if sides[0].sign > 0 else 'below'} {plain_value(sides[0].limit)}"
        return f"Refuted: the data allow {subject} to be {beyond}{where and ', at some input' + where[1:]}."
    if check.verdict == "undecided":
        return f"Undecided: it is neither proved nor refuted that {subject} is {_limits(sides)}{where}. {_UNSAFE}"
    if coverage is None:
        return f"Proved: {subject} is {_limits(sides)}{where}. This is not a limit on individual specimens."
    caution = "Such a limit assumes normal errors, and some specimens can still lie beyond it."
    return f"Proved: {subject} is {_limits(sides)}{where}. {caution}"


def _meaning(model: Model, coverage: Coverage | None) -> str:
    if coverage is not None:
        return "A new specimen. " + prediction_note(model, coverage, own_units=True)
    text = f"The {model.fitted_name()}, for every choice of {_uncertain(model)} within their intervals. "
    if model.transform is not None:
        text += f"The fit is to {printable(str(model.outcome))}, turned back into the outcome's units. "
        text += "That is not the arithmetic mean, which is higher. " * (model.centre == "mean")
    text += "Single specimens scatter about it and can pass the limit. Sampling error is not included."
    if not model.has_scatter:
        return text
    return text + message(" For a limit on a new specimen, use {}.", setting("limit_on", "prediction"))


def _range(model: Model, check: BandCheck) -> str:
    if not check.ranges:
        return "The model has no predictors."
    texts, observed = range_texts(model.coding, check._box), range_texts(model.coding, model.observed_ranges())
    parts = [f"{name} {text}" + " (as observed)" * (text == observed[name]) for name, text in texts.items()]
    return printable("; ".join(parts)) + "." + " Every combination counts, observed or not." * (len(parts) > 1)


def _margin(model: Model, side: Side, subject: str) -> str:
    at = f" at {described(model.coding, side.worst)}" if side.worst else ""
    up, limit = side.sign > 0, plain_value(side.limit)
    bound = f"is proved to be at {'most' if up else 'least'} {_rounded(side.bound, side.sign, side.limit)}"
    if abs(side.bound) == math.inf:
        bound = f"has no proved {'upper' if up else 'lower'} bound"
    if side.verdict == "proved":
        margin = format_down(side.margin, 4)
        return f"At least {margin} from {limit}: the {subject} {bound}." + (at and f" It comes closest{at}.")
    text = f"No margin to {limit} is proved: the {subject} {bound}."
    if side.attained is None:
        return text + (at and f" It comes closest{at}.")
    reach = _rounded(side.attained, -side.sign, side.limit)
    if side.verdict == "refuted":
        reach = reach.replace("inf", "infinity")
        return f"None, as {_uncertain(model)} within their intervals take the {subject} to {reach}{at}."
    return f"{text} The worst outcomes that were found take it to {reach}{at}."


def _rounded(value: Number, side: int, limit: Number) -> str:
    """Up (`side` 1) or down, to enough digits to keep it on its own side of the limit."""
    for digits in range(6, 18):
        text = format_up(round_up(value), digits) if side > 0 else format_down(round_down(value), digits)
        shown = exact_number(text)
        if (shown > limit, shown < limit) == (value > limit, value < limit):
            return text
    return plain_value(value)


def _observed(model: Model, side: Side) -> str:
    beyond = f"{'above' if side.sign > 0 else 'below'} {plain_value(side.limit)}"
    (rows, certain, possible), (inside, *counts) = side.all_rows, side.rows_in_range
    text = f"Of the {rows:,} observed outcomes, {certain:,} {'is' if certain == 1 else 'are'} certainly {beyond}"
    text += f", and {possible:,} more {'is' if possible == 1 else 'are'} possibly {beyond}."
    if inside == rows or not certain + possible or not model.exact_predictors:
        return text
    return f"{text} Among the {inside:,} within the range, that is {counts[0]:,} certainly and {counts[1]:,} possibly."


def _warnings(model: Model, check: BandCheck) -> list[str]:
    warnings = list(model.cautions())
    for side in check._sides:
        rows, certain, possible = side.all_rows
        if side.verdict == "proved" and certain + possible:
            counts = [f"{n:,} {word}" for n, word in ((certain, "certainly"), (possible, "possibly")) if n]
            beyond = f"{'above' if side.sign > 0 else 'below'} {plain_value(side.limit)}"
            text = f"Some observed outcomes are {beyond}: {' and '.join(counts)}, out of {rows:,}."
            outside = model.exact_predictors and not any(side.rows_in_range[1:])
            warnings.append(text + " None of those rows is within the range." * outside)
    observed = model.observed_ranges()
    asked, seen = range_texts(model.coding, check._box), range_texts(model.coding, observed)
    for j, (name, (a, b), (low, high)) in enumerate(zip(model.coding.names, check._box, observed, strict=True)):
        if j not in model.coding.indicators and (a < low or b > high):
            warnings.append(
                printable(f"Extrapolation: {name} is checked {asked[name]}, but was observed only {seen[name]}. ")
                + "Nothing in the data shows that the model holds beyond that."
            )
    if any(abs(side.bound) == math.inf for side in check._sides) and model.infinite_bounds_notes():
        limits = setting("limits", "LO", "HI")
        warnings.append(message("Open-ended outcomes can make a bound infinite. Close them with {}.", limits))
    return warnings
