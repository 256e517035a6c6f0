"""`parse_intervals`: each spelling gives the tightest doubles around its exact ends."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from rigorous_ivreg import InputError, Interval
from rigorous_ivreg.data.parse import parse_intervals

SPELLINGS = {
    ("1", "2"): ["[1, 2]", "[1,2]", "(1, 2]", "]1; 2[", "1-2", "1 – 2", "1—2", "1 TO 2", "between 1 and 2", "[1-2]"],
    ("-5", "-3"): ["-5 to -3", "-5--3", "−5 – −3", "[-5,-3]", "-$5 to $-3"],
    ("-5", "3"): ["-5-3", "-5 - 3", "from -5 to +3"],
    ("0.001", "0.002"): ["1e-3-2e-3", "1E-3 - .002"],
    ("3.25", "3.75"): ["3.5 ± 0.25", "3.5 +/- 0.25", "3.5+-0.25", "3,5 ± 0,25", "[3,25; 3,75]", "3,25-3,75"],
    ("-2.2", "-1.8"): ["-2 ± 10%"],
    ("-inf", "0.1"): ["<0.1", "< 0.1", "<=0.1", "≤0.1", "Lt .1", "under 0.1", "0.1 or less", "(-Inf, 0.1]", "<0,1"],
    ("32", "inf"): ["≥32", ">32", ">= 32", "32+", "32 or more", "32 and over", "[32, Inf)", "32 to ∞"],
    ("8000", "9999"): ["$8000 to 9999", "$8,000 - $9,999", "8 000–9 999 €", "8'000-9'999", "[$8,000, $9,999]"],
    ("53000", "91500"): ["$53K-$91.5K", "53k - 91.5k"],
    ("500", "1200000"): ["$500-$1.2M"],
    ("0.1", "0.1"): ["0.1", " 0.1\xa0", "=0.1", "$0.1", "0,1", "1e−1"],
    ("1234.5", "1234.5"): ["1,234.5", "1.234,5", "1 234,5"],
    ("1234567", "1234567"): ["1,234,567", "1.234.567"],
    ("1", "234"): ["[1,234]"],
    ("1.234", "1.234"): ["1.234"],
}


def same(a, b):
    return np.array_equal(a.lo, b.lo) and np.array_equal(a.hi, b.hi)


@pytest.mark.parametrize(("text", "ends"), [(text, ends) for ends, texts in SPELLINGS.items() for text in texts])
def test_spellings(text, ends):
    assert same(parse_intervals(text), Interval(*ends))
    assert same(parse_intervals(["7", text, text]), Interval(["7", ends[0], ends[0]], ["7", ends[1], ends[1]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((text, "not a number or an interval") for text in ["1-2-3", "2024-01-02", "(5)", "100-", "1 2"]),
        *((text, "not a number or an interval") for text in ["10²", "5 m", "1/2", "~3", "١", "1..2", "<"]),
        ("2-1", "lower end above"),
        ("1,234", 'decimal="point"'),
        ("1,000-2,000", 'decimal="point"'),
        ("[1,000,2,000]", "more than one way"),
        ("[1,000, 2,000]", 'decimal="point"'),
        ("[1;1,234]", 'decimal="point"'),
        ("$50-60K", "both ends in full"),
        ("-5 -3", "minus sign or a dash"),
        ("1 ± -1", "tolerance"),
        ("Inf", "not a finite number"),
        (">inf", "no real number"),
        ("<1e99999", "limit"),
        ("NA", "missing"),
        (None, "missing"),
    ],
)
def test_text_that_is_not_understood_is_an_error(text, message):
    with pytest.raises(InputError, match=f"row 1, column 'values'.*{message}"):
        parse_intervals(["1", text])


@pytest.mark.parametrize(
    ("values", "options", "lo", "hi"),
    [
        (["0.3", "1-2", "<1"], {"radius": "0.2"}, ["0.1", "0.8", "-inf"], ["0.5", "2.2", "1.2"]),
        (["0.3", "1"], {"radius": ["0.3", 0.5]}, ["0", "0.5"], ["0.6", "1.5"]),
        (["10", "-0.2"], {"relative": "5%", "radius": "0.1"}, ["9.4", "-0.31"], ["10.6", "-0.09"]),
        (
            ["1.20", "3", "1.5e3", "$2K", "1-2"],
            {"rounded": True},
            ["1.195", 2.5, 1450, 1500, 1],
            ["1.205", 3.5, 1550, 2500, 2],
        ),
        (["1", "2"], {"left_censored": [True, False], "limits": (0, "inf")}, [0, 2], [1, 2]),
        (["1", "2"], {"right_censored": np.array([0, 1])}, [1, 2], [1, "inf"]),
        (["1", "2"], {"left_censored": ["<", ""]}, ["-inf", 2], [1, 2]),
        (["1", None, "-Inf"], {"upper": ["", "2.1", "Inf"]}, [1, "-inf", "-inf"], ["inf", "2.1", "inf"]),
        (
            ["Refused", "-9.0", "2"],
            {"missing": ["refused", -9], "keep_missing": True, "limits": (0, 5)},
            [0, 0, 2],
            [5, 5, 2],
        ),
        (["1,234", "1.234"], {"decimal": "comma"}, ["1.234", 1234], ["1.234", 1234]),
        (["1,234", "2.5"], {}, [1234, 2.5], [1234, 2.5]),
        ([0.1, "0,1", Decimal("1.234"), 2**53 + 1], {}, [0.1, "0.1", "1.234", 2**53 + 1], None),
        (pd.Series([0.1, np.inf]) * -1, {"upper": pd.Series([np.nan, 1])}, [-0.1, "-inf"], ["inf", 1]),
        (pd.Series(["1-2", "3"], dtype="category"), {}, [1, 3], [2, 3]),
        ([], {}, [], []),
        ([None], {"keep_missing": True, "limits": (0, 1), "rounded": True}, [0], [1]),
    ],
)
def test_options(values, options, lo, hi):
    assert same(parse_intervals(values, **options), Interval(lo, hi))


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (["0.10000000000000000001"], {"upper": ["0.1"]}, "above 'upper'"),
        (["<1"], {"upper": ["2"]}, "one end"),
        (["1"], {"radius": ["-1e-400"]}, "not a radius"),
        (["1"], {"radius": [1, 2]}, "must match"),
        (["1"], {"relative": 5}, "from 0 to 1"),
        ([1.5], {"rounded": True}, "no last digit"),
        (["$1", None], {"upper": [None, "€2"], "decimal": "dot"}, "'point' or 'comma'"),
        (["$1", "-Inf", "€2"], {"upper": [3, 3, 3]}, "another currency"),
        (["1"], {"left_censored": ["maybe"]}, "not a censoring flag"),
        (["1"], {"left_censored": [">"]}, "not a censoring flag"),
        (["1", "2"], {"left_censored": ["no", ""]}, "neither true nor false"),
        (["1"], {"limits": (2, 3)}, "wholly outside"),
        (["1"], {"keep_missing": True}, "limits"),
        (["1,5", "2.5"], {}, "decimal"),
        (["1,5", "1.234"], {}, "decimal point or a thousands separator"),
        (["1,5", "2.5-3"], {}, "row 1"),
        (["$1", "€2"], {}, "another currency"),
        (["$1-€2"], {}, "currency"),
        (np.ones((2, 2)), {}, "several columns"),
    ],
)
def test_bad_options(values, options, message):
    with pytest.raises(InputError, match=message):
        parse_intervals(values, **options)
