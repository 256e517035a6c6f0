"""Every method on the same data, each beside the certified band of its kind of model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..data.coding.predictors import CodedTable
from ..errors import CertificationError, InputError, text_of
from ..interval import Interval
from ..numerics.chunks import Ends
from ..regression.least_squares.fit import fit
from ..regression.smoother.fit import fit_smoother
from ..results.fit import Fit
from ..training import Metrics, fit_network, fit_slinn, interval_metrics
from .center import center, center_range, constrained_center_range
from .interval_weights import ishibuchi
from .likelihood import interval_mle
from .model import Baseline
from .naive import naive_box
from .networks import center_radius_network, interval_predictor
from .sampling import SAMPLINGS, monte_carlo

Method = Callable[[object, object], Fit | Baseline]


def linear_methods(samples: int, seed: int, **model: Any) -> dict[str, Method]:
    """The first is the reference of the others."""
    sampled = partial(monte_carlo, samples=samples, seed=seed)
    methods: dict[str, Callable[..., Fit | Baseline]] = {
        "sharp": fit,
        "slinn": fit_slinn,
        "naive_box": naive_box,
        **{f"monte_carlo {sampling}": partial(sampled, sampling=sampling) for sampling in SAMPLINGS},
        **{method.__name__: method for method in (center, center_range, constrained_center_range, interval_mle)},
    }
    return {name: partial(method, **model) for name, method in methods.items()}


def smoother_methods() -> dict[str, Method]:
    """The smoother is its own reference, and has no rivals of its kind."""
    return {"smoother": fit_smoother}


def network_methods(**options: Any) -> dict[str, Method]:
    """The first is the reference of the others."""
    rivals: list[Callable[..., Baseline]] = [ishibuchi, center_radius_network, interval_predictor]
    return {"network": partial(fit_network, **options)} | {
        rival.__name__: partial(rival, **options) for rival in rivals
    }


@dataclass(frozen=True)
class Score:
    """Plain floats over some rows. `left_out` is a share of the reference band, and None if the outcomes are points."""

    name: str
    model: Fit | Baseline
    reference: str
    metrics: Metrics
    width: float
    left_out: float | None
    crossed: int
    """Rows where the lower end is above the upper. Each counts as the point between them."""


def scores(
    methods: dict[str, Method], X: CodedTable, y: Interval, rows: np.typing.NDArray[np.intp]
) -> Iterator[Score | str]:
    """Fit each method to all the data and score it on `rows`. A rival that fails gives its reason instead."""
    points, reference, band = CodedTable(X.coding, X.columns[rows]), next(iter(methods)), None
    for name, method in methods.items():
        try:
            model = method(X, y)
            lower, upper = ends_of(model, points)
            crossed, middle = lower > upper, lower / 2 + upper / 2
            predicted = Interval(np.where(crossed, middle, lower), np.where(crossed, middle, upper))
            metrics = interval_metrics(predicted, y[rows])
        except (InputError, CertificationError) as error:
            if band is None:
                raise
            yield f"{name} is left out: " + text_of(error)
            continue
        band = predicted if band is None else band
        width, share = float(predicted.width.mean()), left_out(band, (predicted.lo, predicted.hi))
        yield Score(name, model, reference, metrics, width, share if (y.lo < y.hi).any() else None, int(crossed.sum()))


def ends_of(model: Fit | Baseline, X: object) -> Ends:
    if isinstance(model, Baseline):
        return model.predict(X)
    band = model.band(X)
    return band.lo, band.hi


def left_out(band: Interval, ends: Ends) -> float | None:
    """The share of the band's total width that lies outside these ends, or None if it has no width."""
    widths = band.hi - band.lo
    shared = np.maximum(np.minimum(band.hi, ends[1]) - np.maximum(band.lo, ends[0]), 0)
    return float((widths - shared).sum() / widths.sum()) if widths.any() else None


def percentage(share: float) -> str:
    """A share that is not zero is never shown as zero."""
    return "0%" if share == 0 else "<0.1%" if share < 0.001 else f"{share:.1%}"
