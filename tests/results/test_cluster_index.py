import pandas as pd
import pytest

import rigorous_ivreg as ri

FRAME = pd.DataFrame({"x": range(7), "y": [1.0, 3, 2, 7, 5, 9, 8], "lab": list("abacbcc")})
SHUFFLED = FRAME.iloc[[3, 0, 5, 1, 4, 2]]


@pytest.mark.parametrize(
    "make",
    [
        lambda: ri.fit(SHUFFLED[["x"]], SHUFFLED.y.to_numpy()),
        lambda: ri.fit(SHUFFLED.x.to_numpy(), ri.Interval(SHUFFLED.y, SHUFFLED.y + 1)),
        lambda: ri.fit_formula("log(y) ~ x", SHUFFLED),
        lambda: ri.fit_formula("log(y) ~ 1", SHUFFLED),
        lambda: ri.fit_formula("y ~ within(x, 0)", SHUFFLED),
        lambda: ri.fit_formula("y ~ x", FRAME.iloc[[3, 6, 0, 5, 1, 4, 2]], where="x<6"),
    ],
)
def test_clusters_must_have_the_index_of_the_fitted_rows(make):
    fit, other = make(), SHUFFLED.lab.sort_index()
    assert (fit.confidence(cluster=SHUFFLED.lab).upper == fit.confidence(cluster=list(SHUFFLED.lab)).upper).all()
    with pytest.raises(ri.InputError, match="the fitted rows and cluster have different indexes"):
        fit.confidence(cluster=other)


def test_so_must_those_of_a_confidence_band():
    with pytest.raises(ri.InputError, match="different indexes"):
        ri.fit_formula("y ~ x", SHUFFLED).confidence_band({"x": [1]}, cluster=SHUFFLED.lab.sort_index())
