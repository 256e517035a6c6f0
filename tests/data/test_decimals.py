"""The vectorised reader against exact rationals (proofs/decimals.md)."""

import itertools
import pickle
import random
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pyarrow as pa
import pytest

from rigorous_ivreg import InputError
from rigorous_ivreg.data.coding.dates import days
from rigorous_ivreg.data.columns.cells import Cells
from rigorous_ivreg.data.numbers import numerals
from rigorous_ivreg.numerics.binary64 import ETA
from rigorous_ivreg.numerics.decimals import Decimals
from rigorous_ivreg.numerics.exact import exact_number, nearest, round_down, round_up
from tests.support import runs

EDGES = """0 -0 0.0 0e5 0e-400 .5 5. +.5e+1 1E3 0.1 0.3 9007199254740993 9007199254740993.0 9007199254740993.001
900719925474099.3e1 9999999999999999999 18446744073709551616 0.5000000000000000000000000 5.000000000000000000e-01
1e22 1e23 1e120 1e121 1e-120 1e-121 4.9e-324 2.4703282292062327e-324 2.4703282292062328e-324 1e-400
2.2250738585072011e-308 1.7976931348623157e308 0.000000000000000000000000000001 1700000000.123 0.9999999999999999999
1.000000000000000111 1.000000000000000112 0.9999999999999999445 0.9999999999999999444 0.00000095367431640625""".split()  # noqa: SIM905


def texts(seed, count):
    """Short and long decimals, doubles written out, and values on and beside the midpoints of doubles."""
    rng = random.Random(seed)

    def one():
        x = rng.gauss(0, 1) * 10.0 ** rng.randint(-8, 18)
        tie = (Decimal(x) + Decimal(np.nextafter(x, np.inf))) / 2
        dyadic = Decimal(rng.randint(-(10**6), 10**6)) / 2 ** rng.randint(0, 18)
        far = f"{rng.randint(1, 10**19)}e{rng.randint(-140, 130)}"
        return rng.choice(
            [f"{x:.{rng.randint(0, 4)}f}", repr(x), f"{x:.18e}", f"{tie:.19g}", str(tie), str(dyadic), far]
        )

    return EDGES + [one() for _ in range(runs(count))]


def cells(values, kind=None):
    return Cells.of_arrow("v", pa.array(values, kind), np.arange(len(values)))


def assert_holds(x, exact):
    for near, tail, error, value in zip(x.near, x.tail, x.error, exact, strict=True):
        if np.isfinite([tail, error]).all():
            assert abs(value - Fraction(near) - Fraction(tail)) <= Fraction(error)
    assert x.round_down().tolist() == list(map(round_down, exact))
    assert x.round_up().tolist() == list(map(round_up, exact))


def assert_invariant(column, exact):
    tails = np.zeros(len(exact)) if column.tail is None else column.tail[0]
    assert column.column(0) == exact
    assert column.near[0].tolist() == list(map(nearest, exact))
    for near, tail, value in zip(map(Fraction, column.near[0]), map(Fraction, tails), exact, strict=True):
        assert abs(value - near - tail) <= Fraction(column.relative_error[0]) * abs(near) + Fraction(ETA)


def test_arrow_rounds_to_nearest():
    sample = texts(1, 20000)
    assert numerals._doubles(cells(sample).values).tolist() == [nearest(Fraction(text)) for text in sample]


def test_arrow_accepts_only_decimals():
    short = ["".join(letters) for n in range(5) for letters in itertools.product("1.e+-", repeat=n)]
    for text in [*short, "0x10", "1_0", "1d5", "1f", "1 0", "١", "nan", "nan(1)", "inf", "1,5", "1e1.5", "1\0"]:
        accepted = numerals._doubles(pa.array([text], pa.large_string())) is not None
        assert accepted == bool(re.fullmatch(numerals.DECIMAL, text)), text


def test_decimals_are_enclosed_and_rounded_tightly():
    sample = [*texts(2, 5000), "1e400", "-1e400"]
    assert_holds(numerals.read_decimals(cells(sample)), list(map(Fraction, sample)))


def test_a_column_keeps_its_invariant():
    sample = texts(3, 5000)
    assert_invariant(numerals.read_column(cells(sample)), list(map(Fraction, sample)))


@pytest.mark.parametrize(("offset", "has_tail"), [(0, False), (1700000000, True)])
def test_a_long_column_has_a_tail_if_it_is_badly_centred(offset, has_tail):
    sample = [f"{offset + i // 1000}.{i % 1000:03}" for i in range(17000)]
    column = numerals.read_column(cells(sample))
    assert (column.tail is not None) == has_tail
    assert_invariant(column, list(map(Fraction, sample)))


def test_doubles_are_recognised():
    assert numerals.read_column(cells(["10.0", "12.5", "-3", "1e22", "6.250000000000000000e-02"])).all_doubles


@pytest.mark.parametrize("kind", [pa.int64(), pa.uint64()])
def test_integers(kind):
    low, high = (0, 2**64) if kind == pa.uint64() else (-(2**63), 2**63)
    rng = random.Random(4)
    sample = [low, high - 1, 2**53 + 1, *(rng.randrange(low, high) >> rng.randrange(20) for _ in range(runs(500)))]
    assert_invariant(numerals.read_column(cells(sample, kind)), sample)


def test_times_of_day():
    rng = random.Random(5)
    ticks = [0, 43200 * 10**9, *(rng.randrange(-(2**62), 2**62) for _ in range(runs(500)))]
    assert_invariant(days(pa.array(ticks, pa.timestamp("ns"))), [Fraction(t, 86400 * 10**9) for t in ticks])


@pytest.mark.parametrize("factor", ["0.05", "1", "0.25", "1e-200", "0.3333333333333333333333333333"])
def test_sums_and_products(factor):
    first = texts(6, 600)
    tenths = [f"{i / 10:.1f}" for i in range(-50, 50)]
    left, right = first + first + tenths, first[::-1] + first + ["0.30"] * 100
    a, b = numerals.read_decimals(cells(left)), numerals.read_decimals(cells(right))
    x, y = list(map(Fraction, left)), list(map(Fraction, right))
    assert_holds(a + b, [p + q for p, q in zip(x, y, strict=True)])
    assert_holds(a + -b, [p - q for p, q in zip(x, y, strict=True)])
    assert_holds(a + -abs(a).times(exact_number(factor)), [p - abs(p) * Fraction(factor) for p in x])
    doubles = [*map(Fraction, a.near)]
    assert_holds(Decimals.of_doubles(a.near) + -b, [p - q for p, q in zip(doubles, y, strict=True)])


def test_ordinary_data_need_no_python(monkeypatch):
    asked = []
    monkeypatch.setattr(numerals, "exact_number", lambda value: asked.append(value) or exact_number(value))
    values = np.random.default_rng(7).normal(size=3000)
    for form in ("{:.1f}", "{:.6f}", "{!r}", "{:.18e}"):
        x = numerals.read_decimals(cells([form.format(value) for value in values.tolist()]))
        tenth = Decimals.of_numbers([Fraction(1, 10)]).take(np.zeros(3000, np.intp))
        assert ((x + -tenth).round_down() < (x + tenth + abs(x).times(Fraction(1, 20))).round_up()).all()
    assert asked == []


def test_a_slice_pickles_alone_and_fingerprints_its_cells():
    column = numerals.read_column(cells([f"0.{i}1" for i in range(5000)]))
    data = pickle.dumps(column[10:12])
    assert len(data) < 2000
    assert pickle.loads(data).column(0) == [Fraction("0.101"), Fraction("0.111")]
    one, other = (numerals.ArrowValues(cells(pair).values) for pair in (["1.1", "23"], ["1.12", "3"]))
    assert one.fingerprint() != other.fingerprint()
    assert one.fingerprint() == one[:1].fingerprint() + one[1:].fingerprint()


@pytest.mark.parametrize("text", ["1e99999", "1e-99999999999999999999", "0e99999999999999999999", "1" * 10001, "1e400"])
def test_enormous_numbers_are_refused_with_their_place(text):
    with pytest.raises(InputError, match=r"row 1, column 'v'.*(limit|range)"):
        numerals.read_column(cells(["1", text]))
