"""The plots of a report, as images inside the page."""

import base64
import warnings
from collections.abc import Callable, Iterator
from functools import partial

from ..errors import CertificationError, InputError
from ..plot import plot_band, plot_coefficients, plot_loss, plot_predictions, plot_region
from ..plot.canvas import render
from ..plot.residuals import draw_residuals, misses_text, residuals_of
from ..results.display import html_text
from ..results.fit import Fit, model_of
from ..results.questions.band_check import BandCheck
from ..training import NetworkFit
from ..training.trained import TrainedFit

_MOST_BANDS = 4


def html_bands(fit: Fit, outcome: str, check: BandCheck | None, prediction: object, content: object) -> list[str]:
    """The band against each of the first predictors."""
    predictors = [code.name for code in model_of(fit).coding.codes]
    where = "their median or commonest level" if check is None or check.worst is None else "the worst input"
    held = f" The other predictors are held at {where}; the outcomes are not adjusted for them." * (len(predictors) > 1)
    if (absorbed := model_of(fit).absorbed_levels()) is not None:
        held += f" This is the commonest level of {absorbed[0].name}; every other level has a band of its own."
    if check is not None and check.limit_on == "mean" and prediction is not None:
        held += " The verdict is on the band only, and not on the dashed limits for a new specimen."
    plot = partial(plot_band, fit, outcome=outcome, check=check, prediction=prediction, content=content)
    return [
        _figure(f"The outcomes and the band against {name}.{held}", partial(plot, x=name))
        for name in predictors[:_MOST_BANDS]
    ]


def html_residuals(fit: Fit, outcome: str) -> str:
    shape = "A curve or a funnel" if model_of(fit).has_scatter else "A curve"
    caption = (
        "Each row's residual, for every choice of outcomes. Long lines come from wide intervals. "
        f"{shape} in where the lines lie speaks against the model."
    )
    try:
        band, residuals = residuals_of(fit)
    except (InputError, CertificationError) as error:
        return f"<p>The residuals are not shown: {html_text(str(error))}.</p>"
    text = (
        f"The band {misses_text(residuals, fit.rows_used)}. It bounds the {model_of(fit).fitted_name()}, and is not "
        "meant to hold single outcomes. A row that it meets can still lie on either side of the fit."
    )
    return f"<p>{html_text(text)}</p>{_figure(caption, partial(draw_residuals, fit, band, residuals, outcome))}"


def html_figures(fit: Fit, outcome: str) -> str:
    return "\n".join(_figure(caption, partial(plot, fit)) for caption, plot in _plots(fit, outcome))


def _plots(fit: Fit, outcome: str) -> Iterator[tuple[str, Callable[..., object]]]:
    """The caption and the function of each other plot that says something about this model."""
    several = len(model_of(fit).coding.codes) > 1 or model_of(fit).absorbed_levels() is not None
    if several and model_of(fit).exact_predictors:  # otherwise each row costs a search at every corner of its box
        yield "The band at each row against its observed outcome.", partial(plot_predictions, outcome=outcome)
    if model_of(fit).has_coefficients and not isinstance(fit, NetworkFit):
        yield "The bounds on each coefficient.", plot_coefficients
        if len(fit.names) > 1 and model_of(fit).has_region:
            yield "The first two coefficients together. The data need not allow every pair in the box.", plot_region
    if isinstance(fit, TrainedFit):
        yield "The loss during training.", plot_loss


def _figure(caption: str, plot: Callable[..., object]) -> str:
    """A plot that cannot be drawn gives its reason: the bounds above it stand without it."""
    text = html_text(caption)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser draws the text, in its own fonts
            image = render(lambda figure: plot(ax=figure.subplots()), "svg", text_as_text=True)
    except (InputError, CertificationError) as error:
        return f"<p>{text} Not drawn: {html_text(str(error))}.</p>"
    source = f"data:image/svg+xml;base64,{base64.b64encode(image).decode()}"
    return f'<figure><img alt="{text}" src="{source}"><figcaption>{text}</figcaption></figure>'
