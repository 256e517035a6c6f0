"""The spellings and flags of laboratories. Each must give its exact ends, on which verdicts rest."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg import InputError, parse_intervals
from rigorous_ivreg.data.columns.exact_columns import ExactColumns
from rigorous_ivreg.data.rows.block import Block
from tests.support import runs


def ends(y):
    lo, hi = Block.checked(ExactColumns.without_columns(len(y)), y, None).exact_ends()
    return list(zip(lo.tolist(), hi.tolist(), strict=True))


def exact(text):
    """From "1:2 :3", where an end that is left out is open."""
    pairs = (pair.split(":") for pair in text.split())
    return [(Fraction(lo) if lo else -math.inf, Fraction(hi) if hi else math.inf) for lo, hi in pairs]


SPELLINGS = {
    ":0.1": ["ND<0.1", "nd (0.1)", "ND(<0.1)", "0.1 U", "0.1UJ", "<0.1 µg/L", "0.1 mg/kg U", "<LOD (0.1)", "ND-0.1"],
    "3.1:3.1": ["3.1 J", "3.1J+", "==3.1", "3.1%", "3.1 kg", "3.1kN", "3.1 U/L", "3.1 CFU/100mL", "3.1 mg/m³"],
    "11.9:12.7": ["12.3(4)", "12.30(40)", "12.3(0.4)", "1.23(4)e1", "12,3(4)", "12.3(4) mm", "(12.3 ± 0.4)%"],
    "1.1:1.5": ["1.2+0.3-0.1", "1.2 +0.3/-0.1", "1.2 (−0.1/+0.3)", "1.2-0.1+0.3 mm"],
    "48:52": ["48-52%", "48% to 52%", "50% ± 2%", "50 mm ± 4%", "[48, 52] mm", "[48%, 52%]", "48 mg/l - 52 mg/L"],
}


@pytest.mark.parametrize(("text", "right"), [(text, right) for right, texts in SPELLINGS.items() for text in texts])
def test_spellings(text, right):
    assert ends(parse_intervals([text])) == exact(right)


SIGNS = ["<=", "==", ">", ">="]


@pytest.mark.parametrize(
    ("values", "options", "right"),
    [
        (["ND", "Not Detected", "<LOQ", "ND<5", "0"], {"detection_limit": "0.1"}, ":0.1 :0.1 :0.1 :5 0:0"),
        (["ND", "2"], {"detection_limit": ["<0.3", None], "radius": [None, "±0.1"]}, ":0.3 1.9:2.1"),
        ([None, "0.05", "0.2", "1"], {"detection_limit": "0.1", "left_censored": [1, 1, 1, 0]}, ":0.1 :0.1 :0.2 1:1"),
        (["ND", "2"], {"keep_missing": True, "limits": (0, 9)}, "0:9 2:2"),
        (["1", "2", "3", "4"], {"left_censored": ["U", "J", "", "Not Detected"]}, ":1 2:2 3:3 :4"),
        (["1", "2", "3"], {"left_censored": (["U", "B", "UJ"], "u")}, ":1 2:2 :3"),
        (["1", "2"], {"right_censored": (np.array([0.0, 1.0]), 0)}, "1: 2:2"),
        (["1", "2"], {"right_censored": ([False, True], 0)}, "1: 2:2"),
        (["1", "2", "3"], {"right_censored": (["0", "", "1"], "0|")}, "1: 2: 3:3"),
        (["8", "0.12", "<=0.06", ">0.12", "≥32"], {"dilutions": True}, "4:8 1/16:1/8 :1/16 1/8: 16:"),
        (["0.016", "0.19", "2/38", "2-4", "(2, 4]"], {"dilutions": True}, "1/128:1/64 0.095:0.19 1:2 1:4 2:4"),
        (["0,12", "<0,5"], {"dilutions": True}, "1/16:1/8 :0.5"),
        (np.float32([0.12]), {"dilutions": True}, "1/16:1/8"),
        ([8] * 4, {"dilutions": True, "left_censored": SIGNS, "right_censored": SIGNS}, ":8 4:8 8: 4:"),
        (["5", "7"], {"minus": ["-0.1", "0"], "plus": ["+0.3", "0.2"]}, "4.9:5.3 7:7.2"),
        (["5", "7"], {"minus": "0.1", "plus": ["0.3", "0.2"]}, "4.9:5.3 6.9:7.2"),
        (["5 mm", "7 mm"], {"radius": ["± 0,1 mm", "+/-0,2"]}, "4.9:5.1 6.8:7.2"),
        (["$4K-$6K/yr", "7", "1 /yr"], {"ignore_suffix": True}, "4000:6000 7:7 1:1"),
        (["0%", "0", "1.5%"], {"rounded": True}, "-0.5:0.5 -0.5:0.5 1.45:1.55"),
        (["$10-20,000"], {"keep_ranges": True, "decimal": "point"}, "10:20000"),
    ],
)
def test_options(values, options, right):
    assert ends(parse_intervals(values, **options)) == exact(right)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (["1", "ND"], {}, "detection_limit"),
        (["1", None], {"left_censored": [0, 1]}, "detection_limit"),
        (["1", "ND"], {"detection_limit": [1, None]}, "fill it in"),
        (["1 mg/L", "ND"], {"detection_limit": ["", "5 ug/L"]}, "different units"),
        (["1 mW", "2 MW"], {"ignore_suffix": True}, "different units"),
        (["1 mg - 2 g"], {}, "different units"),
        (["1 mm"], {"upper": ["2 cm"]}, "different units"),
        (["5 J", "2 kJ"], {"ignore_suffix": True}, "different units"),
        (["500", "2 kg"], {}, "ignore_suffix"),
        *((["0.05", text], {"ignore_suffix": True}, "different scales") for text in ("5%", "5 million", "$5MM")),
        *(([text], {"ignore_suffix": True}, "not a number") for text in ("5 or so", "5 max", "5 x 10", "12 (4)")),
        *(([text], {}, "those ways$") for text in ("TNTC", ">ULOQ", "trace", "run-out", "ND.5")),
        (["50"], {"radius": ["2%"]}, "relative"),
        (["5", "6"], {"minus": ["-1", "1"], "plus": 1}, "above the value"),
        (["5"], {"minus": ["+1"], "plus": 2}, "above the value"),
        (["5"], {"minus": 1, "plus": -1}, "zero or more"),
        (["5"], {"minus": 1}, "go together"),
        (["0"], {"dilutions": True}, "above zero"),
        (["1", "2"], {"right_censored": (["0", ""], 0)}, "neither true nor false"),
        (["1", "2"], {"left_censored": (["<", ">"], "<")}, "for this side"),
        (["1"], {"right_censored": (["a"], "b")}, "marks no row"),
        (["0-9999", "10-19999", "20-29999"], {}, "keep_ranges"),
        (["1000-2000", "2000-3000", "30-4000", "4000-5000"], {}, "row 2.*keep_ranges"),
        (["950", "1.250"], {}, "decimal"),
    ],
)
def test_refusals(values, options, message):
    with pytest.raises(InputError, match=message):
        parse_intervals(values, **options)


@pytest.mark.parametrize(
    ("text", "options"),
    [("0.09(1)", {}), ("0+0.1-0", {}), ("0.1 U", {}), ("ND", {"detection_limit": "0.1"}), ("0.1", {"dilutions": True})],
)
def test_a_verdict_rests_on_the_exact_end(text, options):
    fit = ri.fit([1], parse_intervals([text], limits=(0, 1), **options), intercept=False)
    assert fit.check_band(1, 1, at_most="0.1").verdict == "proved"
    assert fit.check_band(1, 1, at_most="0.0999999999999999999999").verdict == "refuted"


def test_any_text_gives_an_interval_or_an_input_error():
    pieces = [
        *"0159.,-+±%()[];/<>=≥ $€kKmMeUJ∞²ıK",
        "12",
        "000",
        "ND",
        "inf",
        "to",
        "mg/L",
        "e999",
        "1e9999",
        " or more",
    ]
    rng, read = random.Random(16), 0
    for _ in range(runs(600)):
        seed = rng.choice([text for texts in SPELLINGS.values() for text in texts] + [""] * 30)
        cut = rng.randint(0, len(seed))
        text = seed[:cut] + "".join(rng.choices(pieces, k=rng.randint(1, 3))) + seed[cut + rng.randint(0, 2) :]
        flag = rng.choice(["rounded", "dilutions", "ignore_suffix", "keep_ranges"])
        try:
            y = parse_intervals([text], decimal=rng.choice(["point", "comma"]), detection_limit=1, **{flag: True})
        except InputError:
            continue
        assert y.lo[0] <= y.hi[0], text
        read += 1
    assert read > runs(600) // 20
