"""Predicted against observed intervals."""

import numpy as np
from matplotlib.axes import Axes

from ..data.objects.interval_columns import interval_points
from ..data.objects.outcome_argument import read_outcomes
from ..data.rows.block import Block
from ..errors import InputError
from ..interval import Interval
from ..numerics.labels import shared_labels
from ..results.fit import Fit, model_of
from .asking import affordable, band_at, band_at_rows
from .canvas import DATA, PROVED, axes, label, legend, require_fit
from .intervals import LogView, draw_intervals
from .rows import counted, on_axis, outcome_name, rows_of, sample

_MOST_ROWS = 400


def plot_predictions(
    fit: Fit, X: object = None, y: object = None, *, outcome: str = "outcome", ax: Axes | None = None
) -> Axes:
    """Draw a cross for each row: its observed interval across, and the band at its predictors upright.

    Above 400 rows, or at most 40 where each costs a search, a fixed random sample is drawn. Empty intervals
    are left out.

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
    model, most = model_of(fit), affordable(fit, _MOST_ROWS)
    if X is None:
        rows, total = rows_of(fit, most), fit.rows_used
        proved = band_at_rows(fit, rows)
        note: str | None = "These rows were fitted, so new rows may agree less well."
    else:
        shared_labels(X=X, y=y)
        observed = y if isinstance(y, Interval) and y.ndim == 1 else read_outcomes(y)
        if interval_points(model.coding, X) is not None:
            raise InputError("new rows need exact predictors to be drawn; band gives the bounds over intervals")
        query = model.points(X)[0]
        rows = Block.checked(query.values, observed, None)
        kept, total = np.flatnonzero(~observed.is_empty), len(rows)
        kept = kept[sample(len(kept), most)]
        rows, proved = rows[kept], band_at(fit, query[kept])
        note = (
            model.extrapolation(query[kept]) and "Extrapolation: some rows are beyond the data, where the fit is flat."
        )
    view, (seen, band) = on_axis(fit, rows, proved.ends)
    where = "over each row's intervals" if X is None and not model.exact_predictors else "at each row"

    ax = axes(ax)
    if isinstance(view, LogView):
        ax.set(xscale="log", yscale="log")
    across, upright = (view.middle(ends.lo, ends.hi) for ends in (seen, band))
    (diagonal,) = ax.plot(view.limits, view.limits, color=DATA, linewidth=0.8, linestyle=":", zorder=1)
    entries = {
        f"observed, {counted(len(rows), total)}": draw_intervals(
            ax, upright, seen.lo, seen.hi, view, DATA, upright=False
        ),
        f"band of the {model.fitted_name()}, proved {where}{proved.arrows(band)}": draw_intervals(
            ax, across, band.lo, band.hi, view, PROVED, unproved=proved.unproved
        ),
        "predicted = observed": diagonal,
    }
    legend(ax, entries, note)
    name = label(outcome_name(fit, outcome), 40)
    fitted = "predicted" if model.centre in ("mean", "value") else f"fitted {model.centre} of"
    ax.set(xlim=view.limits, ylim=view.limits, xlabel=f"observed {name}", ylabel=f"{fitted} {name}")
    return ax
