"""Collinear terms are refused without taking the whole design to a slow arithmetic."""

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.regression.absorbed.fit import fit_absorbed
from rigorous_ivreg.terms.design import Design

ROWS = 12_000


@pytest.fixture(scope="module")
def table():
    random = np.random.default_rng(0)
    x, z = random.integers(1, 10**6, (2, ROWS)) / 64
    firm, y = random.integers(0, ROWS // 10, ROWS), random.normal(size=ROWS)
    return {"x": x, "z": z, "s": x + z, "age": x - firm, "w": y[::-1].copy(), "firm": firm, "y": ri.Interval(y, y + 1)}


@pytest.fixture
def slow_cells(monkeypatch):
    """The entries of each design that goes to arb or exact rationals."""
    counts, transposed = [], Design.transposed

    def counted(design, X, arithmetic):
        matrix = transposed(design, X, arithmetic)
        counts.append(design.size * len(X))
        return matrix

    monkeypatch.setattr(Design, "transposed", counted)
    return counts


def fitted(table, terms, absorb, weights=None):
    X = {name: values for name, values in table.items() if name not in ("y", "firm")}
    if absorb:
        return fit_absorbed(X, table["y"], {"firm": table["firm"]}, ri.Formula(terms), weights)
    return ri.fit(X, table["y"], basis=ri.Formula(terms), weights=weights)


@pytest.mark.parametrize("absorb", [False, True])
def test_a_rational_dependence_is_proved_beside_other_terms(table, slow_cells, absorb):
    with pytest.raises(ri.InputError, match="columns 'x', 'z', 's' are collinear"):
        fitted(table, "x + z + s + log(x) + bs(w, df=6)", absorb)
    assert sum(slow_cells) <= 6 * ROWS


@pytest.mark.parametrize("absorb", [False, True])
@pytest.mark.parametrize("terms", ["log(x) + log(x**2) + bs(w, df=6)", "x + bs(x, df=4) + w"])
def test_logs_and_splines_are_refused_from_a_sample(table, slow_cells, terms, absorb):
    with pytest.raises(ri.CertificationError, match=r"x.* look collinear.* in a sample"):
        fitted(table, terms, absorb)
    assert sum(slow_cells) <= ROWS


def test_a_dependence_through_the_levels_ignores_rows_of_no_weight(table):
    changed, weights = table | {"age": np.r_[table["age"][:-1], 0.0]}, np.r_[np.ones(ROWS - 1), 0.0]
    with pytest.raises(ri.InputError, match="columns 'x', 'age' are collinear within the levels of 'firm'"):
        fitted(changed, "x + age + log(z)", True, weights)


@pytest.mark.parametrize("absorb", [False, True])
def test_terms_that_are_only_nearly_collinear_are_fitted(table, absorb):
    few = {name: values[:1500] for name, values in table.items()} | {"firm": np.arange(1500) % 10}
    one_row = few | {"z": np.r_[few["x"][:700], np.nextafter(few["x"][700], 0), few["x"][701:]]}
    every_row = few | {"z": np.nextafter(few["x"], 0)}
    for data, terms in ((one_row, "x + z + log(s)"), (every_row, "log(x) + log(z)")):
        assert np.isfinite(fitted(data, terms, absorb).coef.mag).all()
