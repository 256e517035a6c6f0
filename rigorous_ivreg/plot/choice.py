"""The plot that suits a model."""

from matplotlib.axes import Axes

from ..results.fit import Fit, model_of
from ..training import NetworkFit
from .band import plot_band
from .canvas import require_fit
from .coefficients import plot_coefficients
from .predictions import plot_predictions


def plot_fit(fit: Fit, *, outcome: str = "outcome", ax: Axes | None = None) -> Axes:
    """Draw the band if there is one predictor; otherwise a network's predictions or a linear model's coefficients.

    Parameters
    ----------
    outcome
        Its name, for the axes.
    ax
        Where to draw; by default a new figure.
    """
    require_fit(fit)
    if len(model_of(fit).coding.codes) == 1:
        return plot_band(fit, outcome=outcome, ax=ax)
    if isinstance(fit, NetworkFit):
        return plot_predictions(fit, outcome=outcome, ax=ax)
    return plot_coefficients(fit, ax=ax)
