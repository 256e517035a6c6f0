"""What the plots must show of models other than plain least squares."""

import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

import rigorous_ivreg as ri
from rigorous_ivreg.plot import plot_band, plot_coefficients, plot_predictions, plot_region
from rigorous_ivreg.plot.asking import band_at_rows
from rigorous_ivreg.plot.canvas import PROVED
from rigorous_ivreg.plot.rows import rows_of, sample
from tests.results.models import BOXES, ROWS, TABLE, X, Y, fitted


def drawn(function, *arguments, **keywords):
    return function(*arguments, ax=Figure().subplots(), **keywords)


def words(ax):
    key = ax.get_legend()
    texts = [*ax.texts, ax.xaxis.label, *([] if key is None else [key.get_title(), *key.texts])]
    return "\n".join(text.get_text() for text in texts)


def test_interval_predictors_are_drawn_as_their_boxes():
    ax = drawn(plot_band, fitted("interval predictors"), points=3)
    boxes = next(part for part in ax.collections if type(part) is PolyCollection)
    found = sorted((*path.vertices.min(axis=0), *path.vertices.max(axis=0)) for path in boxes.get_paths())
    assert found == sorted(zip(BOXES["a"].lo, Y.lo, BOXES["a"].hi, Y.hi, strict=True))
    assert ax.lines[0].get_xdata()[[0, -1]].tolist() == [BOXES["a"].lo.min(), BOXES["a"].hi.max()]


@pytest.mark.parametrize(("name", "rows"), [("interval predictors", BOXES), ("absorbed", TABLE)])
def test_the_band_at_a_row_is_over_its_box_and_in_its_level(name, rows):
    chosen = sample(ROWS, 3)
    rows = {label: column[chosen] if label != "site" else [column[i] for i in chosen] for label, column in rows.items()}
    band, expected = band_at_rows(fitted(name), rows_of(fitted(name), 3)).ends, fitted(name).band(rows)
    assert np.array([band.lo, band.hi]) == pytest.approx(np.array([expected.lo, expected.hi]), rel=1e-9)


def test_an_absorbed_factor_is_drawn_one_level_at_a_time():
    fit = fitted("absorbed")
    assert "site = north only, 12 rows" in words(drawn(plot_band, fit))
    ax = drawn(plot_band, fit, at={"site": "west", "b": 2}, points=2)
    assert "site = west only, 8 rows" in words(ax)
    lower = next(line for line in ax.lines if line.get_color() == PROVED)
    expected = fit.band({"a": lower.get_xdata(), "b": [2, 2], "site": ["west"] * 2})
    assert lower.get_ydata().tolist() == expected.lo.tolist()
    with pytest.raises(ri.InputError, match="has not seen the level 'east'"):
        drawn(plot_band, fit, at={"site": "east"})
    with pytest.raises(ri.InputError, match="is absorbed"):
        drawn(plot_band, fit, "site")


@pytest.mark.parametrize("function", [plot_band, plot_coefficients, plot_predictions])
def test_a_quantile_is_named(function):
    assert "fitted median" in words(drawn(function, fitted("grouped quantile")))


def test_not_proved_is_told_from_unbounded():
    unproved = ri.fit(ri.Interval.from_midrad(X["a"], 3), Y)
    unbounded = ri.fit_quantile([0, 0, 1, 1], ri.Interval([0, 1, 2, 3], [1, 2, np.inf, np.inf]))
    for function, keywords in ((plot_band, {"points": 2}), (plot_coefficients, {})):
        text = words(drawn(function, unproved, **keywords))
        assert ("not proved" in text, "attained" in text, "unbounded" in text, "inf" in text) == (
            True,
            True,
            False,
            False,
        )
    text = words(drawn(plot_coefficients, unbounded))
    assert ("not proved" in text, "unbounded" in text) == (False, True)


def test_the_smoother_says_where_it_is_flat():
    assert "flat" not in words(drawn(plot_band, fitted("smoother"), points=3))
    assert "flat" in words(drawn(plot_band, fitted("smoother"), at={"b": 50}, points=3))


def test_many_rows_give_no_region_to_a_model_without_one():
    x = np.arange(1200) % 2
    with pytest.raises(ri.InputError, match="region needs"):
        drawn(plot_region, ri.fit_quantile(x, ri.Interval(x, x + 1)))
