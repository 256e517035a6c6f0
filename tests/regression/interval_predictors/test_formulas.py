"""Logs, products and splines of interval predictors."""

import numpy as np
import pytest

import rigorous_ivreg as ri

from .support import looseness

RNG = np.random.default_rng(0)
DOSE, AGE = RNG.uniform(1, 9, 24), RNG.uniform(30, 60, 24)
X = {"dose": ri.Interval(DOSE - 0.03, DOSE + 0.03), "age": ri.Interval(AGE - 0.1, AGE + 0.1), "site": [7, 9] * 12}
Y = ri.Interval.from_midrad(np.log(DOSE) + AGE / 20 + RNG.normal(size=24) / 5, 0.05)


@pytest.mark.parametrize(
    ("text", "most"),
    [("log(dose) + C(site)", 1.01), ("dose * age", 1.5), ("dose:C(site) - 1", 1.01), ("bs(dose, df=3, degree=2)", 3)],
)
def test_terms_are_sound_and_witnesses_are_raw(text, most, tmp_path):
    fit = ri.fit(X | {"unused": ri.Interval(0, np.inf)}, Y, basis=ri.Formula(text))
    assert looseness(fit).max() < most
    if text.startswith("bs"):  # other data would choose other knots
        ends = np.r_[X["dose"].lo, X["dose"].hi].tolist()
        middle = f"knots=[{float(np.median(ends))!r}], lower_bound={min(ends)!r}, upper_bound={max(ends)!r}"
        text = text.replace("df=3", middle)

    def refit(columns, y):
        return ri.fit(X | columns, y, basis=ri.Formula(text)).coef.mid

    for j, name in enumerate(fit.names):
        for end, (rows, y) in zip((fit.coef.lo[j], fit.coef.hi[j]), fit.witness_data(name), strict=True):
            assert X["dose"].contains(rows[:, 0]).all()
            theta = refit({"dose": rows[:, 0], "age": rows[:, -1]}, y)
            assert fit.coef.contains(theta).all()
            assert abs(theta[j] - end) <= fit.slack[j] + 1e-12
    fit.save(tmp_path / "fit.json")
    assert ri.load(tmp_path / "fit.json").summary() == fit.summary()


def test_the_band_of_a_log_at_an_interval():
    fit = ri.fit(X, Y, basis=ri.Formula("log(dose)"))
    band, ends = fit.band({"dose": ri.Interval([2], [3])}), fit.band({"dose": [2, 3]})
    assert band.lo[0] <= ends.lo[0] < ends.hi[1] <= band.hi[0] < ends.hi[1] + 0.05
    with pytest.raises(ri.InputError, match="not proved to be defined"):
        fit.band({"dose": ri.Interval([0], [3])})
    with pytest.raises(ri.InputError, match="log"):
        fit.band({"dose": [-1]})


def test_a_formula_without_the_interval_columns_is_an_ordinary_fit():
    for text in ("C(site)", "1"):
        assert (
            ri.fit(X, Y, basis=ri.Formula(text)).summary()
            == ri.fit({"site": X["site"]}, Y, basis=ri.Formula(text)).summary()
        )


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (f"sqrt(dose - {DOSE.min() - 0.01})", f"not proved to be defined.* row {DOSE.argmin()}"),
        (f"bs(dose, df=4, lower_bound={DOSE.min()})", "outside the knots"),
        ("dose + log(site - 8)", "log"),
        ("C(dose)", "has no levels"),
        ("dose + I(2 * dose)", "collinear"),
    ],
)
def test_refusals(text, error):
    with pytest.raises(ri.InputError, match=error):
        ri.fit(X, Y, basis=ri.Formula(text))
