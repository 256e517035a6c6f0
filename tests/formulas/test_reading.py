"""`fit_formula` on files, censoring flags by name, absorbed factors and predictors that are intervals."""

import json

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.cli import main
from tests.support import ROOT

LAB = {"analyte": ["lead", "lead", "zinc", "zinc"], "res": ["2", "4", "1", "3"], "qual": ["ND", "=", "=", "="]}
LOADS = {"lo": [0.75, 1.75, 2.75, 3.75], "hi": [1.25, 2.25, 3.25, 4.25], "load": [1, 2, 3, 4], "y": [2, 4.5, 6, 8]}


def pairs(bounds):
    return list(zip(bounds.lo.tolist(), bounds.hi.tolist(), strict=True))


@pytest.fixture(params=["dictionary", "frame", "file"])
def source(request, tmp_path):
    def source(columns):
        if request.param != "file":
            return columns if request.param == "dictionary" else pd.DataFrame(columns)
        pd.DataFrame(columns).to_csv(tmp_path / "data.csv", index=False)
        return tmp_path / "data.csv"

    return source


def test_a_path_is_read_as_the_command_reads_it(capsys):
    path, formula = ROOT / "docs/examples/survey.csv", "log(income) ~ age + degree"
    flags = ["--missing", "Refused", "--limits", "1000", "5e5", "--where", "age>=30", "--json"]
    assert main(["fit", str(path), "--formula", formula, *flags]) == 0
    expected = [(c["lower"], c["upper"]) for c in json.loads(capsys.readouterr().out)["coefficients"]]
    with pytest.warns(UserWarning, match="left out .* 'income' is 'Refused'"):
        result = ri.fit_formula(formula, str(path), missing="Refused", limits=(1000, 5e5), where="age>=30")
    assert pairs(result.coef) == expected


def test_the_flags_for_reading_are_keywords(tmp_path):
    (path := tmp_path / "data.txt").write_text("site!y!r!w\n-!mm!mm!-\n1!1,500!1!1\n2!3,500!1!3\n", encoding="cp1252")
    options = {"delimiter": "!", "decimal": "comma", "skip_lines": 2, "categorical": "site", "encoding": "cp1252"}
    result = ri.fit_formula("y ~ site", path, radius="r", weights="w", **options)
    assert (result.names, pairs(result.coef)) == (["intercept", "site=2"], [(0.5, 2.5), (0, 4)])
    for keywords, message in (
        ({"weights": [1, 2]}, "the name of a column"),
        ({"radius": [1, 2]}, "one value for all rows"),
        ({"where": [True, False]}, "takes conditions"),
        ({"limits": 3}, "a pair"),
        ({"categorical": "w"}, "not among the predictors"),
    ):
        with pytest.raises(ri.InputError, match=message):
            ri.fit_formula("y ~ site", path, **options | keywords)
    with pytest.raises(ri.InputError, match="data is not a path"):
        ri.fit_formula("res ~ 1", LAB, sheet="A")


@pytest.mark.parametrize("flag", ["qual=ND", ("qual", "ND"), "qual=<|U"])
def test_a_flags_value_need_only_occur_in_the_whole_table(source, flag):
    fits = (
        ri.fit_formula("res ~ 1", source(LAB), left_censored=flag, limits=(0, 9), where={"analyte": analyte})
        for analyte in ("lead", "zinc")
    )
    assert [pairs(result.coef) for result in fits] == [[(2, 3)], [(2, 2)]]


@pytest.mark.parametrize(("flag", "message"), [("qual=low", "marks no row"), ("qul=ND", "did you mean 'qual'")])
def test_a_slip_in_a_flag_is_named(source, flag, message):
    with pytest.raises(ri.InputError, match=message):
        ri.fit_formula("res ~ 1", source(LAB), left_censored=flag)


def test_an_absorbed_factor_gives_the_bounds_of_its_indicators(source, tmp_path):
    data = source({"firm": [1, 1, 2, 2, 2], "x": [1, 2, 1, 4, 8], "y": [1, 3, 10, 14, 15], "w": [1, 2, 1, 2, 1]})
    absorbed, plain = (
        ri.fit_formula(f"log(y) ~ log2(x) {rest}", data, weights="w", radius=0.5) for rest in ("| firm", "+ C(firm)")
    )
    assert pairs(absorbed.coef) == [pytest.approx(pairs(plain.coef)[1], rel=1e-9)]
    absorbed.save(tmp_path / "fit.json")
    new = {"x": [3], "firm": [2]}
    bands = (result.band(new, scale="outcome") for result in (ri.load(tmp_path / "fit.json"), plain))
    assert np.allclose(*map(pairs, bands), rtol=1e-9)


@pytest.mark.parametrize(
    ("source", "term"), [("frame", "interval(lo, hi)"), ("dictionary", "within(load, 0.25)")], indirect=["source"]
)
def test_an_interval_may_stand_wherever_a_column_can(source, term, tmp_path):
    direct = ri.fit({"x": ri.Interval(LOADS["lo"], LOADS["hi"])}, LOADS["y"], basis=ri.Formula("sqrt(x)"))
    result = ri.fit_formula(f"y ~ sqrt({term})", source(LOADS))
    assert pairs(result.coef) == pairs(direct.coef)
    assert result.names[1] == ("sqrt(load)" if "load" in term else "sqrt(interval(lo, hi))")
    result.save(tmp_path / "fit.json")
    band = ri.load(tmp_path / "fit.json").band({"lo": [2], "hi": [3], "load": ["2-3"]})
    assert pairs(band) == pairs(direct.band({"x": ri.Interval([2], [3])}))


def test_intervals_of_no_width_are_exact(source):
    plain, exact = (ri.fit_formula(f"y ~ {term}", source(LOADS)) for term in ("load", "within(load, 0)"))
    assert exact.summary() == plain.summary()


@pytest.mark.filterwarnings("ignore:took 1 missing cell")
def test_a_missing_predictor_is_kept_within_its_range(source):
    data = source({"x": [0, 1, None, 3, 4], "y": [0, 1, 2, 3, 4]})
    direct = ri.fit({"x": ri.Interval([0, 1, 0, 3, 4], [0, 1, 4, 3, 4])}, range(5))
    assert pairs(ri.fit_formula("y ~ x", data, keep_missing=True, ranges={"x": (0, 4)}).coef) == pairs(direct.coef)
    with pytest.raises(ri.InputError, match="does nothing; add keep_missing"):
        ri.fit_formula("y ~ x", data, ranges={"x": (0, 4)})
    with pytest.raises(ri.InputError, match="wholly outside"):
        ri.fit_formula("y ~ x", data, keep_missing=True, ranges={"x": (0, 3)})


@pytest.mark.parametrize("text", ["within(load, 0.25)", "log(interval(lo, hi))", "load | lo"])
def test_a_basis_never_drops_a_width_or_a_factor_in_silence(text):
    for estimator in (ri.fit, ri.fit_quantile, ri.fit_slinn, lambda X, y, basis: ri.fit_blocks([(X, y)], basis=basis)):
        with pytest.raises(ri.InputError, match="fit_formula"):
            estimator(LOADS, LOADS["y"], basis=ri.Formula(text))


def test_infinite_bounds_suggest_a_quantile():
    data = {"y": ["1", "2", ">3"]}
    assert "fit_quantile" in ri.fit_formula("y ~ 1", data).summary()
    assert pairs(ri.fit_formula("y ~ 1", data, method="quantile").coef) == [(2, 2)]
