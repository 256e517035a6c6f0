"""Why some bounds are infinite, and what helps."""

from collections.abc import Sequence

from ..terms.formula.transform import NamedOutcome

_LISTED = 8


def explain_infinite_bounds(proved: bool, rows: Sequence[int], outcome: NamedOutcome | None) -> str:
    """`proved` says that open ends are the cause, and `rows` which, if they are known."""
    if not proved:
        return "Some bounds are infinite because they overflow or were not settled; rescale, or raise the precision."
    listed = ", ".join(map(str, rows[:_LISTED])) + f" and {len(rows) - _LISTED:,} more" * (len(rows) > _LISTED)
    place = f" in row{'s' * (len(rows) > 1)} {listed} of the fit, counted from 0," if rows else ""
    text = f"Open-ended outcomes{place} make some bounds infinite."
    if outcome is not None and outcome.transform and outcome.transform.is_log and (outcome.raw.lo[rows] == 0).any():
        text += " The log of an interval that reaches zero is open below, so a lower limit must be above zero."
    text += " If every outcome is known to lie in some range, give it as limits=(LO, HI) when they are read."
    return text + " If not, a quantile fit (fit_quantile) may need no limits."
