"""`fit_formula`, as a user meets it."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from flint import arb, fmpq

import rigorous_ivreg as ri
from rigorous_ivreg import baselines, distributed, plot
from rigorous_ivreg.estimators import SharpRegressor, SlinnRegressor
from rigorous_ivreg.numerics.arb_bridge import working_precision
from rigorous_ivreg.report import write_report
from rigorous_ivreg.terms.formula.transform import NamedOutcome
from rigorous_ivreg.verification import checker, verify
from tests.support import runs

LAB = {
    "level": ["<0.5", "0.7", "1.1-1.3", "2.9", "0.9", "1.7", "3.1", "6.3", "n/a"],
    "depth": [1, 2, 3, 4, 1, 2, 3, 4, None],
    "site": [1, 1, 1, 1, 2, 2, 2, 2, 2],
    "analyte": ["lead"] * 8 + ["zinc"],
}
LEAD = {name: values[:8] for name, values in LAB.items()}
MODEL = "log(level) ~ log(depth) + C(site)"


def lead(formula=MODEL, **options):
    return ri.fit_formula(formula, LEAD, **{"limits": ("0.1", 100)} | options)


def same(first, second):
    return first.names == second.names and bool(first.coef.equals(second.coef).all())


@pytest.mark.parametrize("make", [dict, pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize(
    "where", ["analyte = lead", ["analyte!=zinc", "depth<=4"], {"analyte": "lead"}, [True] * 8 + [False]]
)
def test_where_keeps_rows_of_any_frame(make, where):
    result = ri.fit_formula(MODEL, make(LAB), where=where, limits=("0.1", 100), weights="site")
    assert same(result, lead(weights=LEAD["site"]))


def test_conditions_compare_numbers_and_dates_exactly():
    data = {"y": [1, 2, 4], "t": ["0.1", "0.10000000000000000001", "9"], "f": np.array([0.1, 0.2, 0.3], "f4")}
    data["day"] = ["2020-01-05", "2020-02-01", "2021-01-01"]
    means = {"t>0.1": 3, "t=0.10": 1, "f<=0.2": 1.5, "day>=2020-02-01": 3}
    assert {where: float(ri.fit_formula("y ~ 1", data, where=where).coef[0]) for where in means} == means


def test_each_reading_of_the_outcome():
    data = {"v": ["1.0", "2.5", "4"], "lo": [1.0, 2.0, 3.0], "hi": [2.0, np.nan, 5.0], "out": [0, 0, 1], "x": [0, 1, 3]}
    data["box"] = ri.Interval(["0.1", 2, 3], [1, 3, np.inf])
    cases = [
        ("within(v, 0.1)", {}, ri.parse_intervals(data["v"], radius="0.1")),
        ('within(v, "2%")', {}, ri.parse_intervals(data["v"], relative="0.02")),
        ("within(v, lo)", {}, ri.parse_intervals(data["v"], radius=data["lo"])),
        ("rounded(v)", {}, ri.Interval(["0.95", "2.45", "3.5"], ["1.05", "2.55", "4.5"])),
        ("interval(lo, hi)", {"limits": (0, 9)}, ri.Interval([1, 2, 3], [2, 9, 5])),
        ("v", {"right_censored": "out", "limits": (0, 9)}, ri.Interval([1, 2.5, 4], [1, 2.5, 9])),
        ("v", {"left_censored": ("x", 3), "minus": 0, "plus": "lo"}, ri.Interval([1, 2.5, -np.inf], [2, 4.5, 7])),
        ("box", {"limits": ("0.3", "9.1")}, ri.Interval(["0.3", 2, 3], [1, 3, "9.1"])),
    ]
    for left, options, y in cases:
        assert same(ri.fit_formula(f"{left} ~ x", data, **options), ri.fit(data["x"], y)), left


@pytest.mark.parametrize("name", ["log", "log2", "log10", "sqrt"])
def test_a_transform_encloses_each_true_end_from_both_sides(name):
    random = np.random.default_rng(0)
    texts = [f"{random.integers(1, 10**6)}e{random.integers(-9, 9)}" for _ in range(runs(60))]
    texts += ["1.000000000000000000001", "0.9999999", "1e-400"] if name != "sqrt" else []
    image = NamedOutcome.of("y", name, ri.Interval(texts)).on_model_scale()
    with working_precision(400):
        for text, lo, hi, up, down in zip(texts, image.lo, image.hi, *image._true.inner(), strict=True):
            x = arb(fmpq(*Fraction(text).as_integer_ratio()))
            true = (
                x.sqrt() if name == "sqrt" else x.log() / {"log": 1, "log2": arb(2).log(), "log10": arb(10).log()}[name]
            )
            assert lo == hi == -400 or (arb(max(lo, down)) <= true <= arb(min(hi, up)))
            assert hi - lo <= 1e-12 * abs(hi)


def test_rational_logs_and_roots_are_exact():
    result = ri.fit_formula("log10(y) ~ x", {"y": ["0.001-0.01", "0.01-100"], "x": [0, 1]})
    assert (result.coef.lo.tolist(), result.coef.hi.tolist(), result.slack.tolist()) == ([-3, 0], [-2, 5], [0, 0])
    assert result.band(1, scale="outcome").equals(ri.Interval("0.01", 100))
    assert result.check_band(0, 1, at_least="0.001", at_most=100).verdict == "proved"
    roots = ri.fit_formula("sqrt(y) ~ 1", {"y": ["0.01-0.04", "0.09"]})
    assert roots.witness("intercept", exact=True)[0].tolist() == [Fraction(1, 10), Fraction(3, 10)]
    assert verify(roots).exact
    assert roots.band({"other": [1, 2]}, scale="outcome").shape == (2,)


@pytest.mark.parametrize("name", ["log", "log2", "log10", "sqrt"])
def test_the_band_in_the_outcomes_units(name):
    result = ri.fit_formula(f"{name}(y) ~ g", {"y": ["0.3-0.7", "0-5.1"], "g": ["a", "b"]})
    band = result.band({"g": ["a", "b"]}, scale="outcome")
    for k, (least, greatest) in enumerate([("0.3", "0.7"), ("0", "5.1")]):
        assert 0 <= Fraction(least) - Fraction(band.lo[k]) <= band.slack[k] < 1e-12
        assert 0 <= Fraction(band.hi[k]) - Fraction(greatest) <= band.slack[k]


def test_a_limit_and_its_evidence_are_in_the_outcomes_units():
    result, box = lead(), ({"depth": 1}, {"depth": 4})
    most = result.band({"depth": [4], "site": [2]}, scale="outcome").hi[0]
    assert result.check_band(*box, at_most=most * 1.000001, at_least=0).verdict == "proved"
    check = result.check_band(*box, at_most=most * 0.999999)
    assert "at depth = 4, site = 2" in str(check)
    again = ri.fit_formula(MODEL, LEAD | {"level": check.outcomes}, precision=200)
    assert most * 0.999999 < check.value <= again.band({"depth": [4], "site": [2]}, scale="outcome").lo[0]
    assert check.exact_outcomes[0] == Fraction(1, 10)
    assert result.check_band(*box, at_least=1).value < 1


def test_the_log_of_zero_is_open_and_the_summary_says_so():
    result = lead(limits=(0, 100))
    assert result.coef["intercept"].lo == -np.inf
    for words in ("in row 0 of the fit", "reaches zero", "limits=(LO, HI)", "The fit is to log(level)"):
        assert words in result.summary()
    assert "infinite" not in lead().summary()


@pytest.mark.parametrize("terms", ["log(depth)*C(site)", "0 + C(site) + log(depth):C(site)", "log(depth)*first"])
def test_an_open_end_leaves_the_fit_of_another_level_bounded(terms):
    data = LEAD | {"first": [False] * 4 + [True] * 4, "level": LEAD["level"][::-1]}
    result = ri.fit_formula("log(level) ~ " + terms, data)
    alone = ri.fit_formula("log(level) ~ log(depth)", data, where="site=1")
    new = {"depth": [1.5, 1.5], "site": [1, 2], "first": [False, True]}
    assert np.isfinite(result.band(new).width).tolist() == [True, False]
    assert abs(result.band(new).hi[0] - alone.band(1.5).hi) < 1e-12
    assert np.isfinite(result.witness(result.names[0])).all()
    assert verify(result, new), verify(result, new)


def test_coefficients_and_confidence_intervals_have_names():
    result = lead("level ~ depth + I(depth**2)")
    assert result.coef["I(depth ** 2)"].equals(result.coef[2])
    assert pickle.loads(pickle.dumps(result.coef))[["depth"]].slack == result.slack[1]
    with pytest.raises(ri.InputError, match="did you mean 'depth'"):
        result.coef["dept"]
    assert [line.split()[0] for line in str(result.confidence()).splitlines()[3:]] == result.names
    assert str(result.confidence("depth")).splitlines()[-1].startswith("depth")


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("level ~ dept", {}, "did you mean 'depth'"),
        ("levle ~ depth", {}, "did you mean 'level'"),
        ("level ~ log(depth - 3)", {}, "log of a negative number where 'depth' is 1"),
        ("level ~ I((depth - 3)**sqrt(9))", {}, "power of a negative number"),
        ("level ~ I(depth**9**9**9)", {}, "too large"),
        ("level ~ I(1/(depth - 3))", {}, "division by zero where 'depth' is 3"),
        ("log(level) ~ depth", {"limits": (-9, 0), "where": "depth=1", "radius": 1}, "log of zero"),
        ("level ~ C(depth)*C(site)", {"weights": [1] * 7 + [0], "where": "depth>0"}, "too few rows"),
        ("level ~ depth", {"where": "analyte=tin"}, "'analyte=tin' keeps no row"),
        ("level ~ depth", {"where": "depth<deep"}, "not a number"),
        ("level ~ depth", {"where": "depth"}, "not a condition"),
        ("level ~ depth", {"where": [0, 1] * 4}, "true or false"),
        ("level ~ depth", {"where": [True]}, "rows"),
        ("level ~ depth", {"rigde": 1}, "did you mean 'ridge'"),
        ("level ~ depth", {"method": "best"}, "method must be"),
        ("level ~ depth", {"method": "slinn", "weights": "site"}, "no keyword 'weights'"),
        ("level ~ log(depth)", {"method": "network"}, "only list columns"),
        ("level ~ C(site) + log(site)", {}, "read as levels"),
        ("level ~ bs(depth, knots=[9])", {}, "strictly between"),
        ("level ~ bs(site, df=6)", {}, "too few different values"),
        ("level ~ depth | site", {"ridge": 1}, "ridge does not apply with 'site' absorbed"),
        ("level ~ within(depth, 1)", {"method": "slinn"}, "cannot take predictors that are intervals"),
        ("exp(level) ~ depth", {}, "left side cannot be"),
        ("depth", {}, "left of ~"),
    ],
)
def test_bad_input_gets_one_line(formula, options, message):
    with pytest.raises(ri.InputError, match=message) as error:
        lead(formula, **options)
    assert len(str(error.value)) < 250


def test_a_negative_outcome_and_an_empty_cell_are_named():
    with pytest.raises(ri.InputError, match=r"row 1, column 'y'.*log of a negative number"):
        ri.fit_formula("log(y) ~ 1", {"y": [1, -2]})
    with pytest.raises(ri.InputError, match="no row where 'a' is 'q' and 'b' is 'v'"):
        ri.fit_formula("y ~ a*b", {"y": range(5), "a": list("ppqqp"), "b": list("uvuuv")})


@pytest.mark.parametrize("options", [{}, {"method": "slinn", "epochs": 30}, {"method": "network", "epochs": 3}])
def test_a_fit_is_verified_saved_and_loaded(options, tmp_path):
    terms = (
        "depth + C(site)" if options.get("method") == "network" else "bs(depth, df=2, degree=1) + log(depth):C(site)"
    )
    result, new = lead("log(level) ~ " + terms, **options), {"depth": [1.5], "site": [2]}
    assert verify(result), verify(result)
    result.save(path := tmp_path / "fit.json")
    loaded = ri.load(path)
    assert same(result, loaded)
    assert loaded.band(new, scale="outcome").equals(result.band(new, scale="outcome")).all()
    record = json.loads(path.read_text())
    assert (record["version"], record["inputs"]["lower"][0]) == (2, "0.1")
    assert checker.main(str(path)) == (2 if options.get("method") in ("slinn", "network") else 0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"5/2"', '"2"', "knots"),
        ('"transform": "log"', '"transform": "log2"', "edited"),
        ('"transform": "log"', '"transform": "exp"', "transform"),
        ('"formula": "bs', '"formula": "eval', "no function 'eval'"),
        ('"version": 2', '"version": 1', "unknown field"),
    ],
)
def test_an_edited_file_is_refused(old, new, message, tmp_path):
    lead("log(level) ~ bs(depth, df=2, degree=1)").save(path := tmp_path / "fit.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ri.InputError, match=message):
        ri.load(path)


def test_a_formula_goes_wherever_a_basis_goes():
    dd = pytest.importorskip("dask.dataframe")
    random = np.random.default_rng(0)
    X = pd.DataFrame({"x": random.uniform(1, 2, 60), "k": np.arange(60) % 3, "note": None})
    mid, basis = pd.Series(random.normal(size=60)), ri.Formula("bs(x, df=4) + log(x):C(k)")
    y = ri.Interval.from_midrad(mid, 1)
    band = ri.fit(X, y, basis=basis).band(X)
    parts = [dd.from_pandas(values, 3) for values in (X, mid)]
    for model in (
        ri.fit_blocks([(X[k : k + 20], y[k : k + 20]) for k in (0, 20, 40)], basis=basis),
        distributed.fit(*parts, radius=1, basis=basis),
        SharpRegressor(basis=basis).fit(X, y),
    ):
        assert np.abs(model.band(X).hi - band.hi).max() < 1e-7
    assert SlinnRegressor(basis=basis, epochs=5).fit(X, y).result_.names[1] == "bs(x)[1]"
    assert np.allclose(np.mean(baselines.center(X, y, basis=basis).predict(X), axis=0), band.mid)


def test_plots_and_the_report_use_raw_columns_and_the_outcomes_units(tmp_path):
    result = lead()
    ax = plot.plot_band(result)
    assert (ax.get_xscale(), ax.get_yscale(), ax.get_xlabel(), ax.get_ylabel()) == ("log", "log", "depth", "level")
    x, lower = ax.lines[0].get_data()
    assert lower.tolist() == result.band({"depth": x, "site": [1] * len(x)}, scale="outcome").lo.tolist()
    assert plot.plot_predictions(result).get_ylim()[0] > 0
    write_report(lead("sqrt(level) ~ bs(depth, df=2, degree=1)"), path := tmp_path / "report.html")
    assert "1, 2.5, 4" in path.read_text(encoding="utf-8")
    assert "Not drawn" not in path.read_text(encoding="utf-8")
