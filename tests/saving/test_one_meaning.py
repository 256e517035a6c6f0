"""`check` and `load` give one meaning to every file, however it has been edited."""

import copy
import json
import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.numerics.exact import round_down, round_up
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.verification import ExactRegion, checker
from tests.support import runs

from .support import CHECKED, SAMPLES, outcomes, record_of, sample, status

FRAME = pd.DataFrame(
    {"x": [0, 1, 2, 4, 7], "wood": ["oak", "ash", "oak", "ash", "ash"], "dry": [True] * 2 + [False] * 3}
)
Y = ri.Interval([0, 1, 2, 2, 5], [1, 2, 3, 4, 5])
VALUES = [
    *(
        None,
        True,
        False,
        [],
        {},
        [[]],
        ["a"],
        [1],
        {"a": 1},
        "",
        "text",
        "false",
        "\ud800",
        "number",
        "boolean",
        "double",
    ),
    *(0, 1, 2, -1, 51, 53, 5000, 10**30, 10**400, 0.0, -0.0, 1.0, 2.0, 0.5, 5e-324, 1e-300, 1e308, -1e308),
    *("0", "1", "0.1", "-0.1", "1/3", "1/0", "1/2/3", "0.5/2", "1_0", " 1", "\u0661", "0x1", "1e5", "1e"),
    *("inf", "-inf", "Infinity", "nan", "inf/1", "1e-400", "-1e-400", "1e400", "-1e400", "1e-9999", "1e99999"),
]


def places(value):
    """Every container within a JSON value, with each of its keys."""
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def misspelt(text, rng):
    """With one character dropped, doubled, or replaced by another of the text or of a formula."""
    k = rng.randrange(len(text))
    return text[:k] + rng.choice(["", text[k] * 2, rng.choice(text), rng.choice("+-*:/.,()012 ")]) + text[k + 1 :]


def mutate(record, rng):
    """Each name of a field is as likely as any other, so that long lists do not take all the edits."""
    by_name = {}
    for parent, key in places(record):
        by_name.setdefault(key if isinstance(key, str) else id(parent), []).append((parent, key))
    parent, key = rng.choice(rng.choice(list(by_name.values())))
    old, action = parent[key], rng.random()
    if action < 0.05:
        del parent[key]
    elif action < 0.1:
        parent.append(copy.deepcopy(old)) if isinstance(parent, list) else parent.update(extra=1)
    elif action < 0.4 and type(old) in (int, float) and abs(old) < 1e300:
        nearby = [math.nextafter(old, -math.inf), math.nextafter(old, math.inf), -old]
        parent[key] = rng.choice([str(old), float(old), int(old), bool(old), *nearby])
    elif action < 0.6 and type(old) is str and old:
        parent[key] = misspelt(old, rng)
    else:
        parent[key] = copy.deepcopy(rng.choice([v for v in VALUES if key != "epochs" or v != 5000]))
    return key, old


@pytest.mark.parametrize("loosened", [False, True], ids=["as saved", "with claims that hold for any inputs"])
def test_check_never_proves_what_load_rejects(loosened, path):
    records = [
        sample("v1-sharp"),
        record_of(ri.fit(FRAME, Y), path),
        record_of(ri.fit(None, ri.Interval([0, 1], [1, math.inf])), path),
        record_of(
            ri.fit([1, "2.5"], ri.Interval(["0.1", 1], ["0.3", 2]), False, ri.Polynomial(3), [1, 2], 1, 80), path
        ),
    ]
    for claim in (claim for record in records for claim in record["coefficients"] if loosened):
        claim.update(lower="-inf", upper="inf", slack="inf")
    assert [outcomes(record, path) for record in records] == [(0, None)] * len(records)
    rng, seen = random.Random(loosened), Counter()
    for _ in range(runs(500)):
        record = copy.deepcopy(rng.choice(records))
        changes = [mutate(record, rng) for _ in range(rng.choice([1, 1, 1, 2]))]
        seen[found := outcomes(record, path)] += 1
        assert found != (0, ri.InputError), (changes, record)
    assert min(seen[0, None], seen[2, ri.InputError], loosened + seen[1, ri.InputError]) > 0


@pytest.mark.parametrize("kind", CHECKED)
def test_check_never_proves_what_load_rejects_of_any_kind(kind, path):
    """Half of the files have claims that hold for any inputs, so that only the other fields can fail."""
    rng, seen = random.Random(kind), Counter()
    for k in range(runs(25)):
        record = sample(f"v2-{kind}")
        for claim in record["coefficients"] * (k % 2):
            claim.update(lower="-inf", upper="inf", slack="inf")
        change = mutate(rng.choice([record, record["model"], record.get("band_check", record)]), rng)
        seen[found := status(record, path)] += 1
        if found == 0 or k % 8 == 0:
            assert outcomes(record, path) != (0, ri.InputError), (change, record)
    assert seen[2] > 0


@pytest.mark.parametrize("name", ["v1-slinn", "v1-joint", "v1-two-stage", "v2-smoother"])
def test_an_edited_model_that_check_refuses_gives_no_raw_error(name, path):
    rng = random.Random(0)
    for _ in range(runs(40)):
        record = sample(name)
        mutate(rng.choice([record, record["model"], record["model"].get("schedule", record)]), rng)
        assert outcomes(record, path)[0] == 2


def test_the_version_1_sample_is_proved():
    assert checker.main(str(SAMPLES / "v1-sharp.json")) == 0


@pytest.mark.parametrize("indicator", ["false", True, 1])
def test_a_line_cannot_pass_for_a_parabola(indicator, path):
    record = record_of(ri.fit(FRAME[["x"]], Y), path)
    record["model"]["degree"], record["inputs"]["predictors"][0]["indicator"] = 2, indicator
    assert outcomes(record, path) == (2, ri.InputError)


@pytest.mark.parametrize(("ends", "expected"), [(["0.1", "0.9"], (0, None)), ([0.1, 0.9], (1, ri.InputError))])
def test_a_string_is_its_exact_value_and_a_number_is_its_double(ends, expected, path):
    record = record_of(ri.fit(None, [0, 1]), path)
    record["inputs"].update(lower=ends, upper=ends)
    record["coefficients"][0].update(lower=0.5, upper=0.5, slack=0)
    assert outcomes(record, path) == expected


@pytest.mark.parametrize("ridge", ["1e-9999", "1e9999", "-1e-9999", 5e-324])
def test_a_ridge_out_of_range_is_refused_by_both(ridge, path):
    record = record_of(ri.fit(FRAME, Y), path)
    record["model"]["ridge"] = ridge
    assert outcomes(record, path) == (2, ri.InputError)


@pytest.mark.parametrize("end", ["1e400", "1.7976931348623158e308"])
def test_an_outcome_beyond_the_doubles_is_refused_by_both(end, path):
    record = record_of(ri.fit(None, ri.Interval([0], [math.inf])), path)
    record["inputs"]["upper"] = [end]
    record["coefficients"][0]["slack"] = "inf"
    assert outcomes(record, path) == (2, ri.InputError)


def test_both_accept_the_saved_and_the_tightest_claims_on_decimal_outcomes(path):
    rng = random.Random(0)
    for _ in range(runs(20)):
        n, exponent = rng.choice([2, 5, 50]), rng.choice([-1, -1, -322, 300])
        rows = [sorted(rng.choices(range(-9, 10), k=2)) for _ in range(n)]
        y = ri.Interval(*([f"{row[side]}e{exponent}" for row in rows] for side in (0, 1)))
        record = record_of(ri.fit(range(n), y), path)
        assert outcomes(record, path) == (0, None)
        for claim, (least, greatest) in zip(record["coefficients"], ExactRegion(range(n), y).coef, strict=True):
            lower, upper = round_down(least), round_up(greatest)
            slack = round_up(max(least - Fraction(lower), Fraction(upper) - greatest))
            claim.update(lower=lower, upper=upper, slack=slack)
        assert outcomes(record, path) == (0, None)


def test_a_ridge_of_thousands_of_digits_can_be_shown():
    assert "/1000" in dict(model_of(ri.fit(FRAME, Y, ridge=1 + Fraction(1, 10**5000))).facts())["Ridge"]


@pytest.mark.parametrize("where", ["outcomes", "predictor", "weights", "powers", "exponents"])
def test_too_much_work_is_refused_before_it_starts(where, path, capsys):
    """Each of these would take many minutes."""
    rng = np.random.default_rng(0)
    record = record_of(ri.fit(rng.normal(size=(240, 1 if where == "powers" else 99)), np.arange(240)), path)
    inputs, long = record["inputs"], [f"1/1{'0' * 9990}{k:09}" for k in range(240)]
    if where == "outcomes":
        inputs.update(lower=long, upper=long)
    elif where == "weights":
        inputs["weights"] = [f"{text[2:-1]}7/{text[2:]}" for text in long]
    elif where == "exponents":
        for predictor in inputs["predictors"]:
            predictor["values"] = ["1e-9999"] * 240
    else:
        inputs["predictors"][0]["values"] = long
    if where == "powers":
        record["model"]["degree"] = 50
        record["coefficients"] += [record["coefficients"][1] | {"name": f"x^{k}"} for k in range(2, 51)]
    path.write_text(json.dumps(record))
    assert checker.main(str(path)) == 2
    assert "too long" in capsys.readouterr().err
