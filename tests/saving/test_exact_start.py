from fractions import Fraction

import rigorous_ivreg as ri


def test_a_decimal_start_keeps_its_exact_ends(tmp_path):
    fit = ri.fit_slinn(None, [0], epochs=1, learning_rate=0.5, init=ri.Interval(0, "0.2"))
    fit.save(tmp_path / "fit.json")
    for result in fit, ri.load(tmp_path / "fit.json"):
        assert result.check_band(None, None, at_most="0.1").verdict != "refuted"
        assert result.check_band(None, None, at_most="0.09").start[0] <= Fraction("0.2")
