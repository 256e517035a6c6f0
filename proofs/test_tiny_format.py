"""The error-free transformations, run from the library's own code on every pair of numbers of a tiny format.

SMT solvers time out on these even in binary16. The proofs for binary64 are cited in floating-point.md; this checks
that the code is the cited algorithm, and that the conditions on underflow and overflow are needed and are enough.
"""

import numpy as np
import pytest

from rigorous_ivreg.numerics import binary64, error_free

TWINS = pytest.mark.parametrize("true", [True, False], ids=["lemma", "false twin"])

LEAST, LIMIT = -12, 10
"""The smallest number is 2**LEAST, and 2**LIMIT overflows. Binary64 holds all sums and products of these exactly."""


class Tiny:
    """An array whose operations round to nearest, ties to even, with gradual underflow and overflow."""

    def __init__(self, exact, precision):
        spacing = np.ldexp(1.0, np.maximum(np.frexp(exact)[1] - precision, LEAST))
        rounded = np.rint(exact / spacing) * spacing
        self.value, self.precision = (
            np.where(np.abs(rounded) >= 2.0**LIMIT, np.copysign(np.inf, exact), rounded),
            precision,
        )

    def __add__(self, other):
        return Tiny(self.value + other.value, self.precision)

    def __sub__(self, other):
        return Tiny(self.value - other.value, self.precision)

    def __mul__(self, other):
        return Tiny(self.value * getattr(other, "value", other), self.precision)


@pytest.fixture(params=[5, 6])
def precision(request):
    return request.param


@pytest.fixture
def pairs(precision):
    numbers = np.unique(
        np.outer(np.arange(1 - 2**precision, 2**precision), 2.0 ** np.arange(LEAST, LIMIT - precision + 1))
    )
    with np.errstate(invalid="ignore"):
        yield [Tiny(grid.ravel(), precision) for grid in np.meshgrid(numbers, numbers)]


def splitter(precision):
    return 2.0 ** -(-precision // 2) + 1


def smallest_safe_product(precision, eta):
    return 2.0 ** (2 * precision) * eta


def test_the_librarys_constants_follow_the_same_formulas():
    assert splitter(53) == error_free.SPLITTER
    assert smallest_safe_product(53, binary64.ETA) == error_free.SMALLEST_SAFE_PRODUCT


@TWINS
def test_the_error_of_one_rounding(pairs, precision, true):
    """F1. The twin leaves out the underflow term."""
    a, b = pairs

    def within(exact, result, underflow):
        bound = 2.0**-precision * np.minimum(np.abs(exact), np.abs(result)) + underflow
        return np.all(np.isinf(result) | (np.abs(result - exact) <= bound))

    assert within(a.value + b.value, (a + b).value, 0)
    assert within(a.value * b.value, (a * b).value, 2.0**LEAST / 2 if true else 0) == true


@TWINS
def test_two_sum(pairs, true):
    """F9. The twin asks only that the sum be finite."""
    a, b = pairs
    total, error = (part.value for part in error_free.two_sum(a, b))
    assert np.all((total + error == a.value + b.value) | ~np.isfinite(error if true else total)) == true


@TWINS
def test_two_product(pairs, precision, true):
    """F6. The twin asks only that the product be normal."""
    a, b = pairs
    product, error = (part.value for part in error_free.two_product(a, b, splitter(precision)))
    least = smallest_safe_product(precision, 2.0**LEAST) if true else 2.0 ** (LEAST + precision - 1)
    safe = np.isfinite(error) & (np.abs(product) >= least)
    assert safe.mean() > 0.1
    assert np.all((product + error == a.value * b.value)[safe]) == true


@TWINS
def test_the_side_of_a_quotient(pairs, precision, true):
    """F8. The twin splits in the wrong place."""
    a, b = pairs
    quotient = Tiny(a.value / np.where(b.value == 0, 1, b.value), precision)
    product, excess = (
        part.value for part in error_free.product_excess(quotient, b, a, splitter(precision) if true else 3.0)
    )
    safe = np.isfinite(excess) & (np.abs(product) >= smallest_safe_product(precision, 2.0**LEAST))
    assert safe.mean() > 0.1
    assert np.all((np.sign(excess) == np.sign(quotient.value * b.value - a.value))[safe]) == true
