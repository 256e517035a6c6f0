"""A forest plot of the coefficients."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes

from ..data.arguments import whole_number
from ..errors import InputError
from ..numerics.printing import format_down, format_up
from ..results.fit import Fit
from ..results.summary import printed_ends
from .canvas import DATA, PROVED, axes, label, require_fit
from .intervals import View, draw_intervals

_MOST_TERMS = 25
_COMPARABLE = 20


def plot_coefficients(fit: Fit, terms: Sequence[str | int] | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw the bounds on each coefficient beside a line at zero, and print them, rounded outward.

    Where their sizes differ more than 20-fold, each is drawn on a scale of its own.

    Parameters
    ----------
    terms
        Names or indices; by default the first 25.
    ax
        Where to draw; by default a new figure.
    """
    require_fit(fit)
    names = fit.names
    if terms is None:
        terms = range(min(len(names), _MOST_TERMS))
    chosen = [
        term_index(fit, term)
        for term in ([terms] if isinstance(terms, str) or not isinstance(terms, Iterable) else terms)
    ]
    if not chosen:
        raise InputError("terms is empty; name a coefficient, or leave it out")
    ends = np.stack([fit.coef.lo[chosen], fit.coef.hi[chosen]])
    printed = [_printed(lo, hi) for lo, hi in ends.T.tolist()]
    sizes = np.where(np.isfinite(ends), np.abs(ends), 0).max(axis=0)
    own_scales = sizes.max() / _COMPARABLE > sizes[sizes > 0].min(initial=np.inf)
    if own_scales:
        ends = ends / np.where(sizes > 0, sizes, 1)

    view, ax, places = View.around(ends, 0.0), axes(ax), np.arange(float(len(chosen)))
    ax.axvline(0, color=DATA, linewidth=0.8, zorder=1)
    draw_intervals(ax, places, ends[0], ends[1], view, PROVED, width=3.5, upright=False)
    ax.set(xlim=view.limits, ylim=(len(chosen) - 0.5, -0.5))
    ax.set_yticks(places, [label(names[j], 32) for j in chosen], fontsize="small")
    ax.grid(axis="y", color="0.92")
    ax.set_axisbelow(True)
    for place, text in zip(places, printed, strict=True):
        ax.text(1.02, place, text, transform=ax.get_yaxis_transform(), verticalalignment="center", fontsize="small")
    if own_scales:
        ax.set_xticks([0], ["0"])
    part = f" ({len(chosen)} of {len(names)})" if len(chosen) < len(names) else ""
    ax.set_xlabel(f"bounds on the coefficients{part}" + ", each on its own scale" * bool(own_scales))
    return ax


def term_index(fit: Fit, term: str | int) -> int:
    """The index of a coefficient that is given by name or by index."""
    names = fit.names
    if not isinstance(term, str):
        return whole_number(term, "the index of a coefficient", 0, len(names) - 1)
    if term not in names:
        raise InputError(f"there is no coefficient {term!r}; choose from the fit's names")
    return names.index(term)


def _printed(lo: float, hi: float) -> str:
    """Four digits, unless the interval is too narrow for them to show it."""
    narrow = 0 < hi - lo < 0.02 * max(-lo, hi)
    return "[{}, {}]".format(*(printed_ends(lo, hi) if narrow else (format_down(lo, 4), format_up(hi, 4))))
