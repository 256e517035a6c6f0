"""Sampling error of the sharp bounds. Everything here is statistical and in plain floats: nothing is proved."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...data.arguments import real_number, whole_number
from ...errors import InputError
from ...linear.solver.ladder import LeastSquaresMap
from ...linear.solver.weighting import root_weights, weigh
from ...numerics.binary64 import Floats
from ...terms.design import Query
from ..summary import interval_table
from .clusters import read_clusters
from .whitened import whitened_solver

METHODS = {
    "imbens-manski": "the true value (Imbens and Manski)",
    "stoye": "the true value (Stoye)",
    "set": "the whole identified interval (Beresteanu and Molinari, by bootstrap)",
}


@dataclass(frozen=True, eq=False)
class Confidence:
    """Large-sample confidence intervals, for independent rows or clusters. They are statistical, not proved bounds."""

    lower: Floats
    upper: Floats
    level: float
    method: str
    _names: tuple[str, ...] = field(default=(), repr=False)
    _kind: str = field(default="contrast", repr=False)
    _clusters: int | None = field(default=None, repr=False)
    _remark: str = field(default="", repr=False)

    def __str__(self) -> str:
        return f"{self.note}\n\n{self._table()}"

    __repr__ = __str__

    def _table(self) -> str:
        return interval_table(self.lower, self.upper, self._names, self._kind)

    @property
    def note(self) -> str:
        """What the intervals mean."""
        units = "rows" if self._clusters is None else f"clusters, of which there are {self._clusters:,}"
        return (
            f"Statistical, not proved: {100 * self.level:g}% confidence intervals for {METHODS[self.method]}, "
            f"for a large sample of independent {units}.{self._remark}"
        )


class Sampling(NamedTuple):
    """A user's arguments, which are not yet checked."""

    level: object
    method: str
    replications: object
    seed: object
    cluster: object


def read_level(level: object) -> float:
    return real_number(level, "the confidence level", lambda x: 0.5 <= x <= 1 - 1e-6, "from 0.5 to 0.999999, as 0.95")


def confidence(fitted: LeastSquaresMap, query: Query, sampling: Sampling) -> Confidence:
    level, method, replications, seed, cluster = sampling
    share, draws = read_level(level), whole_number(replications, "replications", 1, 10**7)
    random = np.random.default_rng(whole_number(seed, "seed", 0))
    if method not in list(METHODS):
        raise InputError(f"method must be one of {', '.join(map(repr, METHODS))}, not {method!r}")
    problem = fitted.problem
    if problem.ridge or problem.statistics.counted <= problem.design.size:
        raise InputError("confidence intervals need more rows than parameters, and no ridge, whose bias they ignore")
    affine = fitted.automatic()
    clusters = None if cluster is None else read_clusters(cluster, affine.box())
    ends = affine.ends(query, signs=True)
    with np.errstate(all="ignore"):
        sample = _Sample(affine, query, clusters)
        if method == "set":
            margins = np.tile(sample.bootstrap(ends.outer, share, draws, random), (2, 1))
        else:
            assert ends.signs is not None
            width = np.ldexp(ends.outer[1] - ends.outer[0], -sample.exponents)
            margins = np.array([sample.normal(k, ends.signs[k], width[k], share, method) for k in range(len(query))]).T
        margins = np.ldexp(margins, sample.exponents)
        count = None if clusters is None else int(clusters.max()) + 1
        return Confidence(ends.outer[0] - margins[0], ends.outer[1] + margins[1], share, method, _clusters=count)


class _Sample:
    """The problem with orthonormal columns and outcomes near 1. Results are in units of 2**`exponents`."""

    def __init__(self, affine: LeastSquaresMap, query: Query, clusters: NDArray[np.intp] | None) -> None:
        block, scaling = affine.box(), affine.problem.scaling
        solver, self._clusters = whitened_solver(affine, "confidence intervals"), clusters
        self._rows = affine.problem.statistics.counted
        roots, factor = root_weights(block, scaling), solver.whitening.factor.mid
        self._columns = factor.T @ weigh(solver.coordinates.rows(block.X), roots)[0]
        working, exponents = solver.coordinates.queries(query)
        self._queries, self.exponents = working.mid.T @ factor, exponents + scaling.outcome
        ends = np.ldexp(np.stack(block.finite_ends()) - scaling.shift, -scaling.outcome)
        self._lo, self._hi = ends * (1.0 if roots is None else roots)

    def normal(self, k: int, signs: NDArray[np.int8], width: float, level: float, method: str) -> Floats:
        """The margins of query k.

        An end is the least-squares estimate on its witness. A small change in X changes the witness only where the
        weight is near zero, so the usual sandwich on the witness's residuals includes the randomness of X.
        """
        from .critical_values import imbens_manski, stoye

        low, high = np.where(signs > 0, self._lo, self._hi), np.where(signs > 0, self._hi, self._lo)
        witnesses = np.stack([low, high])
        scores = (witnesses - witnesses @ self._columns.T @ self._columns) * (self._queries[k] @ self._columns)
        correction = 1.0
        if self._clusters is not None:  # Stata's correction for small samples
            scores = np.stack([np.bincount(self._clusters, end) for end in scores])
            correction = scores.shape[1] / (scores.shape[1] - 1) * (self._rows - 1) / (self._rows - len(self._columns))
        covariance = scores @ scores.T * correction
        errors = np.sqrt(np.diagonal(covariance))
        if not errors.any():
            return np.zeros(2)
        if method == "stoye" and errors.all():
            correlation = float(np.clip(covariance[0, 1] / errors[0] / errors[1], -1, 1))
            return np.asarray(errors * stoye(width, tuple(errors), correlation, level))
        return np.asarray(errors * imbens_manski(width, tuple(errors), level))

    def bootstrap(self, outer: Floats, level: float, draws: int, random: np.random.Generator) -> Floats:
        """The quantile of how far a resample's interval falls short of the sample's, at either finite end."""
        units = np.arange(len(self._lo)) if self._clusters is None else self._clusters
        count = int(units.max()) + 1
        estimate, shortfalls = self._bounds(np.ones(len(units))), np.empty((draws, len(self._queries)))
        for draw in range(draws):
            change = self._bounds(np.bincount(random.integers(count, size=count), minlength=count)[units]) - estimate
            shortfalls[draw] = np.where(np.isinf(outer), 0, change * [[1], [-1]]).max(axis=0, initial=0)
        shortfalls[np.isnan(shortfalls)] = np.inf
        margins = np.sort(shortfalls, axis=0)[math.ceil(level * draws) - 1]
        if np.isinf(margins).any():
            raise InputError("too many resamples are collinear, as when a category is rare; merge it or add rows")
        return np.asarray(margins)

    def _bounds(self, counts: NDArray[np.number]) -> Floats:
        """The ends with each row counted so many times; NaN if that is collinear."""
        counted = self._columns * counts
        values, vectors = np.linalg.eigh(counted @ self._columns.T)
        weights = self._queries @ (vectors / np.where(values > 1e-9, values, np.nan)) @ vectors.T @ counted
        centre, spread = weights @ (self._hi + self._lo) / 2, np.abs(weights) @ (self._hi - self._lo) / 2
        return np.stack([centre - spread, centre + spread])
