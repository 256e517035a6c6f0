"""Drawing intervals that may be open-ended, empty, of zero width, or very many."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from ..errors import InputError
from ..numerics.binary64 import Floats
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
    ax: Axes, at: Floats, lo: Floats, hi: Floats, view: View, color: str, width: float = 1.2, upright: bool = True
) -> Artist:
    """A line for each interval, an arrowhead for each open end, and a dot for each that is too short to see.

    The more there are, the fainter they are. Equal intervals are drawn once, and darker.
    Returns a handle for the legend.
    """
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


def draw_band(ax: Axes, x: Floats, lo: Floats, hi: Floats, view: View, color: str) -> Artist:
    """Shading between two edges that join the points. An infinite edge gets arrowheads."""
    shade = ax.fill_between(x, view.clip(lo), view.clip(hi), color=color, alpha=0.22, linewidth=0, zorder=3)
    for ends, marker in ((lo, "v"), (hi, "^")):
        finite = np.isfinite(ends)
        ax.plot(x, np.where(finite, ends, np.nan), "-" if len(x) > 1 else "_", color=color, linewidth=1, zorder=4)
        if not finite.all():
            ax.plot(x[~finite][::6], view.clip(ends)[~finite][::6], marker, color=color, markersize=5, zorder=4)
    return shade
