"""What each basis says of itself holds for its exact values."""

import math
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.data.columns.exact_columns import ExactColumns
from rigorous_ivreg.numerics.precise_arithmetic import EXACT, Arithmetic, to_fraction
from rigorous_ivreg.terms.records import basis_from_record

A, B = Fraction(-1, 4), Fraction(1, 2)


def values(basis, x, arithmetic):
    with arithmetic.active():
        return [term[0] for term in basis._terms(ExactColumns.of_doubles(np.array([[float(x)]])), arithmetic)]


@pytest.mark.parametrize("basis", [ri.Polynomial(1), ri.Polynomial(4), ri.Trigonometric(3)])
def test_a_record_gives_the_basis_back(basis):
    assert basis_from_record(*basis._record().values()) == basis


@pytest.mark.parametrize("degree", [1, 2, 5])
@pytest.mark.parametrize("t", [Fraction(k, 8) for k in range(9)])
def test_powers_are_a_convex_combination_of_their_hull(degree, t):
    basis = ri.Polynomial(degree)
    shares = [math.comb(degree, j) * t**j * (1 - t) ** (degree - j) for j in range(degree + 1)]
    mixed = np.array(shares) @ np.array(basis._range(A, B).hull)
    assert mixed.tolist() == list(map(to_fraction, values(basis, A + t * (B - A), EXACT)))


@pytest.mark.parametrize("t", [k / 8 for k in range(1, 8)])
def test_sines_stay_near_their_chords(t):
    basis, arithmetic = ri.Trigonometric(2), Arithmetic(128)
    left, right, inside = (values(basis, x, arithmetic) for x in (A, B, A + t * (B - A)))
    for a, b, value, stray in zip(left, right, inside, basis._range(A, B).strays, strict=True):
        assert Fraction(arithmetic.up(abs(value - (a + t * (b - a))))) <= stray
