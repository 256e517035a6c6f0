"""`check` proves the claims of each kind of fit, and refutes those that are false by one double."""

import copy
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.numerics.exact import round_down, round_up
from rigorous_ivreg.regression.absorbed.fit import fit_absorbed
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.terms.design import Query
from rigorous_ivreg.verification import ExactRegion, checker, verify
from rigorous_ivreg.verification.independent import truths
from tests.regression.interval_predictors.support import synthetic
from tests.regression.quantile_reference import bounds_from_record
from tests.support import runs

from .support import SAMPLES, copy_for, outcomes, record_of, sample, status

RNG = np.random.default_rng(0)
DATA = {
    "a": [f"{x:.2f}" for x in RNG.uniform(1, 9, 24)],
    "b": RNG.uniform(1, 3, 24),
    "dose (mg)": RNG.uniform(1, 2, 24),
    "f": list("pqr") * 8,
    "g": list("uuuvvv") * 4,
    "k": [1] * 12 + [4] * 12,
    "dry": RNG.random(24) > 0.5,
    "y": [f"{y:.1f}-{y + 0.5:.1f}" for y in RNG.uniform(1, 9, 24)],
}
DATA["a"] = list(map(Fraction, DATA["a"]))
Y = ri.parse_intervals(DATA["y"])
FORMULAS = [
    "y ~ a + I(a**2) + f*g",
    "y ~ I(1/a) + poly(b - 1, 2) + dry + `dose (mg)`",
    "y ~ bs(a, df=5) + bs(b, knots=[2], degree=1):g",
    "sqrt(y) ~ 0 + f:g:a + C(k)",
    "log(y) ~ log(a)*f",
    "log2(y) ~ bs(log(a), df=4) + bs(a/b + 0.1, df=3)",
    "log10(y) ~ sin(2*pi*a/7) + cos(b) + exp(-b) + sqrt(a) + I(b**a) + log2(k)",
]
UNCHECKED = ["slinn", "network", "smoother", "prediction-limit"]


def assert_tightest(record, path, ends):
    """These doubles are proved as bounds, and each is refuted once it is moved to the next double inward."""
    for claim, (lower, upper) in zip(record["coefficients"], ends, strict=True):
        claim.update(lower=lower, upper=upper, slack=max(math.ulp(lower), math.ulp(upper)))
    assert status(record, path) == 0
    for side, inward in (("lower", math.inf), ("upper", -math.inf)):
        edited = copy.deepcopy(record)
        for claim in edited["coefficients"]:
            claim[side] = math.nextafter(claim[side], inward)
        assert {fault for _, fault in checker.check(edited)} == {
            f"REFUTED: the {side} bound lies inside the exact range"
        }
    assert outcomes(edited, path) == (1, ri.InputError)


def rounded_outward(region):
    return [(round_down(least), round_up(greatest)) for least, greatest in region]


@pytest.mark.parametrize("formula", FORMULAS[:3])
def test_one_double_decides_for_rational_terms(formula, path):
    record = record_of(ri.fit_formula(formula, DATA), path)
    assert status(record, path) == 0
    assert_tightest(record, path, rounded_outward(ExactRegion(DATA, Y, basis=ri.Formula(formula[4:])).coef))


@pytest.mark.parametrize("basis", [*(ri.Formula(f.partition("~")[2]) for f in FORMULAS[4:]), ri.Trigonometric(2)])
def test_one_double_decides_for_irrational_terms(basis, path):
    X = {"a": DATA["a"], "f": DATA["f"]} if isinstance(basis, ri.Trigonometric) else DATA
    fit = ri.fit(X, ri.Interval(Y.lo, Y.hi), basis=basis, weights=DATA["b"], ridge="0.1", precision=300)
    assert_tightest(record_of(fit, path), path, zip(fit.coef.lo.tolist(), fit.coef.hi.tolist(), strict=True))


@pytest.mark.parametrize("formula", FORMULAS[3:])
def test_a_transformed_outcome_is_proved(formula, path):
    assert status(record_of(ri.fit_formula(formula, DATA), path), path) == 0


def test_one_double_decides_under_a_log(path):
    """The mean of the logs of 2 and 50 is log(10), and that of 3 and 300 is log(30)."""
    record = record_of(ri.fit_formula("log(y) ~ 1", {"y": ["2-3", "50-300"]}), path)
    claim, ends = record["coefficients"][0], np.log(ri.Interval(10, 30))
    claim.update(lower=float(ends.lo), upper=float(ends.hi))
    assert status(record, path) == 0
    claim.update(upper=math.nextafter(ends.hi, 0))
    assert status(record, path) == 1


@pytest.mark.parametrize("weights", [None, ["0.1", 2, 0, 1] * 6])
def test_one_double_decides_for_an_absorbed_factor(weights, path):
    fit = fit_absorbed(DATA, Y, {"f": DATA["f"]}, ri.Formula("a*g"), weights)
    whole = ExactRegion(DATA, Y, basis=ri.Formula("f + a*g"), weights=weights)
    assert_tightest(record_of(fit, path), path, rounded_outward(whole.coef[3:]))


def test_one_double_decides_for_grouped_quantiles(path):
    fit = ri.fit_quantile({"f": list("aaabbbb")}, ri.parse_intervals(["0.1", "0.2-0.3", ">1", 1, 2, "2.7", 5]))
    exact = [(Fraction("0.2"), Fraction("0.3")), (Fraction("1.7"), Fraction("2.5"))]
    assert_tightest(record_of(fit, path), path, rounded_outward(exact))


@pytest.mark.parametrize("name", ["v2-slinn", "v2-network"])
def test_one_double_decides_for_load_where_check_names_what_it_cannot_do(name, path):
    record, model = sample(name), model_of(ri.load(SAMPLES / f"{name}.json"))
    truth = truths(model, [Query.coefficients(model.design)], 60)[-1]
    assert round_up(truth.greatest - truth.doubt) == round_up(truth.greatest + truth.doubt)
    for upper, expected in [(round_up(truth.greatest), None), (round_down(truth.greatest), ri.InputError)]:
        record["coefficients"][-1]["upper"] = upper
        assert outcomes(record, path) == (2, expected)


def assert_edges(record, path, outer, inner):
    """The last coefficient's upper bound is proved down to `outer`, and refuted from just below `inner`."""
    record.pop("band_check", None)
    claim = record["coefficients"][-1]
    for upper, expected in [(outer, 0), (math.nextafter(outer, -math.inf), 2), (round_up(inner), 2)]:
        claim["upper"] = upper
        assert status(record, path) == expected
    claim["upper"] = math.nextafter(round_up(inner), -math.inf)
    assert status(record, path) == 1


def test_one_double_decides_for_searched_quantiles(path):
    outer, inner = bounds_from_record(record := sample("v2-quantile"))[-1][1]
    assert_edges(record, path, round_up(outer), inner)


@pytest.mark.parametrize("name", ["v2-interval-predictors", "v2-interval-predictors-cones"])
def test_one_double_decides_for_interval_predictors(name, path):
    fit, record = ri.load(SAMPLES / f"{name}.json"), sample(name)
    X, y = fit.witness_data(fit.names[-1], exact=True)[1]
    scales = record["model"]["scales"]
    outer = math.ldexp(
        record["model"]["ends"][-1]["proof"]["theta"][-1], scales["outcome_exponent"] - scales["exponents"][-1]
    )
    assert_edges(record, path, outer, ExactRegion(X, y).coef[-1][1])


@pytest.mark.parametrize("name", ["v2-interval-predictors", "v2-interval-predictors-cones"])
def test_no_proof_passes_with_its_plane_among_the_fits(name, path, capsys):
    """With the lowest fit as its witness, only the proof stands between this file and a false bound."""
    record = sample(name)
    del record["band_check"]
    *_, lowest, highest = record["model"]["ends"]
    highest.update(sides=lowest["sides"], inside=lowest["inside"])
    record["coefficients"][-1]["slack"] = "inf"
    assert status(record, path) == 0
    width = highest["proof"]["theta"][-1] - lowest["proof"]["theta"][-1]
    claim = sample(name)["coefficients"][-1]
    highest["proof"]["theta"][-1] -= 1.01 * width * claim["slack"] / (claim["upper"] - claim["lower"])
    assert outcomes(record, path) == (2, ri.InputError)
    assert "a proof does not follow" in capsys.readouterr().err


def test_second_order_bounds_hold_at_every_witness(path):
    """Each end's witness is within a hair of the exact end, so an unsound bound would fall below it."""
    for seed in range(runs(1)):
        fit = ri.fit(*synthetic(8 + seed % 5, 2 + seed % 2, 0.05))
        record = record_of(fit, path)
        for end in record["model"]["ends"]:
            end["proof"] = {"method": "second-order"}
        for claim, lower, upper in zip(record["coefficients"], fit.coef.lo.tolist(), fit.coef.hi.tolist(), strict=True):
            claim.update(lower=2 * lower - upper, upper=2 * upper - lower, slack="inf")
        assert status(record, path) == 0
        for claim, lower, slack in zip(record["coefficients"], fit.coef.lo, fit.slack, strict=True):
            claim["lower"] = float(lower + slack / 2)
        assert all(fault is not None for _, fault in checker.check(record))


@pytest.mark.parametrize(
    "make",
    [
        lambda: ri.fit_formula("log10(y) ~ log10(a)*f", DATA | {"y": [">5", *DATA["y"][1:]]}),
        lambda: ri.fit_formula("log(y) ~ f*g", DATA, method="quantile"),
        lambda: ri.fit_formula("log(b) ~ log(a)", DATA, method="quantile", quantile=0.55, work_limit=1e7),
        lambda: ri.fit({"a": ri.Interval.from_midrad(DATA["a"], "0.01"), "g": DATA["g"]}, Y, basis=ri.Formula("a*g")),
        lambda: ri.fit(ri.Interval.from_midrad(DATA["a"], "0.01"), Y, basis=ri.Formula("bs(x, df=2, degree=1)")),
        lambda: ri.fit(ri.Interval.from_midrad(DATA["a"], "0.01"), Y, basis=ri.Formula("log(x)"), ridge=1),
        lambda: ri.fit(ri.Interval.from_midrad(DATA["a"], "1e-9"), ri.parse_intervals([">5", *DATA["y"][1:]])),
        lambda: ri.fit(ri.Interval([0, 1, 2], [3, 4, 5]), [1, 2, 4]),
    ],
    ids=["zero weights", "groups", "points in logs", "products", "splines", "ridge", "open end", "no proof"],
)
def test_harder_cases_are_proved(make, path):
    assert status(record := record_of(make(), path), path) == 0
    assert copy_for(record)["check"](record) == checker.check(record)


def test_random_formulas_have_the_same_columns(path):
    rng, factors, proved = random.Random(0), ["a", "f", "g", "C(k)", "dry", "I(-b**2/(a + 1))", "poly(b, 2)"], 0

    def side(depth):
        if not depth or rng.random() < 0.3:
            return rng.choice(factors)
        return rng.choice(["{} + {}", "{}:{}", "({})*({})", "({} + {})**2", "({}) - {}"]).format(
            side(depth - 1), side(depth - 1)
        )

    for _ in range(runs(40)):
        try:
            fit = ri.fit(DATA, Y, basis=ri.Formula(rng.choice(["", "0 + "]) + side(2)), ridge=1)
        except ri.InputError:
            continue
        assert status(record_of(fit, path), path) == 0
        proved += 1
    assert proved > 10


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("log(a)", "log2(a)", 1),  # in the names too
        ("log(a) +", "log2(a) +", 2),  # in the text alone
        ("log(a) +", "log(a) + a +", 2),
        ("df=4", "df=4, degree=2", 2),
        ('"log10"', '"log"', 1),
        ('"log10"', "null", 1),
    ],
)
def test_the_text_is_what_is_checked(old, new, expected, path):
    ri.fit_formula("log10(y) ~ log(a) + bs(b, df=4)", DATA).save(path)
    path.write_text(path.read_text().replace(old, new))
    assert checker.main(str(path)) == expected
    with pytest.raises(ri.InputError):
        ri.load(path)


@pytest.mark.parametrize("file", sorted(SAMPLES.glob("v2-*")), ids=lambda file: file.stem)
def test_files_of_format_version_2_open_and_are_checked(file, capsys):
    claims, loaded = sample(file.stem)["coefficients"], ri.load(file)
    assert [float(claim["upper"]) for claim in claims] == pytest.approx(loaded.coef.hi.tolist() if claims else [])
    if file.stem[3:] in ("sharp", "formula", "slinn", "network"):
        assert verify(loaded)
    assert checker.main(str(file)) == (2 if file.stem[3:] in UNCHECKED else 0)
    assert ("Every bound" in capsys.readouterr().out) == (file.stem[3:] not in UNCHECKED)


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("formula", lambda r: r["model"].update(formula="I(((stress + 1)**1e9)**1e9)")),
        ("formula", lambda r: r["model"].update(formula="(" + " + ".join(f"x{k}" for k in range(300)) + ")**8")),
        ("formula", lambda r: r["model"].update(formula="(" * 5000 + "x" + ")" * 5000)),
        ("quantile", lambda r: r["model"]["evidence"].update(tree=r["model"]["evidence"]["tree"] + "s" * 10**7)),
        ("interval-predictors-cones", lambda r: r["model"]["ends"][0]["proof"].update(nodes=[0] * 10**7)),
    ],
)
def test_too_much_work_is_refused(name, edit):
    edit(record := sample(f"v2-{name}"))
    with pytest.raises((checker.CannotCheckError, RecursionError), match=r"too (long|many|much|high)|recursion|knots"):
        checker.check(record)
