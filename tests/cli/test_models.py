"""Absorbed factors, quantiles, the smoother and interval predictors, through the command."""

import csv
import json
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from tests.support import SCALE, public_data

PANEL = "firm,x,y,day\na,0,1,13/01/2024\na,1,3,14/01/2024\nb,0,10,13/01/2024\nb,2,14,17/01/2024\n7,5,0,13/01/2024\n"
LOADS = "lo,hi,load,y\n0.9,1.1,1.0,2\n1.9,2.1,2.0,4.1\n2.9,3.1,3.0,5.9\n3.9,4.1,4.0,8\n"


@pytest.fixture
def fit(run, tmp_path):
    """The JSON of a fit, which is also saved."""

    def fit(*arguments):
        result = run("fit", *arguments, "--json", "--save", tmp_path / "fit.json")
        assert result.status == 0, result.err
        return json.loads(result.out) | {"err": result.err}

    return fit


@pytest.fixture
def predict(run, table, tmp_path):
    def predict(text, *flags):
        result = run("predict", tmp_path / "fit.json", table(text, "new.csv"), "--json", *flags)
        return result.err if result.status else ends(json.loads(result.out), "band")

    return predict


def ends(record, field="coefficients"):
    return [(float(item["lower"]), float(item["upper"])) for item in record[field]]


def pairs(bounds):
    return list(zip(bounds.lo.tolist(), bounds.hi.tolist(), strict=True))


def test_an_absorbed_factor(fit, predict, run, table, tmp_path):
    record = fit(table(PANEL), "--formula", "y ~ x | firm", "--radius", "0.5")
    [(lo, hi)] = ends(record)
    assert lo <= Fraction(7, 5) < lo + 1e-12
    assert hi - 1e-12 < Fraction(13, 5) <= hi
    assert record["absorbed"] == {"name": "firm", "levels": 3}
    assert predict("x;firm\n0,5;a\n1;B\n") == [pytest.approx((1.5, 2.5)), pytest.approx((11.5, 12.5))]
    assert "line 3, column 'firm': 'c' is a level that the fit has not seen" in predict("x,firm\n0,a\n1,c\n")
    claims = table("x,firm,lower,upper\n1,b,11.4,12.6\n1,b,11.6,12.6\n")
    found = json.loads(run("crosscheck", tmp_path / "fit.json", claims, "--json").out)["claims"]
    assert [claim["verdict"] for claim in found] == ["sound", "wrong"]


def test_new_dates_beside_an_absorbed_factor_may_have_another_format(fit, predict, table):
    fit(table(PANEL), "--formula", "y ~ day | firm")
    assert predict("day,firm\n01/15/2024,b\n", "--date-format", "%m/%d/%Y") == [pytest.approx((12, 12))]


def test_more_levels_than_a_predictor_may_have(fit, table):
    rows = "".join(f"{k},{x},{k + 2 * x}\n" for k in range(2500) for x in (0, 1))
    assert ends(fit(table("id,x,y\n" + rows), "--formula", "y ~ x | id")) == [pytest.approx((2, 2))]


def test_a_quantile_is_its_exact_decimal(fit, predict, table):
    record = fit(table("y\n" + "\n".join(map(str, range(10)))), "--y", "y", "--method", "quantile", "--quantile", "0.1")
    assert (ends(record), ends(record, "attained"), record["quantile"]) == ([(0, 1)], [(0, 1)], 0.1)
    fit(table("y,g\n<2,a\n4,a\n>8,a\n2,b\n"), "--formula", "log2(y) ~ g", "--method", "quantile")
    assert predict("g\na\nb\n") == [(2, 2), (1, 1)]


def test_the_work_limit_is_named_as_a_flag(run, table):
    rows = "".join(f"{k % 7},{k % 5},{k % 3}-{k % 3 + 1}\n" for k in range(40))
    result = run("fit", table("a,b,y\n" + rows), "--formula", "y ~ a + b", "--method", "quantile", "--work-limit", 1)
    assert "a higher --work-limit" in result.out


def test_the_smoother_has_a_band_and_no_coefficients(fit, predict, run, table, tmp_path):
    data = table("x,y\n0,0-1\n1,3-4\n2,4-5\n3,3-4\n4,0-1\n")
    record = fit(data, "--y", "y", "--x", "x", "--method", "smoother", "--smoothing", "0.5")
    assert (record["coefficients"], record["smoothing"]) == ([], 0.5)
    direct = ri.fit_smoother([0, 1, 2, 3, 4], ri.Interval([0, 3, 4, 3, 0], [1, 4, 5, 4, 1]), smoothing=0.5)
    assert predict("x\n1.5\n2\n") == pairs(direct.band([1.5, 2]))
    beyond = run("predict", tmp_path / "fit.json", table("x\n2\n9\n", "new.csv"))
    assert (beyond.status, beyond.err.count("\n")) == (0, 1)
    assert "'x' is beyond its fitted values in 1 of 2 rows (first on line 3)" in beyond.err
    assert "run predict" in run("fit", data, "--formula", "y ~ x", "--method", "smoother").out


def test_the_ways_to_write_an_interval_predictor_agree(fit, table):
    load = ri.Interval(["0.9", "1.9", "2.9", "3.9"], ["1.1", "2.1", "3.1", "4.1"])
    direct = ri.fit({"load": load}, ["2", "4.1", "5.9", "8"])
    spelled = "load,y\n0.9-1.1,2\n2 ± 0.1,4.1\n2.9 to 3.1,5.9\n[3.9; 4.1],8\n"
    for text, term in ((LOADS, "interval(lo, hi)"), (LOADS, "within(load, 0.1)"), (spelled, "interval(load)")):
        record = fit(table(text), "--formula", f"y ~ {term}")
        assert ends(record) == pairs(direct.coef)
        assert record["interval_predictors"] == ["load" if "load" in term else term]


def test_new_rows_are_taken_as_they_are_written(fit, predict, table, tmp_path):
    fit(table(LOADS), "--formula", "y ~ log(rounded(load))")
    saved = ri.load(tmp_path / "fit.json")
    assert saved.names == ["intercept", "log(load)"]
    assert predict("load\n2.5\n2-3\n") == pairs(saved.band({"load": ri.Interval([2.5, 2], [2.5, 3])}))
    assert "line 2, column 'load': '>2' leaves the interval open" in predict("load\n>2\n")
    fit(table(LOADS), "--formula", "y ~ interval(lo, hi)")
    [(lo, hi)], [(left, _), (_, right)] = predict("lo,hi\n2,3\n"), predict("lo,hi\n2,2\n3,3\n")
    assert (lo, hi) == pytest.approx((left, right))


def test_a_missing_predictor_is_bounded_within_its_range(fit, table):
    data = table("x,y\n0,0\n1,1\nNA,2\n3,3\n4,4\n2,\n")
    record = fit(data, "--y", "y", "--x", "x", "--keep-missing", "--range", "x", 0, 4)
    direct = ri.fit({"x": ri.Interval([0, 1, 0, 3, 4], [0, 1, 4, 3, 4])}, range(5))
    assert (record["rows_used"], ends(record)) == (5, pairs(direct.coef))
    assert "took 1 missing cell as the predictor's whole range: 'x' is 'NA' in 1 (line 4)" in record["err"]
    assert fit(data, "--formula", "y ~ x", "--keep-missing", "--range", "x", 0, 4, "--limits", 0, 4)["rows_used"] == 6


def test_the_range_of_a_question_is_not_taken_for_missing_cells(run, table):
    flags = "--y", "y", "--x", "x", "--keep-missing", "--limits", 0, 9, "--range", "x", 1, 2, "--at-most", 9
    result = run("fit", table("x,y\n0,0\nNA,2\n4,4\n"), *flags)
    assert (result.status, "fit to 2 rows" in result.out) == (0, True)


def test_a_range_closes_an_open_band(fit, run, table):
    ages = table("age,y\n18-24,1\n25-44,2\n45-64,3\n65+,4\n")
    assert "line 5, column 'age': '65+' leaves the interval open" in run("fit", ages, "--formula=y ~ interval(age)").err
    direct = ri.fit({"age": ri.Interval([18, 25, 45, 65], [24, 44, 64, 99])}, [1, 2, 3, 4])
    assert ends(fit(ages, "--formula=y ~ interval(age)", "--range", "age", 18, 99)) == pairs(direct.coef)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("y ~ load | lo", "--ridge", 1), "--ridge does not apply with 'lo' absorbed"),
        (("y ~ load | lo", "--method", "quantile"), "--method quantile cannot absorb 'lo'"),
        (("y ~ load | lo", "--stream"), "an absorbed factor needs every row"),
        (("y ~ rounded(load) | lo",), "cannot be absorbed beside"),
        (("y ~ rounded(load)", "--method", "smoother"), "cannot take predictors that are intervals"),
        (("y ~ rounded(load)", "--scheduler", "nowhere"), "an interval predictor needs every row"),
        (("y ~ rounded(load)", "--categorical", "load"), "both an interval and categorical"),
        (("y ~ rounded(load) + log(within(load, 1))",), "in two ways"),
        (("y ~ interval(hi, lo)",), "line 2, column 'hi': '1.1' is above 'lo'"),
        (("y ~ load", "--keep-missing", "--range", "load", 0, 3), "line 5, column 'load': '4.0' lies wholly outside"),
        (("y ~ load", "--keep-missing", "--range", "load", 0, "inf"), "two finite numbers"),
        (("y ~ load", "--keep-missing", "--range", "lod", 0, 9), "did you mean 'load'"),
        (("y ~ load", "--range", "load", 0, 9), "--range needs a limit"),
        (("y ~ load", "--quantile", "0.3"), "--quantile does not apply to --method sharp"),
        (("y ~ load", "--method", "quantile", "--quantile", 50), "between 0 and 1"),
        (("y ~ load", "--method", "quantile", "--ridge", 1), "--ridge does not apply"),
        (("y ~ load", "--method", "quantile", "--at-most", 1), "--at-most does not apply"),
        (("y ~ load", "--method", "smoother", "--weights", "lo"), "--weights does not apply"),
        (("y ~ load", "--method", "smoother", "--no-intercept"), "--no-intercept does not apply"),
    ],
)
def test_refusals(run, table, arguments, message):
    result = run("fit", table(LOADS), "--formula", *arguments)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def looseness(record):
    outer, inner = (np.diff(ends(record, field)).ravel() for field in ("coefficients", "attained"))
    return outer / inner


def test_pulse_on_both_pressure_ranges(fit):
    formula = "interval(PulseMin, PulseMax) ~ interval(SystMin, SystMax) + interval(DiastMin, DiastMax)"
    record = fit(public_data("interval/cardiological.csv"), "--formula", formula)
    known = [(-121.115, 149.211), (-0.51177, 1.37652), (-0.53256, 1.09019)]
    for (lo, hi), (least, most) in zip(ends(record), known, strict=True):
        assert lo <= least < most <= hi <= lo + 1.01 * (most - least)
    assert looseness(record).max() <= 1.01


@pytest.mark.skipif(SCALE <= 1, reason="slow; set IVREG_TEST_SCALE")
def test_wine_with_every_predictor_rounded(fit):
    path = public_data("paper/winequality-red.csv")
    names = next(csv.reader(path.read_text().splitlines(), delimiter=";"))
    digits = zip(names, (1, 2, 2, 1, 3, 0, 0, 4, 2, 2, 1), strict=False)
    terms = " + ".join(f"within(`{name}`, 5e-{places + 1})" for name, places in digits)
    ratios = looseness(fit(path, "--formula", f"rounded(quality) ~ {terms}"))
    assert np.isfinite(ratios).all()
    assert np.median(ratios) <= 1.1


def test_median_zinc_and_months(fit, predict):
    zinc = public_data("interval/groundwater_cu_zn.csv"), "--y", "Zn.orig", "--limits", 0, "inf", "--method", "quantile"
    assert [ends(group) for group in fit(*zinc, "--by", "Zone")["groups"]] == [[(10, 10)], [(17, 20)]]
    fit(public_data("interval/bcdeter.csv"), "--formula", "interval(lower, upper) ~ C(treat)", "--method", "quantile")
    assert predict("treat\n1\n2\n") == [(26, np.inf), (16, 31)]


def test_quantiles_of_income_need_no_cap(fit):
    codes = (f"--missing={code}" for code in ("Refused", "Don't know", "No answer", "Not applicable"))
    survey = public_data("interval/gss_rincome.csv"), "--formula", "rincome ~ age", "--method", "quantile", *codes
    record = fit(*survey, "--quantile", "0.1")
    assert ends(record, "attained")[1] == pytest.approx((75.02, 139.98), abs=0.01)
    assert looseness(record)[1] <= 1.01
    assert ends(fit(*survey), "attained")[1] == (-np.inf, np.inf)


def test_the_smoother_on_concrete(fit, predict, table):
    header, *rows = public_data("paper/concrete.csv").read_text(encoding="utf-8").splitlines()
    *predictors, outcome = next(csv.reader([header]))
    rows = np.random.default_rng(0).permutation(rows).tolist()
    flags = "--y", outcome, "--radius", 1, *(f"--x={name}" for name in predictors), "--method", "smoother"
    fit(table("\n".join([header, *rows[:721]])), *flags)
    middles = np.mean(predict("\n".join([header, *rows[721:]])), axis=1)
    assert np.abs(middles - [float(row.split(",")[-1]) for row in rows[721:]]).mean() < 4


def test_a_plot_of_an_absorbed_fit_needs_no_level(run, table, tmp_path):
    assert run("fit", table(PANEL), "--formula", "y ~ x | firm", "--plot", tmp_path / "fit.svg").status == 0
    assert (tmp_path / "fit.svg").stat().st_size
