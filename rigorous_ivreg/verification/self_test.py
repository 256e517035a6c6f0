"""`self_test`: random configurations on this machine and its BLAS, each held against an independent computation."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..data.arguments import whole_number
from ..errors import CertificationError, InputError
from ..interval import Interval
from ..numerics.environment import require_ieee_blas
from ..regression.least_squares.fit import fit
from ..results.fit import Fit
from ..training import fit_network, fit_slinn
from .oracle import ExactRegion
from .random_cases import random_model, random_problem, random_training
from .verify import verify

Outcome = tuple[str, str]
"""A status, and the detail of a failure."""


@dataclass(frozen=True)
class SelfTest:
    """The outcome of `self_test`. It is true if some cases passed and none failed.

    Attributes
    ----------
    counts
        For each kind of case, how many "passed", "failed", were "not checked", or were rightly "refused": a collinear
        design, or a rank that a fixed precision could not prove.
    failures
        One line for each failed case, with its number.
    """

    counts: dict[str, dict[str, int]]
    failures: tuple[str, ...]

    def __bool__(self) -> bool:
        return not self.failures and any(row.get("passed") for row in self.counts.values())


def self_test(cases: int = 1000, seed: int = 0, first: int = 0, progress: bool = False) -> SelfTest:
    """Run the cases numbered from `first`. Each depends only on `seed` and its number, so it can be run alone."""
    require_ieee_blas()
    seed, first = whole_number(seed, "seed", 0), whole_number(first, "first", 0)
    numbers: Iterable[int] = range(first, first + whole_number(cases, "cases", 1))
    if progress:
        from tqdm import tqdm

        numbers = tqdm(numbers, unit="case", delay=1, leave=False)
    counts: dict[str, Counter[str]] = {kind: Counter() for kind in _KINDS}
    failures = []
    for number in numbers:
        kind = "long table" if number % 500 == 99 else _CYCLE[number % len(_CYCLE)]
        try:
            status, detail = _KINDS[kind](np.random.default_rng([seed, number]))
        except Exception as error:  # a crash is a finding too, and must not lose the cases before it
            status, detail = "failed", f"it raised {error!r}"
        counts[kind][status] += 1
        if status == "failed":
            failures.append(f"case {number} ({kind}): {detail}")
    return SelfTest({kind: dict(row) for kind, row in counts.items() if row}, tuple(failures))


def _checked(result: Fit, points: object, tight: bool) -> Outcome:
    report = verify(result, points)
    if report and tight and (report.relative_excess or 0) > 1e-9 and (report.excess or 0) > 1e-323:
        return "failed", f"the excess is {report.relative_excess:.2g} of the scale, above the tolerance"
    return report.status, report.detail


def _sharp(precision: str | int, rows: tuple[int, int] = (7, 40), rational: bool = True) -> Callable[..., Outcome]:
    def case(random: np.random.Generator) -> Outcome:
        n = int(random.integers(*rows))
        (X, y, points), model = random_problem(random, n, rational), random_model(random, n, rational)
        try:
            return _checked(fit(X, y, precision=precision, **model), points, precision == "auto")
        except InputError as error:
            try:
                ExactRegion(X, y, **model)
            except InputError:
                return "refused", ""
            return "failed", f"it refused a sound problem: {error}"
        except CertificationError:
            if precision == "auto":
                raise
            return "refused", ""

    return case


def _slinn(random: np.random.Generator) -> Outcome:
    X, y, points = random_problem(random, n := int(random.integers(4, 12)), open_ended=False)
    init = Interval(-random.random(), random.random()) if random.integers(2) else None
    return _checked(fit_slinn(X, y, init=init, **random_training(random, n)), points, True)


def _network(random: np.random.Generator) -> Outcome:
    X, y, points = random_problem(random, n := int(random.integers(4, 12)), open_ended=False)
    activation, training = (str(random.choice(names)) for names in (["tanh", "sigmoid"], ["joint", "two_stage"]))
    network = fit_network(X, y, 2, activation, training, **random_training(random, n))
    return _checked(network, points, training == "two_stage")


def _intervals(random: np.random.Generator) -> Outcome:
    """The four operations and the matrix product, at corners of random intervals across the range of doubles."""
    ends = np.sort(np.ldexp(random.normal(size=(2, 2, 4, 4)), random.integers(-1040, 1000, (2, 1, 1, 1))), axis=1)
    ends = ends[:, [0, 0]] if random.integers(2) else ends
    a, b = (Interval(*pair) for pair in ends)
    corners = np.where(random.integers(2, size=(2, 4, 4)), ends[:, 0], ends[:, 1])
    x, y = np.vectorize(Fraction, otypes=[object])(corners)
    for name, result, exact in (
        ("+", a + b, x + y),
        ("-", a - b, x - y),
        ("*", a * b, x * y),
        ("/", a / b, x / y),
        ("@", a @ b, x @ y),
    ):
        if not np.all((result.lo.astype(object) <= exact) & (exact <= result.hi.astype(object))):
            return "failed", f"{name} leaves out an exact value"
    return "passed", ""


_KINDS: dict[str, Callable[[np.random.Generator], Outcome]] = {
    "sharp, doubles": _sharp("double"),
    "sharp, auto": _sharp("auto"),
    "sharp, arb": _sharp(96),
    "trigonometric": _sharp("double", (7, 14), rational=False),
    "long table": _sharp("double", (9000, 30000)),
    "slinn": _slinn,
    "network": _network,
    "intervals": _intervals,
}
_CYCLE = ["sharp, doubles", "sharp, auto"] * 7 + [
    "sharp, arb",
    "trigonometric",
    "slinn",
    "slinn",
    "network",
    "intervals",
]
