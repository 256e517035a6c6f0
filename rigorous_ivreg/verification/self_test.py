"""`self_test`: random configurations on this machine and its BLAS, each held against an independent computation."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..data.arguments import whole_number
from ..errors import CertificationError, InputError
from ..interval import Interval
from ..numerics.environment import require_ieee_blas
from ..progress import counted
from ..results.fit import model_of
from .case_kinds import KINDS, Case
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
    numbers = counted(range(first, first + whole_number(cases, "cases", 1)), "case", progress)
    counts: dict[str, Counter[str]] = {kind: Counter() for kind in (*KINDS, "intervals")}
    failures = []
    for number in numbers:
        kind, random = kind_of(number), np.random.default_rng([seed, number])
        try:
            status, detail = _intervals(random) if kind == "intervals" else run_case(KINDS[kind](random))
        except Exception as error:  # a crash is a finding too, and must not lose the cases before it
            status, detail = "failed", f"it raised {error!r}"
        counts[kind][status] += 1
        if status == "failed":
            failures.append(f"case {number} ({kind}): {detail}")
    return SelfTest({kind: dict(row) for kind, row in counts.items() if row}, tuple(failures))


def kind_of(number: int) -> str:
    """Costly kinds come less often, but each comes among the first 100 cases."""
    for kind, (period, place) in _RARER.items():
        if number % period == place:
            return kind
    return "sharp, auto" if number % 2 else "sharp, doubles"


def run_case(case: Case) -> Outcome:
    try:
        result = case.make()
        report = verify(result, case.points)
    except InputError as error:
        return ("refused", "") if case.is_collinear() else ("failed", f"it refused a sound problem: {error}")
    except CertificationError:
        if not case.may_give_up:
            raise
        return "refused", ""
    if case.ends is not None and case.ends != [side.tolist() for side in model_of(result).source.held().known_ends()]:
        return "failed", "it misread a decimal outcome"
    if report and case.tight and (report.relative_excess or 0) > 1e-9 and (report.excess or 0) > 1e-323:
        return "failed", f"the excess is {report.relative_excess:.2g} of the scale, above the tolerance"
    return report.status, report.detail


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


_RARER = {
    "long table": (10_000, 99),
    "interval predictors": (2000, 98),
    "quantile": (500, 97),
    "network": (200, 96),
    "slinn": (100, 95),
    "trigonometric": (100, 94),
    "absorbed": (100, 93),
    "smoother": (100, 92),
    "formula": (50, 41),
    "sharp, arb": (50, 40),
    "intervals": (20, 19),
    "decimals": (10, 7),
}
"""A case is of the first kind whose period leaves this remainder of its number."""
