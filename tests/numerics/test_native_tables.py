"""The constants that C compiles, against arb (proofs/native.md)."""

import math

import pytest
from flint import arb

from proofs.gappa import make_tables
from proofs.gappa.source import ARRAYS, CONSTANTS
from rigorous_ivreg.numerics import integer_power
from rigorous_ivreg.numerics.arb_bridge import working_precision

PAIRS = {
    "LN2": (1, lambda k: arb(2).log()),
    "LOG2_E": (1, lambda k: 1 / arb(2).log()),
    "LOG10_E": (1, lambda k: 1 / arb(10).log()),
    "HALF_PI": (1, lambda k: arb.pi() / 2),
    "EXP_STEP": (1, lambda k: arb(2).log() / 256),
    "ANGLE_STEP": (1, lambda k: arb.pi() / 512),
    "EXP_TABLE": (256, lambda k: arb(2) ** arb(k / 256)),
    "LOG_TABLE": (257, lambda k: -arb(256 / (256 + k)).log()),
    "SINE_TABLE": (257, lambda k: arb(k / 512).sin_pi()),
    "ARCTAN_TABLE": (257, lambda k: arb(k / 256).atan()),
}


@pytest.fixture(autouse=True)
def precision():
    with working_precision(300):
        yield


def test_the_file_is_what_the_script_writes():
    assert make_tables.TARGET.read_text(encoding="utf-8") == make_tables.text()
    assert {name for name in ARRAYS if not name.endswith("_SERIES")} == set(PAIRS)  # Gappa checks the series


@pytest.mark.parametrize("name", PAIRS)
def test_pairs_are_within_their_error(name):
    (size, true), values = PAIRS[name], ARRAYS[name]
    assert len(values) == 2 * size
    for k, (hi, lo) in enumerate(zip(values[0::2], values[1::2], strict=True)):
        assert hi + lo == hi
        assert abs(arb(hi) + lo - true(k)) <= CONSTANTS["TABLE_ERROR"] * abs(true(k))


def test_the_entries_that_must_be_exact():
    assert ARRAYS["LOG_TABLE"][-2:] == ARRAYS["LN2"]
    assert ARRAYS["EXP_TABLE"][:2] == ARRAYS["SINE_TABLE"][-2:] == [1, 0]


def test_the_figures_in_the_proofs():
    two = arb(2)
    assert arb(-745).exp() < two**-1074
    assert arb(710).expm1() > two**1024
    assert arb(-CONSTANTS["EXP_LIMIT"]).exp() > 1.4 * two**-1022
    assert arb(CONSTANTS["EXP_LIMIT"]).exp() < two**1022
    assert arb(550).exp() < two**800
    assert max(arb(-37).exp(), 2 * arb(-38).exp()) < two**-53
    assert 1 / -(-two.log() / 512 * 0.9999).expm1() < 742
    assert -(1 - two**-10 + two**-53).log() > two**-10
    assert 1024 * two.log() < 710
    assert (arb.pi() / 512).sin() > 0.006135
    assert (two**-9 * (1 - two**-52)).atan() > 0.001953
    assert arb(2**60).atan() > math.pi / 2


def test_numpy_uses_the_proved_bound():
    for name in ("INTEGER_POWER_ERROR", "LARGEST_EXPONENT"):
        assert getattr(integer_power, name) == CONSTANTS[name]
