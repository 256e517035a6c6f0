"""Predicted against observed intervals."""

import numpy as np
from matplotlib.axes import Axes

from ..data.coding.predictors import CodedTable
from ..data.objects.outcome_argument import read_outcomes
from ..data.rows.block import Block
from ..errors import InputError
from ..interval import Interval
from ..numerics.labels import shared_labels
from ..results.fit import Fit, model_of
from .canvas import DATA, PROVED, axes, label, legend, require_fit
from .intervals import LogView, draw_intervals
from .rows import counted, on_axis, outcome_name, rows_of, sample

_MOST_ROWS = 400


def plot_predictions(
    fit: Fit, X: object = None, y: object = None, *, outcome: str = "outcome", ax: Axes | None = None
) -> Axes:
    """Draw a cross for each row: its observed interval across, and the band at its predictors upright.

    Above 400 rows, a fixed random sample is drawn. Empty intervals are left out.

    Parameters
    ----------
    X, y
        Rows to predict, as for `fit`; by default those that were fitted.
    outcome
        Its name, for the axes.
    ax
        Where to draw; by default a new figure.
    """
    require_fit(fit)
    if (X is None) != (y is None):
        raise InputError("give both X and y, or neither")
    if X is None:
        rows, total = rows_of(fit, _MOST_ROWS), fit.rows_used
    else:
        shared_labels(X=X, y=y)
        observed = y if isinstance(y, Interval) and y.ndim == 1 else read_outcomes(y)
        rows = Block.checked(model_of(fit).coding.encode(X)[0], observed, None)
        kept, total = np.flatnonzero(~observed.is_empty), len(rows)
        rows = rows[kept[sample(len(kept), _MOST_ROWS)]]
    view, (seen, band) = on_axis(fit, rows, fit.band(CodedTable(model_of(fit).coding, rows.X), scale="outcome"))

    ax = axes(ax)
    if isinstance(view, LogView):
        ax.set(xscale="log", yscale="log")
    across, upright = (view.middle(ends.lo, ends.hi) for ends in (seen, band))
    (diagonal,) = ax.plot(view.limits, view.limits, color=DATA, linewidth=0.8, linestyle=":", zorder=1)
    entries = {
        f"observed, {counted(len(rows), total)}": draw_intervals(
            ax, upright, seen.lo, seen.hi, view, DATA, upright=False
        ),
        "band, proved at each row": draw_intervals(ax, across, band.lo, band.hi, view, PROVED),
        "predicted = observed": diagonal,
    }
    legend(ax, entries)
    name = label(outcome_name(fit, outcome), 40)
    ax.set(xlim=view.limits, ylim=view.limits, xlabel=f"observed {name}", ylabel=f"predicted {name}")
    return ax
