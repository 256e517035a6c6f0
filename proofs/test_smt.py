"""Bit-level lemmas of the rounding layer, in z3's theories of floating point and of the reals.

Constants come from the library. Each lemma has a twin with one false detail, which the solver must refute. A time-out
fails both.
"""

from fractions import Fraction

import numpy as np
import pytest
import z3

from rigorous_ivreg.numerics import error_bounds
from rigorous_ivreg.numerics.binary64 import ETA, TINY, UNIT
from rigorous_ivreg.numerics.blas_product import SUCCESSOR_FACTOR

DOUBLE, NEAREST = z3.Float64(), z3.RNE()
TWINS = pytest.mark.parametrize("true", [True, False], ids=["lemma", "false twin"])


def holds(claim):
    solver = z3.Solver()
    solver.set(timeout=240_000)
    solver.add(z3.Not(claim))
    answer = solver.check()
    assert answer != z3.unknown, solver.reason_unknown()
    return answer == z3.unsat


def double(value):
    """The very bits of a Python float."""
    return z3.simplify(z3.fpBVToFP(z3.BitVecVal(int(np.float64(value).view(np.uint64)), 64), DOUBLE))


def finite(x):
    return z3.Not(z3.Or(z3.fpIsInf(x), z3.fpIsNaN(x)))


@TWINS
def test_the_successor_factor(true):
    """A10, for all binary64: a positive normal number times 1 + 2u reaches its successor. A subnormal one does not."""
    c = z3.FP("c", DOUBLE)
    normal = z3.And(finite(c), z3.fpGEQ(c, double(TINY if true else ETA)))
    assert holds(z3.Implies(normal, z3.fpGT(z3.fpMul(NEAREST, c, double(SUCCESSOR_FACTOR)), c))) is true


@TWINS
def test_one_step_in_the_bits_is_the_predecessor(true):
    """The step of F3, for all binary64 but +0, −∞ and NaN. The twin lets +0 in."""
    bits, other = z3.BitVec("bits", 64), z3.FP("other", DOUBLE)
    x, stepped = (z3.fpBVToFP(b, DOUBLE) for b in (bits, bits + z3.If(bits < 0, z3.BitVecVal(1, 64), -1)))
    allowed = z3.And(z3.Not(z3.fpIsNaN(x)), z3.fpGT(x, double(-np.inf)), bits != 0 if true else True)
    claim = z3.And(z3.fpLT(stepped, x), z3.Not(z3.And(z3.fpLT(stepped, other), z3.fpLT(other, x))))
    assert holds(z3.Implies(allowed, claim)) is true


@TWINS
def test_the_guard_tells_the_rounding_modes_apart(true):
    """F1: of the four modes of hardware, only rounding to nearest passes both sums. The twin drops the second sum."""
    mode, one = z3.Const("mode", NEAREST.sort()), double(1)
    stays, moves = (z3.fpAdd(mode, one, double(share * UNIT)) == one for share in (0.5, 1.5))
    passes = z3.And(stays, z3.Not(moves)) if true else stays
    assert holds(z3.Implies(mode != z3.RNA(), passes == (mode == NEAREST))) is true


@TWINS
def test_the_reduction_modulo_two_is_exact(true):
    """D3, for all binary64: x − 2·rint(x/2) lies in [−1, 1] and rounds nothing. With floor for rint it would round."""
    x = z3.FP("x", DOUBLE)
    even = z3.fpMul(
        NEAREST, double(2), z3.fpRoundToIntegral(NEAREST if true else z3.RTN(), z3.fpMul(NEAREST, double(0.5), x))
    )
    down, up = (z3.fpSub(mode, x, even) for mode in (z3.RTN(), z3.RTP()))
    assert (
        holds(z3.Implies(finite(x), z3.And(z3.fpEQ(down, up), z3.fpLEQ(z3.fpAbs(up), double(1 if true else 2)))))
        is true
    )


U = z3.RealVal(Fraction(UNIT))


def theta(k):
    return k * U / (1 - k * U)


def gamma(k):
    return k * U / (1 - 2 * k * U)


@TWINS
def test_the_weighting_constant(true):
    """S1, with the library's γ."""
    two, last = (z3.RealVal(Fraction(error_bounds.gamma(k))) for k in (2, 5 if true else 3))
    assert holds(((1 + two) * U + two) * (1 + U) + U <= last) is true


@TWINS
def test_the_prefix_sum_constant(true):
    """S10, for every depth."""
    d = z3.Real("d")
    claim = 3 * theta(d) + theta(3) * (1 + 3 * theta(d)) + 4 * U <= gamma(3 * d + (9 if true else 6))
    assert holds(z3.Implies(z3.And(d >= 1, 4 * (3 * d + 9) * U <= 1), claim)) is true
