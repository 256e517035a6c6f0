"""The picture of `rigorous-ivreg compare`."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from ..baselines.comparison import Score, ends_of, percentage
from ..results.fit import Fit
from .band import grid_along, mark_axis
from .canvas import PROVED, RIVAL, label
from .intervals import View, draw_band
from .rows import Predictor, coded, rows_of

_ACROSS, _POINTS = 4, 61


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


def _draw_shares(figure: Figure, rivals: Sequence[Score]) -> None:
    ax = figure.subplots()
    bars = ax.barh([score.name for score in rivals], [100 * (score.left_out or 0) for score in rivals], color=RIVAL)
    ax.bar_label(bars, [_verdict(score) for score in rivals], padding=4, fontsize="small", annotation_clip=False)
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set(xlim=(0, 100), xlabel="share of the certified band that is left out (%)")


def _verdict(score: Score) -> str:
    return "" if score.left_out is None else f"leaves out {percentage(score.left_out)} of {score.reference}"
