"""The words of a summary where the predictors are intervals."""

from collections.abc import Sequence

import numpy as np

from ...linear.extremes import Extremes
from ...numerics.binary64 import Mask
from ...numerics.printing import format_down, format_up
from ...results.summary import printed_digits

VISIBLE = 1e-3
"""The share of the width from which a gap between a bound and its attained value is shown."""

LEGEND = (
    "Slack is the most by which an end can lie outside the exact one. A sign is unsettled if data within the intervals "
    "give values on both sides of zero, or zero itself. It is undecided if neither that nor one sign was proved."
)
ATTAINED = (
    "Data within the intervals reach or pass the attained values, so each exact end lies between its bound and that "
    "value."
)


def not_proved(ends: Extremes) -> Mask:
    """The ends, of shape (2, q), that are infinite only for want of a proof."""
    return np.asarray(np.isinf(ends.outer) & (ends.outer != ends.inner))


def differ_visibly(ends: Extremes) -> bool:
    """A range with one infinite end is measured by its other end. Rounding errors alone are never visible."""
    with np.errstate(all="ignore"):
        slack, sizes = ends.slack(), np.abs(ends.inner)
        width = np.where(np.isfinite(sizes).all(axis=0), ends.inner[1] - ends.inner[0], sizes.min(axis=0))
        visible = (width >= 0) & (slack > VISIBLE * width + 1e-12 * sizes.min(axis=0))
    return bool((visible | np.isinf(slack)).any())


def end_texts(ends: Extremes, j: int) -> list[str]:
    """The bounds rounded outward, and then the attained values rounded inward."""
    (lo, hi), (least, most) = ends.outer[:, j], ends.inner[:, j]
    digits = printed_digits(*((lo, hi) if np.isfinite([lo, hi]).all() or least >= most else (least, most)))
    texts = [format_down(lo, digits), format_up(hi, digits), format_up(least, digits), format_down(most, digits)]
    absent = [*not_proved(ends)[:, j], least > most, least > most]
    words = ("not proved", "not proved", "none", "none")
    return [word if missing else text for text, word, missing in zip(texts, words, absent, strict=True)]


def not_proved_note(names: Sequence[str], ends: Extremes, open_ended: bool) -> list[str]:
    if not (flags := np.logical_or(*not_proved(ends))).any():
        return []
    listed = ", ".join(name for name, flag in zip(names, flags, strict=True) if flag)
    cause = "make the terms nearly collinear" + (", or let an open-ended outcome pull either way" if open_ended else "")
    return [
        f"A bound on {listed} was not proved, and is stored as infinite with infinite slack. The exact end may well be "
        f"finite. This happens where the intervals are wide enough to {cause}, and where a value "
        "overflows. Narrower intervals, fewer terms or a ridge may help."
    ]
