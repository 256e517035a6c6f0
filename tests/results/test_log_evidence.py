import numpy as np

import rigorous_ivreg as ri


def test_the_evidence_under_a_log_can_be_fitted_again():
    """A row that is open at both ends and has no influence must not be given the outcome 0, which has no log."""
    table = {"y": ri.Interval([1, 2, 3, 0, 5, 6], [2, 3, 4, np.inf, 6, 7]), "g": list("aaabbb")}
    check = ri.fit_formula("log(y) ~ g", table).check_band({"g": "a"}, {"g": "a"}, at_most=2)
    assert check.verdict == "refuted"
    assert table["y"].contains(check.outcomes).all()
    again = ri.fit_formula("log(y) ~ g", table | {"y": check.outcomes})
    assert again.band({"g": ["a"]}, scale="outcome").lo[0] > 2
