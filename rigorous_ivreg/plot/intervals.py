"""Drawing intervals that may be open-ended, empty, of zero width, or very many."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..errors import InputError
from ..interval import Interval
from ..numerics.binary64 import Floats, Mask
from .canvas import DATA

_LARGEST = 1e300
_MANY = 1000


@dataclass(frozen=True)
class View:
    """A range that holds every finite value with room to spare. Open ends are drawn to `low` and `high`."""

    low: float
    high: float

    @staticmethod
    def around(*values: Floats | float) -> View:
        finite = np.concatenate([np.ravel(part) for part in values])
        finite = finite[np.isfinite(finite)]
        least, greatest = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)
        size = max(-least, greatest)
        if size > _LARGEST:
            raise InputError(f"values above {_LARGEST:g} in size cannot be drawn; rescale the data")
        room = 0.07 * (greatest - least if greatest - least > 1e-12 * size else size or 1.0)
        return View(least - room, greatest + room)

    @property
    def limits(self) -> tuple[float, float]:
        """For the axis: a little more, so that arrowheads are whole."""
        margin = 0.02 * (self.high - self.low)
        return self.low - margin, self.high + margin

    def clip(self, values: Floats) -> Floats:
        return np.clip(values, self.low, self.high)

    def share(self, lo: Floats, hi: Floats) -> Floats:
        """How much of the view each interval covers."""
        return (self.clip(hi) - self.clip(lo)) / (self.high - self.low)

    def middle(self, lo: Floats, hi: Floats) -> Floats:
        return self.clip(lo) / 2 + self.clip(hi) / 2


class LogView(View):
    """The same on a log axis, for values that are positive or infinite."""

    @staticmethod
    def around(*values: Floats | float) -> View:
        with np.errstate(all="ignore"):
            view = View.around(*map(np.log10, values))
        if max(-view.low, view.high) > 290:
            raise InputError("values beyond 1e±250 cannot be drawn on a log axis; rescale the data")
        return LogView(10**view.low, 10**view.high)

    @property
    def limits(self) -> tuple[float, float]:
        margin = self.high**0.02 / self.low**0.02
        return self.low / margin, self.high * margin

    def share(self, lo: Floats, hi: Floats) -> Floats:
        return np.asarray((np.log(self.clip(hi)) - np.log(self.clip(lo))) / (np.log(self.high) - np.log(self.low)))

    def middle(self, lo: Floats, hi: Floats) -> Floats:
        return np.asarray(np.sqrt(self.clip(lo)) * np.sqrt(self.clip(hi)))


def draw_intervals(
    ax: Axes,
    at: Floats,
    lo: Floats,
    hi: Floats,
    view: View,
    color: str,
    width: float = 1.2,
    upright: bool = True,
    unproved: Mask | None = None,
) -> Artist:
    """A line for each interval, an arrowhead for each open end, and a dot for each that is too short to see.

    The more there are, the fainter they are. Equal intervals are drawn once, and darker.
    The arrowhead of an `unproved` end is hollow. Returns a handle for the legend.
    """
    if unproved is not None:
        for ends, flags, marker in zip((lo, hi), unproved, "v^" if upright else "<>", strict=True):
            if (flags := flags & np.isinf(ends)).any():
                x, y = (at[flags], view.clip(ends)[flags])[:: 1 if upright else -1]
                _hollow_arrows(ax, x, y, marker, color)
    rows, counts = np.unique(np.column_stack([at, lo, hi])[lo <= hi], axis=0, return_counts=True)
    at, lo, hi = rows.T
    opacity = min(max(6 / np.sqrt(max(counts.sum(), 1)), 0.03), 0.65 if color == DATA else 1.0)
    colors = to_rgba_array(color).repeat(len(rows), axis=0)
    colors[:, 3] = 1 - (1 - opacity) ** np.sqrt(counts)
    many, order = len(rows) > _MANY, slice(None, None, 1 if upright else -1)

    start, end = (np.column_stack([at, view.clip(ends)])[:, order] for ends in (lo, hi))
    segments = list(np.stack([start, end], axis=1))
    ax.add_collection(LineCollection(segments, colors=colors, linewidths=width, rasterized=many), autolim=False)
    short = view.share(lo, hi) < 0.008
    down, up = "v^" if upright else "<>"
    for points, chosen, marker in ((start, short, "o"), (start, lo == -np.inf, down), (end, hi == np.inf, up)):
        if chosen.any():
            size = (1.6 + width if marker == "o" else 4.5 + width) ** 2
            x, y = points[chosen].T
            ax.scatter(x, y, size, colors[chosen], marker=marker, linewidths=0, rasterized=many, zorder=2)
    return Line2D([], [], color=color, linewidth=width)


def _hollow_arrows(ax: Axes, x: Floats, y: Floats, marker: str, color: str) -> None:
    ax.plot(x, y, marker, color=color, markerfacecolor="white", markersize=8, zorder=6)


def draw_boxes(ax: Axes, across: Interval, upright: Interval, wide: View, view: View) -> Artist:
    """A box for each row whose predictor is an interval too. One that is too narrow to see is drawn as a line."""
    thin, middle = wide.share(across.lo, across.hi) < 0.004, wide.middle(across.lo, across.hi)
    draw_intervals(ax, middle[thin], upright.lo[thin], upright.hi[thin], view, DATA)
    boxes = np.unique(np.column_stack([across.lo, across.hi, upright.lo, upright.hi, middle])[~thin], axis=0)
    opacity, many = min(max(4 / np.sqrt(max(len(boxes), 1)), 0.03), 0.65), len(boxes) > _MANY
    corners = np.stack([boxes[:, [0, 1, 1, 0]], view.clip(boxes[:, [2, 2, 3, 3]])], axis=2)
    style = {"facecolor": (DATA, opacity / 12), "edgecolor": (DATA, opacity), "linewidth": 0.8}
    ax.add_collection(PolyCollection(list(corners), rasterized=many, **style), autolim=False)  # type: ignore[arg-type]
    for ends, marker in ((boxes[:, 2], "v"), (boxes[:, 3], "^")):
        if (is_open := np.isinf(ends)).any():
            x, y = boxes[is_open, 4], view.clip(ends[is_open])
            ax.plot(x, y, marker, color=(DATA, opacity), markersize=5, rasterized=many)
    return Patch(facecolor=(DATA, 0.06), edgecolor=DATA)


def draw_band(
    ax: Axes, x: Floats, lo: Floats, hi: Floats, view: View, color: str, unproved: Mask | None = None
) -> Artist:
    """Shading between two edges that join the points. An infinite edge gets arrowheads, hollow where `unproved`."""
    unproved = np.zeros((2, len(x)), dtype=bool) if unproved is None else unproved
    step = -(-len(x) // 21)
    shade = ax.fill_between(x, view.clip(lo), view.clip(hi), color=color, alpha=0.22, linewidth=0, zorder=3)
    for ends, hollow, marker in zip((lo, hi), unproved, "v^", strict=True):
        finite = np.isfinite(ends)
        ax.plot(x, np.where(finite, ends, np.nan), "-" if len(x) > 1 else "_", color=color, linewidth=1, zorder=4)
        if (solid := ~finite & ~hollow).any():
            ax.plot(x[solid][::step], view.clip(ends)[solid][::step], marker, color=color, markersize=5, zorder=4)
        if (hollow := ~finite & hollow).any():
            _hollow_arrows(ax, x[hollow][::step], view.clip(ends)[hollow][::step], marker, color)
    return shade
