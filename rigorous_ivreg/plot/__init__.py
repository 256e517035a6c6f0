"""Pictures of a fit, drawn with matplotlib. They need the extra `plot`. A picture illustrates; the numbers certify."""

from ..extras import require

require("matplotlib", "plot")

from .band import plot_band  # noqa: E402
from .choice import plot_fit  # noqa: E402
from .coefficients import plot_coefficients  # noqa: E402
from .loss import plot_loss  # noqa: E402
from .predictions import plot_predictions  # noqa: E402
from .region import plot_region  # noqa: E402

__all__ = ["plot_band", "plot_coefficients", "plot_fit", "plot_loss", "plot_predictions", "plot_region"]
