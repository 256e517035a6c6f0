"""A forest plot of the coefficients."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes

from ..data.arguments import whole_number
from ..errors import InputError
from ..numerics.binary64 import Floats, Mask
from ..numerics.printing import format_down, format_up
from ..results.fit import Fit, model_of
from ..results.summary import printed_ends
from .asking import Band
from .canvas import ATTAINED, DATA, PROVED, RIVAL, axes, label, legend, require_fit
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
    return draw_coefficients(fit, terms, ax)


def draw_coefficients(
    fit: Fit, terms: Sequence[str | int] | None, ax: Axes | None, rival: tuple[str, Floats] | None = None
) -> Axes:
    """`rival` is the name of another method, and its value for each coefficient."""
    names, model = fit.names, model_of(fit)
    if terms is None:
        terms = range(min(len(names), _MOST_TERMS))
    chosen = [
        term_index(fit, term)
        for term in ([terms] if isinstance(terms, str) or not isinstance(terms, Iterable) else terms)
    ]
    if not chosen:
        raise InputError("terms is empty; name a coefficient, or leave it out")
    ends = np.stack([fit.coef.lo[chosen], fit.coef.hi[chosen]])
    every = Band.of(fit, model.coef_extremes, "model")
    band = Band(fit.coef[np.array(chosen)], every.attained[:, chosen], every.unproved[:, chosen])
    printed = [_printed(lo, hi, flags) for (lo, hi), flags in zip(ends.T.tolist(), band.unproved.T, strict=True)]
    values = np.vstack([ends, band.attained, np.full(len(chosen), np.nan) if rival is None else rival[1][chosen]])
    sizes = np.where(np.isfinite(values), np.abs(values), 0).max(axis=0)
    own_scales = sizes.max() / _COMPARABLE > sizes[sizes > 0].min(initial=np.inf)
    if own_scales:
        values = values / np.where(sizes > 0, sizes, 1)
    ends, attained = values[:2], values[2:4]

    view, ax, places = View.around(values, 0.0), axes(ax), np.arange(float(len(chosen)))
    ax.axvline(0, color=DATA, linewidth=0.8, zorder=1)
    bars = draw_intervals(ax, places, ends[0], ends[1], view, PROVED, 3.5, upright=False, unproved=band.unproved)
    entries = {f"bounds{band.arrows(band.ends)}": bars}
    if (np.abs(view.share(ends, attained)) > 0.002).any():
        (ticks,) = ax.plot(attained.ravel(), np.tile(places, 2), "|", color=ATTAINED, markersize=14, mew=1.5)
        entries["attained by data within the intervals"] = ticks
    if rival is not None:
        entries[rival[0]] = ax.plot(values[4], places, "D", color=RIVAL)[0]
    if len(entries) > 1 or np.isinf(ends).any():
        legend(ax, entries)
    ax.set(xlim=view.limits, ylim=(len(chosen) - 0.5, -0.5))
    ax.set_yticks(places, [label(names[j], 32) for j in chosen], fontsize="small")
    ax.grid(axis="y", color="0.92")
    ax.set_axisbelow(True)
    for place, text in zip(places, printed, strict=True):
        ax.text(1.02, place, text, transform=ax.get_yaxis_transform(), verticalalignment="center", fontsize="small")
    if own_scales:
        ax.set_xticks([0], ["0"])
    part = f" ({len(chosen)} of {len(names)})" if len(chosen) < len(names) else ""
    of = "" if model.transform is None else f" of {label(str(model.outcome), 30)}"
    subject = f"\nfor the fitted {model.centre}{of}" if of or model.centre != "mean" else ""
    ax.set_xlabel(f"bounds on the coefficients{part}" + ", each on its own scale" * bool(own_scales) + subject)
    return ax


def term_index(fit: Fit, term: str | int) -> int:
    """The index of a coefficient that is given by name or by index."""
    names = fit.names
    if not isinstance(term, str):
        return whole_number(term, "the index of a coefficient", 0, len(names) - 1)
    if term not in names:
        raise InputError(f"there is no coefficient {term!r}; choose from the fit's names")
    return names.index(term)


def _printed(lo: float, hi: float, unproved: Mask) -> str:
    """Four digits, unless the interval is too narrow for them to show it."""
    narrow = 0 < hi - lo < 0.02 * max(-lo, hi)
    texts = printed_ends(lo, hi) if narrow else (format_down(lo, 4), format_up(hi, 4))
    return "[{}, {}]".format(*("not proved" if flag else text for text, flag in zip(texts, unproved, strict=True)))
