"""A checked limit and its range, on the plot of a band."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..errors import InputError
from ..numerics.exact import nearest
from ..results.conclusion.checking import identity_of
from ..results.fit import Fit, model_of
from ..results.questions.band_check import BandCheck
from ..results.summary import plain_value
from .canvas import LIMIT, RANGE
from .rows import Predictor


def require_check(fit: Fit, check: object) -> None:
    """A verdict on one fit must not be shown beside another."""
    if check is not None and not (isinstance(check, BandCheck) and check._identity == identity_of(model_of(fit))):
        raise InputError("check must be a result of this fit's check_band")


def spans_of(check: BandCheck, along: Predictor) -> list[tuple[float, float]]:
    """The stretches of the axis that were checked."""
    values = check.ranges[along.code.name]
    if along.levels:
        return [(k - 0.45, k + 0.45) for k, level in enumerate(along.levels) if level in values]
    low, high = (nearest(end) for end in check._box[along.columns.start])
    return [(low, high)]


def draw_limit(ax: Axes, check: BandCheck, along: Predictor) -> dict[str, Artist]:
    """Each limit is drawn over the range only, since nothing is claimed beyond it. Gives entries for the legend."""
    spans, entries = spans_of(check, along), dict[str, Artist]()
    shades = [ax.axvspan(*span, facecolor=RANGE, edgecolor="#c9c2a8", linewidth=0.8, zorder=0) for span in spans]
    for side in check._sides:
        x = np.ravel([(*span, np.nan) for span in spans])
        (line,) = ax.plot(x, np.full(len(x), nearest(side.limit)), "|-", color=LIMIT, linewidth=2, zorder=5)
        subject = "the band" if check.limit_on == "mean" else "the dashed lines"
        entries[
            f"limit on {subject}: at {'most' if side.sign > 0 else 'least'} {plain_value(side.limit)}, {side.verdict}"
        ] = line
    return entries | {"range that was checked": shades[0]}
