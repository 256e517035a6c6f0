"""The methods that the paper compares against. They give plain floats, and none is a certified result."""

from .center import center, center_range, constrained_center_range
from .interval_weights import ishibuchi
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
    "interval_predictor",
    "ishibuchi",
    "monte_carlo",
    "naive_box",
]
