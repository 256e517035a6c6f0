"""The coefficient region inside its box."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from ..errors import InputError
from ..numerics.binary64 import Floats
from ..results.fit import Fit, model_of
from .canvas import DATA, PROVED, axes, label, legend, require_fit
from .coefficients import term_index
from .intervals import View, draw_intervals

_EXACT_ROWS, _DIRECTIONS = 1000, 360


def plot_region(fit: Fit, i: str | int = 0, j: str | int = 1, *, ax: Axes | None = None) -> Axes:
    """Draw the pairs of two coefficients that the data allow, inside the box of their separate bounds.

    If either coefficient is unbounded, only the box is drawn, with arrows on its open sides.

    Parameters
    ----------
    i, j
        The names or indices of the horizontal and the vertical coefficient.
    ax
        Where to draw; by default a new figure.
    """
    require_fit(fit)
    if not model_of(fit).has_region:
        model_of(fit).region()  # it refuses, in its own words
    if len(fit.names) < 2:
        raise InputError("a region needs two coefficients, but the fit has one; use plot_coefficients")
    pair = [term_index(fit, i), term_index(fit, j)]
    if pair[0] == pair[1]:
        raise InputError("i and j are the same coefficient; choose two")
    ends = np.column_stack([fit.coef.lo[pair], fit.coef.hi[pair]])
    views, bounded = [View.around(side) for side in ends], np.isfinite(ends).all()
    vertices = _outline(fit, pair, views) if bounded else None
    x, y = (view.clip(side) for view, side in zip(views, ends, strict=True))

    ax = axes(ax)
    box = Polygon(np.column_stack([x[[0, 1, 1, 0]], y[[0, 0, 1, 1]]]), facecolor="0.95", edgecolor=DATA, linestyle="--")
    ax.add_patch(box)
    if vertices is None:
        draw_intervals(ax, y.mean(keepdims=True), ends[0, :1], ends[0, 1:], views[0], DATA, upright=False)
        draw_intervals(ax, x.mean(keepdims=True), ends[1, :1], ends[1, 1:], views[1], DATA)
        proved = (model_of(fit).coef_extremes.inner[:, pair] == ends.T)[np.isinf(ends.T)].all()
        state = "unbounded" if proved else "no bound is proved"
        legend(ax, {f"box of the separate bounds; {state} at the arrows, so no region is drawn": box})
    else:
        region = ax.add_patch(Polygon(vertices, facecolor=(PROVED, 0.35), edgecolor=PROVED))
        if all(np.ptp(side) < 0.01 * (view.high - view.low) for view, side in zip(views, ends, strict=True)):
            ax.plot(x[0], y[0], "o", color=PROVED)
        legend(ax, {"box of the separate bounds": box, "pairs that the outcomes allow": region})
    ax.set(xlim=views[0].limits, ylim=views[1].limits)
    ax.set(xlabel=label(fit.names[pair[0]]), ylabel=label(fit.names[pair[1]]))
    return ax


def _outline(fit: Fit, pair: list[int], views: list[View]) -> Floats:
    """The polygon has two vertices for each row. With many rows, lines that touch it look the same and cost less."""
    if fit.rows_used <= _EXACT_ROWS and model_of(fit).source.in_memory is not None:
        return fit.region.polygon(*pair)
    origin, size = np.array([(view.low, view.high - view.low) for view in views]).T
    angles = np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS
    normals, contrasts = np.column_stack([np.cos(angles), np.sin(angles)]), np.zeros((_DIRECTIONS, len(fit.names)))
    contrasts[:, pair] = normals * (size.min() / size)
    bounds = fit.contrast(contrasts)
    normals = np.r_[normals, -normals]
    reach = np.r_[bounds.hi, -bounds.lo] / size.min() - normals @ (origin / size)
    lines, offsets = (np.stack([part, np.roll(part, -1, axis=0)], axis=1) for part in (normals, reach[:, None]))
    return np.asarray(origin + size * np.linalg.solve(lines, offsets)[:, :, 0])
