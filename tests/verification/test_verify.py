"""The oracle, `verify`, `crosscheck` and the self-test."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

import rigorous_ivreg as ri
from rigorous_ivreg.interval import Bounds
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.verification import ExactRegion, crosscheck, self_test, verify
from rigorous_ivreg.verification.case_kinds import KINDS
from tests.support import runs
from tests.training.exact import rational

rng = np.random.default_rng(0)
X = rng.normal(size=(40, 2))
Y = ri.Interval.from_midrad(rng.normal(size=40) + X[:, 0], 0.5)


def test_the_oracle_agrees_with_a_separate_fit_at_every_corner():
    for seed in range(runs(6)):
        rng = np.random.default_rng(seed)
        x, lower = [Fraction(int(v), 3) for v in rng.permutation(9)[:5]], rng.integers(-5, 5, 5) / 4
        upper, weights, ridge = lower + rng.integers(0, 3, 5), rng.integers(1, 4, 5).tolist(), Fraction(seed % 2, 10)
        region = ExactRegion(x, ri.Interval(lower, upper), True, ri.Polynomial(2), weights, ridge)
        A, W = sympy.Matrix([[1, v, v * v] for v in x]), sympy.diag(*weights)
        normal = A.T * W * A + sympy.diag(0, ridge, ridge)
        fits = [
            normal.LUsolve(A.T * W * sympy.Matrix(rational(y)))
            for y in itertools.product(*zip(lower, upper, strict=True))
        ]
        values = np.array([[Fraction(t.p, t.q) for t in theta] for theta in fits])
        assert region.coef == list(zip(values.min(axis=0), values.max(axis=0), strict=True))
        at_two = values @ [1, 2, 4]
        assert region.band([2]) == [region.contrast([1, 2, 4])] == [(at_two.min(), at_two.max())]
        assert [region.influence([1, 2, 4]) @ rational(y) for y in region.witness([1, 2, 4])] == [
            at_two.min(),
            at_two.max(),
        ]


FITS = {
    "sharp": (lambda: ri.fit(X, Y, weights=np.arange(40), ridge=1), True),
    "sines": (lambda: ri.fit(X, Y, basis=ri.Trigonometric(1)), False),
    "short run": (lambda: ri.fit_slinn(X, Y, 5, momentum=0.5, batch_size=15), True),
    "converged run": (lambda: ri.fit_slinn(X + 50, Y, momentum=0.9), False),
    "decaying run": (lambda: ri.fit_slinn(X, Y, 300, momentum=0.9, batch_size=15, decay_rate=0.5), False),
    "joint": (lambda: ri.fit_network(X, Y, 3, epochs=100, batch_size=15), False),
    "two-stage": (lambda: ri.fit_network(X, Y, 3, training="two_stage", epochs=10), False),
}


@pytest.mark.parametrize("name", FITS)
def test_verify_passes_sound_fits_and_fails_others(name):
    make, exact = FITS[name]
    fit = make()
    report, (lo, hi, slack) = verify(fit), (fit.coef.lo, fit.coef.hi, fit.slack)
    assert (report.status, report.exact, "not proof" in str(report)) == ("passed", exact, not exact)
    assert 0 < report.relative_excess < 1e-8
    model_of(fit).coef = Bounds._proved(lo + 1.01 * slack, hi, slack)
    assert (verify(fit).status, "misses" in verify(fit).detail) == ("failed", True)
    model_of(fit).coef = Bounds._proved(lo, hi + 2 * slack, slack)
    assert "exceeds its slack" in verify(fit).detail


def test_what_is_too_costly_or_not_held_is_not_checked():
    for report in (verify(ri.fit(X, Y), seconds=1e-6), verify(ri.fit_blocks([(X, Y)]))):
        assert (report.status, bool(report), report.excess) == ("not checked", False, None)


def test_crosscheck_tells_sound_from_loose_from_wrong():
    fit, region = ri.fit(X, Y), ExactRegion(X, Y)
    lo, hi = np.array(region.coef).T
    sharp, loose, wrong = crosscheck(fit, lo - [0, Fraction(1, 4), 0], hi - [0, 0, Fraction(1, 100)])
    assert (sharp.verdict, sharp.loose, loose.verdict, loose.loose) == ("sound", (0, 0), "sound", (0.25, 0))
    assert (wrong.verdict, wrong.miss) == ("wrong", pytest.approx(0.01))
    assert Y.contains(wrong.outcomes).all()
    assert region.influence([0, 0, 1]) @ np.array(list(map(Fraction, wrong.exact_outcomes))) == hi[2]
    (hair,) = crosscheck(fit, lo[1] + Fraction(1, 10**30), hi[1], names=["x1"])
    assert (hair.verdict, hair.refuted) == ("rounding miss", True)
    assert {f.verdict for f in crosscheck(fit, fit.band(X[:3]), X_new=X[:3])} == {"sound"}


def test_printed_digits_are_allowed_for():
    fit = ri.fit([0, 3], ri.Interval([0, 0], [0, 1]))  # the slope is in [0, 1/3]

    def verdict(upper, **printed):
        return crosscheck(fit, 0, upper, names=["x"], **printed)[0].verdict

    assert [verdict("0.333"), verdict("0.333", digits=3), verdict("0.333", digits=4)] == [
        "wrong",
        "sound as printed",
        "wrong",
    ]
    assert [verdict("0.3", decimals=1), verdict("0.2", decimals=1), verdict("0.4", decimals=1)] == [
        "sound as printed",
        "wrong",
        "sound",
    ]
    assert verdict(1 / 3) == "rounding miss"


def test_estimates_open_ends_and_inexact_fits():
    fit = ri.fit([0, 0, 1, 1], ri.Interval([0, 1, 2, 3], [1, 2, 3, math.inf]))
    assert [f.verdict for f in crosscheck(fit, [1.6, 1e9])] == ["wrong", "possible"]
    sound, finite = crosscheck(fit, [0, 0], [2, 1e300])
    assert (sound.verdict, finite.verdict, finite.miss, finite.outcomes[3]) == ("sound", "wrong", math.inf, math.inf)
    sines = ri.fit(X[:, 0], Y, basis=ri.Trigonometric(1))
    findings = crosscheck(sines, sines.coef.lo + sines.slack * [0, 0.5, 1e9], sines.coef.hi)
    assert [f.verdict for f in findings] == ["sound", "undecided", "wrong"]
    with pytest.raises(ri.InputError, match="3 claims"):
        crosscheck(sines, [0], [1])


def test_the_self_test_passes_and_repeats():
    result = self_test(runs(100), seed=1)
    assert result, result.failures
    assert len(result.counts) == len(KINDS) + 1
    assert all(row.get("passed") for row in result.counts.values())
    assert self_test(3, 1, 17) == self_test(3, 1, 17)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_printed_power_of_ten_hides_less_on_the_side_of_zero(sign):
    def verdict(end, *claim):
        fit = ri.fit(None, ri.Interval(*([v] for v in sorted([sign * Fraction(end), sign * 20]))))
        return crosscheck(fit, *sorted(sign * v for v in claim), digits=2)[0].verdict

    assert [verdict(end, 10, 20) for end in ("9.51", "9.94", "9.95")] == ["wrong", "wrong", "sound as printed"]
    assert [verdict(end, 10) for end in ("10.4", "10.6")] == ["possible as printed", "wrong"]


def test_features_that_differ_only_in_their_170th_digit():
    fit = ri.fit_network([0, 1e-170, 3e-170], [0, 1, 3], hidden=1, epochs=1, scale=False, training="two_stage")
    assert verify(fit).status == "passed"


def test_a_tolerance_allows_rounding_and_no_more():
    fit = ri.fit([0, 3], ri.Interval([0, 0], [0, 1]))  # the slope is in [0, 1/3], and so its scale is 1/3

    def finding(*claim, tolerance="1e-9"):
        return crosscheck(fit, *claim, names=["x"], tolerance=tolerance)[0]

    allowed, edge = finding(0, 1 / 3), (1 - Fraction(1, 10**9)) / 3
    assert (allowed.verdict, allowed.refuted, 0 < allowed.miss < 1e-16) == ("within tolerance", False, True)
    assert [finding(0, end).verdict for end in (1, edge, edge - Fraction(1, 10**30))] == [
        "sound",
        "within tolerance",
        "wrong",
    ]
    assert [finding(x).verdict for x in (0.2, -1e-12, -1e-6)] == ["possible", "within tolerance", "wrong"]
    for bad in (-1, math.nan, math.inf, "much"):
        with pytest.raises(ri.InputError, match="tolerance"):
            finding(0, 1, tolerance=bad)
