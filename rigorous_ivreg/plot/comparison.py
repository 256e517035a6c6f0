"""The picture of `rigorous-ivreg compare`."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..baselines.comparison import Score, ends_of, percentage
from ..baselines.likelihood import IntervalMle
from ..results.fit import Fit, model_of
from .asking import band_at
from .band import grid_along, mark_axis, places, plot_band
from .canvas import DATA, PROVED, RIVAL, axes, label, legend
from .coefficients import draw_coefficients
from .intervals import View, draw_band, draw_intervals
from .observed import Observed
from .rows import Predictor, coded, rows_of

_ACROSS, _POINTS = 4, 61
_LIKELIHOOD = "interval_mle, if errors are normal; not certified"


def draw_comparison(figure: Figure, scores: Sequence[Score], outcome: str) -> None:
    """With one numeric predictor, each rival over its certified band. Otherwise, the share that each leaves out."""
    references = {score.name: score.model for score in scores if score.name == score.reference}
    rivals, sharp = [score for score in scores if score.name not in references], scores[0].model
    assert isinstance(sharp, Fit)
    predictors = Predictor.all_of(sharp)
    if len(predictors) != 1 or predictors[0].levels:
        return _draw_shares(figure, rivals)
    grid = grid_along(predictors[0], rows_of(sharp, sharp.rows_used), _POINTS)
    points = coded(sharp, grid[None])
    bands = {name: ends_of(model, points) for name, model in references.items()}
    down = -(-len(rivals) // _ACROSS)
    figure.set_size_inches(11, 0.8 + 2.4 * down)
    for place, score in enumerate(rivals, start=1):
        ax, band, ends = figure.add_subplot(down, _ACROSS, place), bands[score.reference], ends_of(score.model, points)
        view = View.around(*band, *ends)
        shade = draw_band(ax, grid, *band, view, PROVED)
        lines = [ax.plot(grid, end, color=RIVAL, linewidth=1.3, zorder=5)[0] for end in ends]
        ax.set_title(f"{score.name}\n{_verdict(score)}", fontsize="medium")
        ax.set_ylim(view.limits)
        ax.locator_params(nbins=4)
        mark_axis(ax, predictors[0], grid)
    figure.supylabel(label(outcome), fontsize="medium")
    names = [f"certified band, proved at {_POINTS} inputs and joined by lines", "the method"]
    figure.legend([shade, lines[0]], names, loc="outside upper center", ncols=2, frameon=False)


def draw_likelihood(figure: Figure, sharp: Fit, mle: IntervalMle | None, outcome: str) -> None:
    """For open-ended outcomes: the likelihood's line over the data, or its coefficients over the sharp bounds."""
    ax, predictors = figure.subplots(), Predictor.all_of(sharp)
    if len(predictors) != 1 or predictors[0].levels:
        draw_coefficients(sharp, None, ax, None if mle is None else (_LIKELIHOOD, mle.coef))
    elif mle is None:
        plot_band(sharp, outcome=outcome, ax=ax)
    else:
        _draw_line(axes(ax), sharp, predictors[0], mle, outcome)


def _draw_line(ax: Axes, sharp: Fit, along: Predictor, mle: IntervalMle, outcome: str) -> None:
    seen = Observed.of(sharp, along)
    rows, grid = seen.rows, grid_along(along, seen.rows, _POINTS)
    points = coded(sharp, grid[None])
    band, line = band_at(sharp, model_of(sharp).points(points)[0]), mle.predict(points)[0]
    view = View.around(rows.lo, rows.hi, band.ends.lo, band.ends.hi, line)
    entries = {
        seen.text: draw_intervals(ax, places(along, rows), rows.lo, rows.hi, view, DATA),
        f"sharp band{band.arrows(band.ends)}": draw_band(
            ax, grid, band.ends.lo, band.ends.hi, view, PROVED, band.unproved
        ),
        _LIKELIHOOD: ax.plot(grid, line, color=RIVAL, linewidth=1.6, zorder=7)[0],
    }
    legend(ax, entries)
    ax.set(ylim=view.limits, ylabel=label(outcome))
    mark_axis(ax, along, grid)


def _draw_shares(figure: Figure, rivals: Sequence[Score]) -> None:
    ax = figure.subplots()
    bars = ax.barh([score.name for score in rivals], [100 * (score.left_out or 0) for score in rivals], color=RIVAL)
    ax.bar_label(bars, [_verdict(score) for score in rivals], padding=4, fontsize="small", annotation_clip=False)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set(xlim=(0, 100), xlabel="share of the certified band that is left out (%)")


def _verdict(score: Score) -> str:
    return "" if score.left_out is None else f"leaves out {percentage(score.left_out)} of {score.reference}"
