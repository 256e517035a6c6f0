"""The paper's method: interval networks trained by neighbouring derivatives, with its metrics and data sets."""

from .audit import Audit
from .datasets import intervalize, synthetic_data
from .metrics import Metrics, interval_loss, interval_metrics
from .network import NetworkFit, fit_network
from .slinn import SlinnFit, fit_slinn

__all__ = [
    "Audit",
    "Metrics",
    "NetworkFit",
    "SlinnFit",
    "fit_network",
    "fit_slinn",
    "interval_loss",
    "interval_metrics",
    "intervalize",
    "synthetic_data",
]
