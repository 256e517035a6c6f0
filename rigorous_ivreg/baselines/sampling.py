"""Monte Carlo: the envelope of least-squares fits to outcomes drawn within their intervals."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..data.arguments import whole_number
from ..data.columns.exact_columns import ExactColumns
from ..errors import InputError
from ..numerics.binary64 import Floats
from ..numerics.chunks import Ends
from ..terms.basis import Basis
from ..terms.design import Query
from ..terms.formula.formula import Formula
from .linear import LinearProblem
from .model import Baseline, finite_ends

SAMPLINGS = ("uniform", "corner", "latin_hypercube", "sobol")
_CHUNK_CELLS, _HELD_CELLS = 1 << 19, 1 << 23
_SOBOL_ROWS, MOST_SAMPLES = 21_201, 1 << 30


class MonteCarlo(Baseline):
    """The fits are held if they are few. Otherwise each question draws the same ones again from the seed."""

    def __init__(self, problem: LinearProblem, samples: int, sampling: str, seed: int) -> None:
        super().__init__(problem.coding)
        self._problem, self._samples, self._sampling, self._seed = problem, samples, sampling, seed
        with np.errstate(all="ignore"):
            self._held = list(self._fits()) if samples * problem.design.size <= _HELD_CELLS else None

    @cached_property
    def coef(self) -> Ends:
        """The least and the greatest value that each coefficient took."""
        with np.errstate(all="ignore"):
            return self._envelope(Query.coefficients(self._problem.design))

    def _ends(self, X: ExactColumns) -> Ends:
        return self._envelope(self._problem.points(X))

    def _envelope(self, query: Query) -> Ends:
        """Every exact fit lies within the certified bounds, so what lies outside them is rounding error, and is cut."""
        bounds = self._problem.sharp.bounds(query)
        lower, upper = finite_ends(self._approx_envelope(query))
        return np.clip(lower, bounds.lo, bounds.hi), np.clip(upper, bounds.lo, bounds.hi)

    def _approx_envelope(self, query: Query) -> Ends:
        rows = self._problem.approx_queries(query)
        lower, upper = np.full(len(rows), np.inf), np.full(len(rows), -np.inf)
        for fits in self._held or self._fits():
            step = max(_CHUNK_CELLS // len(fits), 1)
            for part in (slice(start, start + step) for start in range(0, len(rows), step)):
                values = rows[part] @ fits.T
                lower[part] = np.minimum(lower[part], values.min(axis=1))
                upper[part] = np.maximum(upper[part], values.max(axis=1))
        return lower, upper

    def _fits(self) -> Iterator[Floats]:
        """Working coefficients, in chunks of shape (samples, p)."""
        data, solution = self._problem.data, self._problem.approx_solution_map()
        lowest, reach = solution @ data.lo, 2 * (solution * (data.hi / 2 - data.lo / 2)).T
        for shares in unit_samples(self._sampling, self._samples, len(data), self._seed):
            yield lowest + shares @ reach


def unit_samples(sampling: str, samples: int, rows: int, seed: int) -> Iterator[Floats]:
    """Points of the unit cube, in chunks of shape (count, rows). All counts but the last are one power of two."""
    random, chunk = np.random.default_rng(seed), 1 << max((_CHUNK_CELLS // rows).bit_length() - 1, 0)
    if sampling == "sobol":
        from scipy.stats import qmc

        sequence = qmc.Sobol(rows, seed=random)
    for start in range(0, samples, chunk):
        count = min(chunk, samples - start)
        if sampling == "uniform":
            yield random.random((count, rows))
        elif sampling == "corner":
            octets = np.frombuffer(random.bytes(-(-count * rows // 8)), np.uint8)
            yield np.unpackbits(octets, count=count * rows).reshape(count, rows).astype(np.float64)
        elif sampling == "latin_hypercube":
            strata = random.permuted(np.tile(np.arange(count), (rows, 1)), axis=1).T
            yield (strata + random.random((count, rows))) / count
        else:
            yield sequence.random(1 << (count - 1).bit_length())[:count]


def monte_carlo(
    X: object,
    y: object,
    samples: int = 10_000,
    sampling: str = "uniform",
    seed: int = 0,
    intercept: bool = True,
    basis: Basis | Formula | None = None,
) -> MonteCarlo:
    """The envelope of least-squares fits to sampled outcomes. It lies inside the certified band, and misses some.

    Memory does not grow with `samples`: above 2²³ coefficients in all, each call of `predict` draws them again.

    Parameters
    ----------
    X, y, intercept, basis
        As for `fit`. Outcomes must be bounded.
    samples
        The number of fits, up to 2³⁰.
    sampling
        "uniform"; "corner", which takes either end of each interval; "latin_hypercube", with one design for each chunk
        of about 2¹⁹ numbers; or "sobol", scrambled, for up to 21,201 rows.
    seed
        Fixes the samples.

    Returns
    -------
    Baseline
        It also has `coef`, the least and the greatest value of each coefficient.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> lower, upper = monte_carlo([0, 1], ri.Interval([0, 2], [1, 3]), sampling="corner").coef
    >>> lower.round(9).tolist(), upper.round(9).tolist()
    ([0.0, 1.0], [1.0, 3.0])
    """
    if sampling not in SAMPLINGS:
        raise InputError(f"sampling must be one of {', '.join(SAMPLINGS)}, not {sampling!r}")
    samples, seed = whole_number(samples, "samples", 1, MOST_SAMPLES), whole_number(seed, "seed", 0)
    problem = LinearProblem(X, y, intercept, basis)
    if sampling == "sobol" and len(problem.data) > _SOBOL_ROWS:
        raise InputError(f"Sobol sampling takes at most {_SOBOL_ROWS:,} rows; use Latin hypercube sampling")
    return MonteCarlo(problem, samples, sampling, seed)
