"""The data's intervals with the band."""

from collections.abc import Mapping

import numpy as np
from matplotlib import dates, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import ScalarFormatter

from ..data.arguments import whole_number
from ..data.coding.codes import DateCode
from ..data.columns.exact_columns import ExactColumns
from ..data.columns.names import unknown_column
from ..data.rows.block import Block
from ..errors import InputError
from ..interval import Interval
from ..numerics.binary64 import Floats
from ..numerics.exact import nearest
from ..results.conclusion.new_points import predict
from ..results.fit import Fit, model_of
from ..results.questions.band_check import BandCheck
from ..results.scatter.prediction import Coverage
from .asking import Band, affordable, band_at
from .canvas import ATTAINED, DATA, PROVED, axes, label, legend, require_fit
from .intervals import LogView, View, draw_band, draw_boxes, draw_intervals
from .limit import draw_limit, require_check, spans_of
from .observed import MOST_ROWS, Observed
from .rows import Predictor, on_axis, outcome_name, rows_of

_POINTS = 121
_MOST_TICKS = 30


def plot_band(
    fit: Fit,
    x: str | None = None,
    *,
    at: Mapping[str, object] | None = None,
    points: int | None = None,
    outcome: str = "outcome",
    check: BandCheck | None = None,
    prediction: object = None,
    content: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the outcomes against one predictor, with the band.

    The band is proved at `points` inputs, as a row of text says, and straight lines join them. The axes are in the
    data's own units, and logarithmic where a formula takes the log.

    Parameters
    ----------
    x
        The predictor to vary; by default the first.
    at
        Values of the other predictors, by name. Each is otherwise at its median or its commonest level. An
        absorbed factor counts as one, and only the rows of its level are drawn.
    points
        Where the band is computed: so many evenly spaced values over the data's range, or each level. By default
        121, or at most 40 where each costs a search.
    outcome
        The label of the vertical axis.
    check
        A result of `fit.check_band`, whose limits and range are drawn. The other predictors are then held at its
        worst input, unless `at` says otherwise.
    prediction, content
        The level and content of limits from `fit.prediction` to draw; by default those that `check` is about.
    ax
        Where to draw; by default a new figure.
    """
    require_fit(fit)
    predictors = {predictor.code.name: predictor for predictor in Predictor.all_of(fit)}
    if not predictors:
        raise InputError("the fit has no predictor to draw a band along; use plot_coefficients")
    if at is not None and not hasattr(at, "items"):
        raise InputError("at must give values by name, as a dictionary does")
    x, at = next(iter(predictors)) if x is None else x, {} if at is None else dict(at.items())
    model, level = model_of(fit), None
    if (absorbed := model.absorbed_levels()) is not None and (factor := absorbed[0].name) not in predictors:
        if x == factor:
            raise InputError(f"{x!r} is absorbed, so it cannot be the axis; choose one of its levels with at")
        level = at.pop(factor, None)
    for name in (x, *at):
        if not isinstance(name, str) or name not in predictors:
            raise unknown_column(str(name), list(predictors))
    if x in at:
        raise InputError(f"{x!r} varies along the axis, so at cannot fix it")
    require_check(fit, check)
    if prediction is None and content is not None:
        raise InputError("content needs prediction, the confidence of the tolerance limits")
    if prediction is None and check is not None:
        prediction, content = check.level, check.content
    count = affordable(fit, _POINTS) if points is None else whole_number(points, "points", 2, 10_000)
    along = predictors[x]
    seen = Observed.of(fit, along, level)
    rows = seen.rows if absorbed is None else rows_of(fit, MOST_ROWS)
    also = np.ravel([] if check is None else spans_of(check, along))
    grid = grid_along(along, rows, count, also if seen.across is None else np.r_[also, seen.across.lo, seen.across.hi])
    formula = model.design.formula
    if in_logs := formula is not None and formula.only_in_logs(x) and grid[0] > 0:
        grid = np.unique(np.clip(np.geomspace(grid[0], grid[-1], count), grid[0], grid[-1]))
    columns, held = np.empty((len(rows.X.near), len(grid))), []
    for name, predictor in predictors.items():
        positions = grid
        if name != x:
            positions = np.array([predictor.read(at[name]) if name in at else _held_at(predictor, rows, check)])
            held.append(f"{label(name, 24)} = {label(predictor.describe(positions[0]), 24)}")
        columns[predictor.columns] = predictor.encoded(positions)
    query, shown = model.points_at(ExactColumns.of_doubles(columns), seen.levels(len(grid))), []
    if prediction is not None:
        found = predict(model, query, Coverage.checked(prediction, content), "outcome")
        shown.append(Interval(found.lower, found.upper))
    proved = band_at(fit, query)
    marks = Interval([] if check is None else [side.limit for side in check._sides])
    attained = Interval(proved.attained[np.isfinite(proved.attained)])
    view, (observed, band, _, _, *limits) = on_axis(fit, seen.rows, proved.ends, marks, attained, *shown)

    ax = axes(ax)
    if isinstance(view, LogView):
        ax.set_yscale("log")
    if seen.across is None:
        data = draw_intervals(ax, places(along, seen.rows), observed.lo, observed.hi, view, DATA)
    else:
        data = draw_boxes(ax, seen.across, observed, (LogView if in_logs else View).around(grid), view)
    lead = "Bounds were sought" if proved.unproved.any() else "The band is proved"
    if along.levels:
        handle = draw_intervals(ax, grid + 0.3, band.lo, band.hi, view, PROVED, width=4, unproved=proved.unproved)
        where = f"{lead} at each level"
    else:
        handle = draw_band(ax, grid, band.lo, band.hi, view, PROVED, proved.unproved)
        where = f"{lead} at {len(grid):,} inputs along the axis, and joined by lines"
    if held:
        where += f",\nwith {', '.join(held[:2])}" + f" and {len(held) - 2} more held fixed" * (len(held) > 2)
    if model.extrapolation(query):
        where += ".\nExtrapolation: a held value is beyond the data, where the fit is flat"
    entries = {seen.text: data, f"band of the {model.fitted_name()}{proved.arrows(band)}": handle}
    entries |= _draw_attained(ax, along, grid, proved, view)
    for ends in limits:
        name = Coverage.checked(prediction, content).name.replace("limit", "limits")
        text = f"{name}, if errors are normal" + "; not drawn where infinite" * _unbounded(ends)
        entries[text] = _draw_prediction(ax, along, grid, ends)
    legend(ax, entries | ({} if check is None else draw_limit(ax, check, along)), where + ".")
    ax.set(ylim=view.limits, ylabel=label(outcome_name(fit, outcome)))
    if in_logs:
        ax.set(xscale="log", xlim=LogView.around(grid).limits, xlabel=label(x))
    else:
        mark_axis(ax, along, grid)
    return ax


def _held_at(predictor: Predictor, rows: Block, check: BandCheck | None) -> float:
    if check is None or check.worst is None:
        return predictor.typical(rows)
    return float(predictor.positions(np.array([[nearest(x)] for x in check.worst[predictor.columns]]))[0])


def _unbounded(ends: Interval) -> bool:
    return not (np.isfinite(ends.lo).all() and np.isfinite(ends.hi).all())


def _draw_attained(ax: Axes, along: Predictor, grid: Floats, band: Band, view: View) -> dict[str, Artist]:
    """Only where they can be told from the edges of the band."""
    gaps = np.abs(view.share(np.stack([band.ends.lo, band.ends.hi]), band.attained))
    if not (gaps > 0.005).any():
        return {}
    x, style = (grid + 0.3, "_") if along.levels else (grid, ":")
    lines = [
        ax.plot(x, edge, style, color=ATTAINED, linewidth=1.5, markersize=12, zorder=5)[0] for edge in band.attained
    ]
    return {"attained by data within the intervals": lines[0]}


def _draw_prediction(ax: Axes, along: Predictor, grid: Floats, limits: Interval) -> Artist:
    x = np.ravel(grid[:, None] + [-0.4, 0.4, np.nan]) if along.levels else grid
    edges = (np.repeat(np.where(np.isfinite(end), end, np.nan), len(x) // len(grid)) for end in (limits.lo, limits.hi))
    lines = [ax.plot(x, edge, "--", color=PROVED, linewidth=1.2, zorder=4)[0] for edge in edges]
    return lines[0]


def grid_along(predictor: Predictor, rows: Block, points: int, also: Floats | None = None) -> Floats:
    """Over the data, and over any values that are `also` to be shown."""
    if predictor.levels:
        return np.arange(float(len(predictor.levels)))
    values = np.r_[rows.X.near[predictor.columns].ravel(), [] if also is None else also]
    View.around(values)  # refuses a range that would overflow
    return np.unique(np.linspace(values.min(), values.max(), points))


def places(predictor: Predictor, rows: Block) -> Floats:
    """Where each row is drawn. The rows of a level stand side by side, in the order of their ends."""
    positions = predictor.positions(rows.X.near[predictor.columns])
    if not predictor.levels:
        return positions
    order, level = np.lexsort((rows.hi, rows.lo, positions)), positions.astype(np.intp)
    counts = np.bincount(level)
    rank = np.argsort(order) - (np.cumsum(counts) - counts)[level]
    return np.asarray(positions - 0.35 + 0.55 * (rank + 0.5) / counts[level])


def mark_axis(ax: Axes, predictor: Predictor, grid: Floats) -> None:
    """The label, limits and ticks of the horizontal axis."""
    ax.set_xlabel(label(predictor.code.name))
    if levels := predictor.levels:
        step = -(-len(levels) // _MOST_TICKS)
        ax.set_xticks(grid[::step], [label(level, 20) for level in levels[::step]])
        ax.set_xlim(-0.6, len(levels) - 0.4)
        if len(levels) * min(max(map(len, levels)), 20) > 70:
            for text in ax.get_xticklabels():
                text.set(rotation=45, horizontalalignment="right", rotation_mode="anchor")
        return
    view = View.around(grid)
    if isinstance(ticks := ax.xaxis.get_major_formatter(), ScalarFormatter):
        ticks.set_useOffset(False)  # or the years 2019 and 2020 would read -1 and 0
    ax.set_xlim((view.low + grid[0]) / 2, (view.high + grid[-1]) / 2)
    if isinstance(predictor.code, DateCode) and rcParams["date.epoch"].startswith("1970-01-01T00:00"):
        locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
