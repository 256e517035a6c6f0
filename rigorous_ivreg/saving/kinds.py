"""The kinds of fit that a file can hold."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..results.fit import Fit
from .absorbed import absorbed_record, refit_absorbed
from .inputs import Inputs
from .interval_predictors import interval_predictors_record, refit_interval_predictors
from .least_squares import refit_sharp, sharp_record
from .quantile import quantile_record, refit_quantile
from .smoother import refit_smoother, smoother_record
from .trained import network_record, refit_network, refit_slinn, slinn_record


class Kind(NamedTuple):
    record: Callable[[Any], dict[str, Any]]
    """All that fixes the model besides its inputs, as JSON values."""
    refit: Callable[[Any, Inputs, bool], Fit]
    """From that record, the inputs, and whether to show progress."""


KINDS = {
    "sharp": Kind(sharp_record, refit_sharp),
    "quantile": Kind(quantile_record, refit_quantile),
    "absorbed": Kind(absorbed_record, refit_absorbed),
    "interval-predictors": Kind(interval_predictors_record, refit_interval_predictors),
    "slinn": Kind(slinn_record, refit_slinn),
    "network": Kind(network_record, refit_network),
    "smoother": Kind(smoother_record, refit_smoother),
}
