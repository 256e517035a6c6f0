"""Pictures of a fit, drawn with matplotlib. A picture illustrates; the numbers certify."""

from .band import plot_band
from .choice import plot_fit
from .coefficients import plot_coefficients
from .loss import plot_loss
from .predictions import plot_predictions
from .region import plot_region
from .residuals import plot_residuals

__all__ = [
    "plot_band",
    "plot_coefficients",
    "plot_fit",
    "plot_loss",
    "plot_predictions",
    "plot_region",
    "plot_residuals",
]
