"""Where labels, levels and starting values meet the rest of the interface."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg import plot
from rigorous_ivreg.verification import crosscheck

FRAME = pd.DataFrame({"a": [1, 2, 3, 5, 6, 8], "b": [3, 1, 4, 1, 5, 9], "t": list("uvuvww")})
Y = ri.Interval([1, 3, 2, 5, 4, 7], [2, 4, 3, 6, 5, 8])


def test_a_labelled_series_is_matched_by_name():
    fit, row = ri.fit(FRAME[["a", "b"]], Y), pd.Series({"b": 10, "a": 1})
    assert fit.band(row).equals(fit.band([1, 10]))
    assert fit.check_band(row, row, at_least=5).verdict == "refuted"
    assert fit.contrast(pd.Series({"b": 1, "a": 0, "intercept": 0})).equals(fit.coef[2])
    assert fit.region.contains(pd.Series(fit.coef.mid, fit.names).sort_index()) is True
    claims = fit.to_frame().sort_index()
    assert {finding.verdict for finding in crosscheck(fit, claims.lower, claims.upper)} == {"sound"}
    with pytest.raises(ri.InputError, match="one entry for 'b'"):
        fit.band(pd.Series({"c": 10, "a": 1}))
    mixed = ri.fit(FRAME[["t", "a"]], Y)
    assert mixed.band(FRAME.iloc[3]).equals(mixed.band(FRAME)[3])


@pytest.mark.parametrize("dtype", [object, "category", pd.CategoricalDtype(["unused", *sorted(set(FRAME.t))])])
@pytest.mark.parametrize("split", [0, 1, 3])
def test_blocks_have_the_levels_that_occur_in_any_of_them(dtype, split):
    frame, whole = FRAME.astype({"t": dtype}), ri.fit(FRAME, Y)
    fit = ri.fit_blocks([([], []), (frame[:split], Y[:split]), (pd.DataFrame(), []), (frame[split:], Y[split:])])
    assert fit.names == whole.names
    assert fit.coef.equals(whole.coef).all()


def test_blocks_refuse_numbers_among_levels_and_rows_without_outcomes():
    with pytest.raises(ri.InputError, match=r"block 1.*a number in a column of text"):
        ri.fit_blocks([({"t": ["a", "b"]}, [1, 2]), ({"t": ["3"]}, [3])])
    with pytest.raises(ri.InputError, match="block 1: X has 1 rows but y has 0"):
        ri.fit_blocks([([1, 2], [1, 2]), ([3], [])])


def test_a_refutation_of_a_trained_model_comes_with_its_start():
    fit = ri.fit_slinn(FRAME.a, Y, 3, init=ri.Interval(-1, 1))
    check, (finding,) = fit.check_band(1, 1, at_most=2), crosscheck(fit, -1, 0.5, names=["intercept"])
    assert ri.fit_slinn(FRAME.a, check.outcomes, 3, init=check.start).band(1) > 2
    assert ri.fit_slinn(FRAME.a, finding.outcomes, 3, init=finding.start).coef[0] > 0.5


def test_a_trained_model_shows_no_sign_that_its_bounds_do_not():
    assert ri.fit_slinn([1, 2, 3, 4], [3] * 4).sign("x").verdict == "undecided"


def test_unusual_but_valid_arguments():
    fit = ri.fit(FRAME[["a", "b"]], Y)
    assert ri.fit(None, Y).band(None).equals(ri.fit(None, Y).coef[0])
    assert ri.fit_network(FRAME.a, Y, np.array(2), epochs=1).names == ["intercept", "h1", "h2"]
    assert plot.plot_band(fit, "a", at=pd.Series({"b": 1})).get_xlabel() == "a"
    assert len(plot.plot_coefficients(fit, np.int64(1)).get_yticks()) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "call",
    [
        lambda fit: crosscheck("fit.json", [0], [1]),
        lambda fit: crosscheck(fit, [0], [1], names=[0]),
        lambda fit: plot.plot_band(fit, ["a"]),
        lambda fit: plot.plot_band(fit, at=[1, 2]),
        lambda fit: fit.confidence(method=[1]),
        lambda fit: ri.Interval.empty(-1),
        lambda fit: ri.fit(pl.DataFrame({"a": range(6)}).lazy(), Y),
    ],
)
def test_mistakes_are_input_errors(call):
    with pytest.raises(ri.InputError):
        call(ri.fit(FRAME.a, Y))
