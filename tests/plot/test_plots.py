import re
from decimal import Decimal
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure

import rigorous_ivreg as ri
from rigorous_ivreg.plot import (
    plot_band,
    plot_coefficients,
    plot_fit,
    plot_loss,
    plot_predictions,
    plot_region,
    plot_residuals,
)
from rigorous_ivreg.plot.canvas import render

X = np.arange(6.0)
Y = ri.Interval([0, 1, 1, 3, 4, 4], [1, 2, 3, 4, 4, 6])
FIT = ri.fit(X, Y)
OPEN = ri.fit(X, ri.Interval([-np.inf, 1, 1, 3, 4, 4], [1, 2, 3, 4, 4, np.inf]))
FRAME = pd.DataFrame({"x": [0, 1, 5, 2, 3, 4], "zone": list("abbbca")})
MIXED = ri.fit(FRAME, Y)
PLOTS = [plot_band, plot_coefficients, plot_predictions, plot_region]


def drawn(plot, *arguments, **options):
    ax = Figure().subplots()
    assert plot(*arguments, ax=ax, **options) is ax
    return ax


def segments(ax):
    return [np.array(c.get_segments()) for c in ax.collections if isinstance(c, LineCollection)]


def markers(ax):
    return [c.get_offsets().tolist() for c in ax.collections if isinstance(c, PathCollection)]


def where(ax):
    return ax.get_legend().get_title().get_text()


def legend(ax):
    return " ".join(text.get_text() for text in ax.get_legend().get_texts())


def shown(plot, *arguments, **options):
    """The texts of a rendered plot."""
    image = render(lambda figure: plot(*arguments, ax=figure.subplots(), **options), "svg", text_as_text=True)
    return [element.text for element in ElementTree.fromstring(image).findall(".//{*}text")]


def test_the_band_is_drawn_as_the_points_that_were_proved():
    ax, band = drawn(plot_band, FIT, points=11), FIT.band(np.arange(11) / 2)
    assert [line.get_ydata().tolist() for line in ax.lines] == [band.lo.tolist(), band.hi.tolist()]
    assert {line.get_linestyle() for line in ax.lines} == {"-"}
    assert {line.get_marker() for line in ax.lines} == {"None"}
    assert "proved at 11 inputs" in where(ax)
    assert segments(ax)[0][:, :, 1].tolist() == np.column_stack([Y.lo, Y.hi]).tolist()
    assert markers(ax) == [[[4, 4]]]  # the interval of no width


def test_open_ends_are_arrows_beyond_every_finite_value():
    ax = drawn(plot_band, OPEN)
    _, [[left, down]], [[right, up]] = markers(ax)
    assert (left, right) == (0, 5)
    assert ax.get_ylim()[0] < down < 1 < 4 < up < ax.get_ylim()[1]
    assert {"v", "^"} < {line.get_marker() for line in ax.lines}
    assert "unbounded" in legend(ax)


@pytest.mark.parametrize(("at", "zone"), [(None, "b"), ({"zone": "c"}, "c")])
def test_other_predictors_are_held_and_named(at, zone):
    ax = drawn(plot_band, MIXED, at=at, points=6)
    assert ax.lines[1].get_ydata().tolist() == MIXED.band(pd.DataFrame({"x": X, "zone": zone})).hi.tolist()
    assert f"zone = {zone}" in where(ax)


def test_a_band_over_levels_is_a_bar_for_each():
    ax, band = drawn(plot_band, MIXED, "zone"), MIXED.band(pd.DataFrame({"x": 3, "zone": list("abc")}))
    data, bars = segments(ax)
    assert [text.get_text() for text in ax.get_xticklabels()] == list("abc")
    assert bars[:, :, 1].tolist() == np.column_stack([band.lo, band.hi]).tolist()
    assert data[:, 0, 0].round().tolist() == [0, 0, 1, 1, 1, 2]
    assert data[:, 0, 1].tolist() == [0, 4, 1, 1, 3, 4]


def test_dates_are_shown_as_dates():
    fit = ri.fit(pd.DataFrame({"day": pd.date_range("2011-01-01", periods=6, freq="YS"), "x": FRAME.x}), Y)
    assert "2014" in shown(plot_band, fit)
    assert "day = 2012-03-04" in where(drawn(plot_band, fit, "x", at={"day": "2012-03-04"}))


def test_the_region_is_the_polygon_inside_the_box():
    box, region = drawn(plot_region, MIXED, "x", 2).patches
    assert np.array_equal(region.get_xy()[:-1], MIXED.region.polygon(1, 2))
    assert box.get_xy()[[0, 2]].tolist() == [MIXED.coef.lo[1:3].tolist(), MIXED.coef.hi[1:3].tolist()]
    assert "no region is drawn" in legend(drawn(plot_region, OPEN))


@pytest.mark.parametrize(("scale", "own"), [(1, False), (1e6, True)])
def test_the_forest_prints_enclosures_and_says_when_scales_differ(scale, own):
    fit = ri.fit(X * scale, Y)
    ax = drawn(plot_coefficients, fit)
    for text, lo, hi in zip(ax.texts, fit.coef.lo, fit.coef.hi, strict=True):
        low, high = map(Decimal, text.get_text()[1:-1].split(", "))
        assert low <= Decimal(lo) < Decimal(hi) <= high < low + Decimal(1.01 * (hi - lo))
    assert ("own scale" in ax.get_xlabel()) == own
    assert np.array_equal(np.sort(segments(ax)[0][:, 1, 0]), np.sort(fit.coef.hi)) != own


def test_predictions_cross_each_row_and_leave_out_empty_intervals():
    y = ri.Interval([0, 5], [1, 6]).intersection(ri.Interval(0, 2))
    ax, band = drawn(plot_predictions, FIT, [2, 3], y), FIT.band(2)
    observed, predicted = segments(ax)
    assert observed[:, :, 0].tolist() == [[0, 1]]
    assert predicted.tolist() == [[[0.5, band.lo], [0.5, band.hi]]]


def test_the_loss_is_the_history():
    fit = ri.fit_slinn(X, Y, epochs=150)
    assert np.array_equal(drawn(plot_loss, fit).lines[0].get_xydata().T, [fit.loss_epochs, fit.loss_history])


@pytest.mark.parametrize(
    ("fit", "label"),
    [
        (FIT, "x"),
        (ri.fit(FRAME[["zone"]], Y), "zone"),
        (ri.fit(None, Y), "bounds on the coefficients"),
        (MIXED, "bounds on the coefficients"),
        (ri.fit_network(FRAME, Y, epochs=5), "observed outcome"),
    ],
)
def test_the_choice_suits_the_model(fit, label):
    assert drawn(plot_fit, fit).get_xlabel() == label


@pytest.mark.parametrize("plot", [plot_band, plot_coefficients, plot_region])
@pytest.mark.parametrize("name", ["$a^$ <b> & c", r"\$_x$"])
def test_names_stay_text(plot, name):
    assert name in shown(plot, ri.fit({name: X}, Y))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("plot", PLOTS)
@pytest.mark.parametrize(
    "y", [np.zeros(6), np.full(6, 1e-320), 1e15 + X / 8, ri.Interval([-np.inf] * 6, [np.inf] * 6), Y * 1e290]
)
def test_odd_outcomes_leave_a_mark_within_the_axes(plot, y):
    ax = drawn(plot, ri.fit(X, y))
    ax.figure.draw_without_rendering()
    marks = [*segments(ax), *(patch.get_xy() for patch in ax.patches)]
    points = np.concatenate([mark.reshape(-1, 2) for mark in marks])
    for values, limits in zip(points.T, (ax.get_xlim(), ax.get_ylim()), strict=True):
        assert min(limits) <= values.min() <= values.max() <= max(limits)


def test_many_rows_are_faint_and_not_kept_as_vectors():
    x = np.random.default_rng(0).random(20_000)
    fit = ri.fit(x, ri.Interval.from_midrad(x, 0.1))
    lines = drawn(plot_band, fit).collections[0]
    assert len(lines.get_segments()) == 20_000
    assert lines.get_colors()[:, 3].max() < 0.1
    assert lines.get_rasterized()
    assert "a sample of 400 of 20,000 rows" in legend(drawn(plot_predictions, fit))


def test_a_streamed_fit_is_drawn_from_its_blocks():
    streamed = ri.fit_blocks([(X[:3], Y[:3]), (X[3:], Y[3:])])
    assert np.array_equal(segments(drawn(plot_band, streamed)), segments(drawn(plot_band, FIT)))
    outline, polygon = (drawn(plot_region, fit).patches[1].get_xy() for fit in (streamed, FIT))
    directions = np.random.default_rng(0).normal(size=(2, 50)) / FIT.coef.width[:, None]
    excess = (outline @ directions).max(axis=0) - (polygon @ directions).max(axis=0)
    assert -1e-9 < excess.min() < excess.max() < 0.01


def test_without_axes_a_new_figure_is_made():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    assert plot_fit(FIT).figure is pyplot.gcf()
    pyplot.close()


@pytest.mark.parametrize(
    ("plot", "arguments", "options", "message"),
    [
        (plot_fit, [Y], {}, "needs a fit"),
        (plot_band, [ri.fit(None, Y)], {}, "no predictor"),
        (plot_band, [MIXED, "zon"], {}, "did you mean 'zone'"),
        (plot_band, [MIXED], {"at": {"x": 1}}, "cannot fix"),
        (plot_band, [MIXED], {"at": {"zone": "z"}}, "has not seen"),
        (plot_band, [FIT], {"points": 1}, "points must"),
        (plot_band, [ri.fit(X, Y * 1e307)], {}, "cannot be drawn"),
        (plot_region, [ri.fit(None, Y)], {}, "two coefficients"),
        (plot_region, [FIT, 1, "x"], {}, "the same"),
        (plot_coefficients, [FIT, ["z"]], {}, "no coefficient 'z'"),
        (plot_coefficients, [FIT, []], {}, "empty"),
        (plot_predictions, [FIT, X], {}, "both X and y"),
        (plot_predictions, [FIT, X[:2], Y], {}, "2 rows"),
        (plot_loss, [FIT], {}, "not trained"),
    ],
)
def test_mistakes_are_named(plot, arguments, options, message):
    with pytest.raises(ri.InputError, match=re.escape(message)):
        drawn(plot, *arguments, **options)


def test_a_limit_is_drawn_over_its_range_with_the_prediction_limits():
    check = FIT.check_band(1, 10, at_most=50, limit_on="prediction")
    ax = drawn(plot_band, FIT, check=check, points=11)
    assert ax.lines[3].get_ydata() == pytest.approx(FIT.prediction(range(11)).upper)
    assert ax.lines[4].get_xydata()[:2].tolist() == [[1, 50], [10, 50]]
    assert ax.get_ylim()[1] > 50
    assert "at most 50, proved" in legend(ax)
    with pytest.raises(ri.InputError, match="this fit's"):
        drawn(plot_band, ri.fit(X, Y + 1), check=check)


def test_other_predictors_are_held_at_the_worst_input():
    check = MIXED.check_band(at_most=100)
    assert drawn(plot_band, MIXED, check=check).lines[1].get_ydata().max() == pytest.approx(100 - check.margin)


def test_residuals_that_avoid_zero_are_counted():
    ax = drawn(plot_residuals, ri.fit(None, ri.Interval([0, 4, 4, 8], [1, 5, 5, 9])))
    assert [part[:, :, 1].tolist() for part in segments(ax)] == [[[-1, 1]], [[-5, -3], [3, 5]]]
    assert "misses 2 of 4 rows: 1 above it and 1 below" in legend(ax)
