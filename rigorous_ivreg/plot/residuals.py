"""Residual intervals against the fitted value."""

import numpy as np
from matplotlib.axes import Axes

from ..errors import InputError
from ..interval import Interval
from ..results.fit import Fit, model_of
from .asking import affordable, band_at_rows
from .canvas import DATA, RIVAL, axes, label, legend, require_fit
from .intervals import View, draw_intervals
from .rows import counted, outcome_name, rows_of


def residuals_of(fit: Fit) -> tuple[Interval, Interval]:
    """The band at the fitted rows or a sample of them, and each outcome less that band, on the model's scale."""
    model = model_of(fit)
    if not model.exact_predictors:
        raise InputError("residuals need exact predictors, and this fit has interval predictors")
    rows = rows_of(fit, affordable(fit, model.most_points), own_units=False)
    band = band_at_rows(fit, rows, "model").ends
    return band, Interval(rows.lo, rows.hi) - band


def misses_text(residuals: Interval, rows: int) -> str:
    above, below = np.count_nonzero(residuals.lo > 0), np.count_nonzero(residuals.hi < 0)
    return f"misses {above + below:,} of {counted(len(residuals), rows)}: {above:,} above it and {below:,} below"


def plot_residuals(fit: Fit, *, outcome: str = "outcome", ax: Axes | None = None) -> Axes:
    """Draw each outcome less the band at its row, against the middle of that band, on the model's scale.

    Each line holds the row's residual for every choice of outcomes. One that avoids zero is a row that the band
    misses. Long lines come from wide intervals. A curve or a funnel in where the lines lie speaks against the model,
    or against constant variance.

    Parameters
    ----------
    outcome
        Its name, for the axes.
    ax
        Where to draw; by default a new figure.
    """
    require_fit(fit)
    return draw_residuals(fit, *residuals_of(fit), outcome=outcome, ax=ax)


def draw_residuals(fit: Fit, band: Interval, residuals: Interval, outcome: str, ax: Axes | None) -> Axes:
    across, view = View.around(band.lo, band.hi), View.around(residuals.lo, residuals.hi, 0.0)
    at, missed, ax = across.middle(band.lo, band.hi), (residuals.lo > 0) | (residuals.hi < 0), axes(ax)
    ax.axhline(0, color=DATA, linewidth=0.8, linestyle=":", zorder=1)
    met, off = (
        draw_intervals(ax, at[rows], residuals.lo[rows], residuals.hi[rows], view, color)
        for rows, color in ((~missed, DATA), (missed, RIVAL))
    )
    legend(ax, {"the band meets the outcome": met, f"the band {misses_text(residuals, fit.rows_used)}": off})
    model = model_of(fit)
    name = label(outcome_name(fit, outcome) if model.transform is None else str(model.outcome), 40)
    ax.set(
        xlim=across.limits,
        ylim=view.limits,
        xlabel=f"fitted {model.centre} of {name}",
        ylabel="residual",
    )
    return ax
