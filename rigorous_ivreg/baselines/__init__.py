"""The methods that the paper compares against, and the usual likelihood. They give plain floats, and prove nothing."""

from .center import center, center_range, constrained_center_range
from .interval_weights import ishibuchi
from .likelihood import interval_mle
from .model import Baseline
from .naive import interval_descent, naive_box
from .networks import center_radius_network, interval_predictor
from .sampling import monte_carlo

__all__ = [
    "Baseline",
    "center",
    "center_radius_network",
    "center_range",
    "constrained_center_range",
    "interval_descent",
    "interval_mle",
    "interval_predictor",
    "ishibuchi",
    "monte_carlo",
    "naive_box",
]
