"""The plot that suits a model."""

from matplotlib.axes import Axes

from ..results.fit import Fit, model_of
from ..results.questions.band_check import BandCheck
from ..training import NetworkFit
from .band import plot_band
from .canvas import require_fit
from .coefficients import plot_coefficients
from .predictions import plot_predictions


def plot_fit(
    fit: Fit,
    *,
    outcome: str = "outcome",
    check: BandCheck | None = None,
    prediction: object = None,
    content: object = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the band if there is one predictor; otherwise the coefficients, or a network's or smoother's predictions.

    Parameters
    ----------
    outcome
        Its name, for the axes.
    check, prediction, content
        As for `plot_band`. With either of the first two, the band is drawn against the first predictor.
    ax
        Where to draw; by default a new figure.
    """
    require_fit(fit)
    predictors, absorbed = len(model_of(fit).coding.codes), model_of(fit).absorbed_levels() is not None
    if (predictors == 1 and not absorbed) or (predictors and (check is not None or prediction is not None)):
        return plot_band(fit, outcome=outcome, check=check, prediction=prediction, content=content, ax=ax)
    if isinstance(fit, NetworkFit) or not model_of(fit).has_coefficients:
        return plot_predictions(fit, outcome=outcome, ax=ax)
    return plot_coefficients(fit, ax=ax)
