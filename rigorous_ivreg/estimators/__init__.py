"""The methods as scikit-learn regressors. They need the extra `sklearn`."""

from ..extras import require

require("sklearn", "scikit-learn")

from .regressors import NetworkRegressor, SharpRegressor, SlinnRegressor, SmootherRegressor  # noqa: E402

__all__ = ["NetworkRegressor", "SharpRegressor", "SlinnRegressor", "SmootherRegressor"]
