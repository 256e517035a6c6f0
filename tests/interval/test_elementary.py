import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx
from mpmath import mp

from rigorous_ivreg import CertificationError, InputError, Interval
from rigorous_ivreg.interval.operations.point_values import enclose
from tests.interval.oracle import EMPTY, ETA, INF, MAX, doubles, ends, outward
from tests.support import runs

# Each function, its second opinion, and the arguments on which the two are compared.
FUNCTIONS = {
    "exp": (np.exp, mp.exp, -800, 800),
    "exp2": (np.exp2, lambda x: 2**x, -1100, 1100),
    "expm1": (np.expm1, mp.expm1, -800, 800),
    "log": (np.log, mp.log, ETA, MAX),
    "log2": (np.log2, lambda x: mp.frexp(x)[1] - 1 + mp.log(2 * mp.frexp(x)[0], 2), ETA, MAX),
    "log10": (np.log10, mp.log10, ETA, MAX),
    "log1p": (np.log1p, mp.log1p, -1 + 2**-53, MAX),
    "arcsin": (np.arcsin, mp.asin, -1, 1),
    "arccos": (np.arccos, mp.acos, -1, 1),
    "arctan": (np.arctan, mp.atan, -MAX, MAX),
    "sinh": (np.sinh, mp.sinh, -800, 800),
    "cosh": (np.cosh, mp.cosh, 0, 800),
    "tanh": (np.tanh, mp.tanh, -800, 800),
    "arcsinh": (np.arcsinh, mp.asinh, -MAX, MAX),
    "arccosh": (np.arccosh, mp.acosh, 1, MAX),
    "arctanh": (np.arctanh, mp.atanh, -1 + 2**-53, 1 - 2**-53),
    "sigmoid": (Interval.sigmoid, lambda x: 1 / (1 + mp.exp(-x)), -800, 800),
}


@pytest.fixture(autouse=True)
def high_precision():
    with mp.workprec(3400):
        yield


def around(values):
    exact = [int(mp.sign(v)) * Fraction(int(v.man)) * Fraction(2) ** int(v.exp) for v in map(mp.mpf, values)]
    return outward(min(exact), max(exact))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_monotone_functions_are_tightest(name):
    ours, reference, least, most = FUNCTIONS[name]
    points = doubles(np.random.default_rng(5), runs(100))
    points = np.concatenate([points[(least <= points) & (points <= most)], [least, most]])
    values = [reference(mp.mpf(point)) for point in points]
    assert ends(ours(Interval(points))) == [around([value]) for value in values]
    spans = Interval(points[1:]).hull(points[:-1])
    assert ends(ours(spans)) == [around(values[i : i + 2]) for i in range(len(spans))]


@pytest.mark.parametrize("name", ["sin", "cos", "tan"])
def test_periodic_functions_are_tightest(name):
    rng = np.random.default_rng(6)
    near_turns = rng.integers(-9, 9, runs(50)) * (math.pi / 2)
    starts = np.concatenate([doubles(rng, runs(50)), near_turns, [6381956970095103 * 2.0**797]])
    x = Interval(starts, starts + rng.choice([0, 1e-15, math.pi / 2, 1, math.pi, 6, 6.9], len(starts)))
    for (lo, hi), got in zip(ends(x), ends(getattr(np, name)(x)), strict=True):
        turns = range(int(mp.ceil(lo / (mp.pi / 2))), int(mp.floor(hi / (mp.pi / 2))) + 1)
        inner = {"sin": {1: 1, 3: -1}, "cos": {0: 1, 2: -1}, "tan": {}}[name]
        values = [getattr(mp, name)(end) for end in (lo, hi)] + [inner[k % 4] for k in turns if k % 4 in inner]
        assert got == ((-INF, INF) if name == "tan" and any(k % 2 for k in turns) else around(values))


@pytest.mark.parametrize("n", [-8, -3, -2, -1, 0, 1, 2, 3, 4, 7])
def test_integer_powers_are_tightest(n):
    rng = np.random.default_rng(7)
    x = Interval(doubles(rng, runs(150))).hull(doubles(rng, runs(150)))
    for (lo, hi), got in zip(ends(x), ends(x**n), strict=True):
        values = [Fraction(end) ** n for end in (lo, hi) if end or n >= 0]
        if lo <= 0 <= hi and n:
            values += [0] if n > 0 else [INF] * (hi > 0) + [(-INF if n % 2 else INF)] * (lo < 0)
        assert got == (outward(min(values), max(values)) if values else EMPTY)


def test_real_powers_are_tightest():
    rng = np.random.default_rng(8)
    x, y = (
        Interval(*np.sort(draw((2, runs(60))), axis=0))
        for draw in (lambda n: rng.lognormal(0, 3, n), rng.standard_normal)
    )
    for bases, exponents, got in zip(ends(x), ends(y), ends(x**y), strict=True):
        assert got == around([mp.mpf(base) ** exponent for base in bases for exponent in exponents])
    assert ends(Interval(1e300) ** Fraction(1, 3)) == around([mp.cbrt(1e300)])


@pytest.mark.parametrize(
    ("result", "wanted"),
    [
        (np.exp(Interval(3.4585)), (31.769286826103926, 31.76928682610393)),
        (np.exp(Interval(800)), (MAX, INF)),
        (np.exp(Interval(-MAX)), (0, ETA)),
        (np.exp(Interval(-INF, 0)), (0, 1)),
        (np.expm1(Interval(-INF, INF)), (-1, INF)),
        (np.sinh(Interval(-MAX)), (-INF, -MAX)),
        (np.cosh(Interval(-1, MAX)), (1, INF)),
        (np.tanh(Interval(MAX)), (1 - 2**-53, 1)),
        (Interval(-INF, INF).sigmoid(), (0, 1)),
        (np.log(Interval(-1, 1)), (-INF, 0)),
        (np.log(Interval(-1, 0)), EMPTY),
        (np.log1p(Interval(-1, INF)), (-INF, INF)),
        (np.arctanh(Interval(1, 2)), EMPTY),
        (np.arccosh(Interval(-INF, INF)), (0, INF)),
        (np.arctan(Interval(0, INF)), (0, math.nextafter(math.pi / 2, 2))),
        (np.tan(Interval(6.638314112824137, 8.38263151220128)), (-INF, INF)),
        (np.sin(Interval(-math.pi, 0)), (-1, 0)),
        (np.cos(Interval(MAX, INF)), (-1, 1)),
        (np.sin(Interval.empty()), EMPTY),
        (Interval(-4.5, -0.5) ** 3, (-91.125, -0.125)),
        (Interval(-2) ** 3.0, (-8, -8)),
        (Interval(-2) ** Interval(3), EMPTY),
        (Interval(-8, 8) ** Fraction(1, 3), (0, 2)),
        (Interval(81) ** "0.25", (3, 3)),
        (Interval(0, 1) ** Interval(-1, 0), (1, INF)),
        (Interval(-1, 0.5) ** (10**5000 + 1), (-1, ETA)),
        (Interval(1 + 2**-52) ** 10**5000, (MAX, INF)),
        (Interval(1 - 2**-53) ** -MAX, (MAX, INF)),
    ],
)
def test_known_values(result, wanted):
    assert ends(result) == wanted


def test_exact_values_are_exact():
    k = np.arange(-1074, 1024)
    powers = np.ldexp(1.0, k)
    assert np.exp2(Interval(k)).equals(powers).all()
    assert np.log2(Interval(powers)).equals(k).all()
    assert np.log10(Interval([10**i for i in range(23)])).equals(range(23)).all()
    assert (Interval(3) ** np.arange(34)).equals(3 ** np.arange(34)).all()


def test_a_fraction_as_the_base_is_not_rounded():
    assert (Fraction(1, 3) ** Interval(1)).contains(Fraction(1, 3))


def test_bad_exponents_are_refused():
    for exponent in (INF, math.nan, [1, 2, 3]):
        with pytest.raises(InputError, match=r"not finite|broadcast"):
            Interval([1, 2]) ** exponent


def test_a_value_that_arb_cannot_narrow_is_refused():
    with pytest.raises(CertificationError, match="last bit"):
        enclose(lambda: arb(1, 1e-10))


def test_the_callers_arb_precision_neither_matters_nor_changes(monkeypatch):
    wanted = np.sin(Interval(1e22))
    monkeypatch.setattr(ctx, "prec", 5)
    assert np.sin(Interval(1e22)).equals(wanted)
    assert ctx.prec == 5
