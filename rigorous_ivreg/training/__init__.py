"""The paper's method: interval networks trained by neighbouring derivatives, with its metrics and data sets."""

from .datasets import intervalize, synthetic_data
from .metrics import Metrics, interval_loss, interval_metrics
from .network.audit import Audit
from .network.fit import NetworkFit, fit_network
from .slinn.fit import SlinnFit, fit_slinn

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
