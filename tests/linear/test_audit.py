"""Inputs on which a claim is easily overstated."""

import json
import math

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg import limits
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.verification import verify
from tests.regression.reference import Reference, extremes
from tests.training.exact import rational


def test_wide_and_nearly_collinear_designs_need_no_arb(monkeypatch):
    monkeypatch.setattr(limits, "MAX_PRECISE_CELLS", 0)
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(400, 390)), ri.Interval.from_midrad(rng.normal(size=400), 1)
    jacobian, coef = np.linalg.pinv(np.c_[np.ones(400), X]), ri.fit(X, y).coef
    assert coef.hi == pytest.approx(jacobian @ y.mid + np.abs(jacobian).sum(axis=1), rel=1e-9)
    close = np.c_[X[:, 0], X[:, 0] + 1e-9 * X[:, 1]] * 1e100
    for design, options in [
        (close, {}),
        (np.char.mod("%.15e", close), {"weights": list(range(400))}),
        (np.c_[np.ones(400), 1.7e9 + np.arange(400)], {"intercept": False}),
    ]:
        Reference(design, y, **options).check_fit(ri.fit(design, y, **options), design[:2])


def test_a_value_that_moves_between_rows_with_one_nearest_double_is_a_change():
    passes, base = [], 2**60

    def blocks():
        passes.append(None)
        yield [base + 100 * (len(passes) < 4), base + 100 * (len(passes) >= 4), base, base + 256], [1, 0, 0, 0]

    with pytest.raises(ri.InputError, match="changed"):
        ri.fit_blocks(blocks)


def test_witnesses_of_many_contrasts_are_within_their_slack():
    x, r, a = [16, 1, 3, 4, 3, 16], np.array([65536.0, 1, 1, 1, 1, 1]), [1, 2.660377358490566]
    fit, exact = ri.fit(x, ri.Interval(-r, r)), Reference(x, ri.Interval(-r, r))
    bounds, y = fit.contrast([a] * 128)[0], fit.witness([a] * 128)[1][0].tolist()
    assert rational(bounds.hi) - extremes(exact.influence(a), y, y)[1] <= float(bounds.slack)


def test_a_wide_row_of_weight_zero_does_not_inflate_the_polygon():
    r = np.where(np.arange(41) == 20, 1e20, 1)
    fit = ri.fit(np.arange(-20.0, 21), ri.Interval(-r, r))
    assert fit.region.polygon().max(axis=0) == pytest.approx(fit.coef.hi, rel=1e-9)


def edited(fit, path, **claim):
    fit.save(path)
    record = json.loads(path.read_text())
    record["coefficients"][1].update(claim)
    path.write_text(json.dumps(record))
    return ri.load(path)


def test_claims_in_a_loaded_file(tmp_path):
    x, y = [0, 1, 2, 3], ri.Interval([0, 1, 2, 3], [1, 2, 3, 5])
    loaded = edited(ri.fit_slinn(x, y), tmp_path / "fit.json", upper=1.7 + 1e-9, slack=1.1e-9)
    assert loaded.gap[1] >= loaded.coef.hi[1] - 1.7 > 9e-10
    with pytest.raises(ri.InputError, match="do not follow"):
        edited(ri.fit(x, y, precision="double"), tmp_path / "fit.json", upper=1.7 - 1e-15)


def test_divergence_with_zero_midpoints_is_noticed():
    with pytest.raises(ri.InputError, match="diverged"):
        ri.fit_slinn([1, 2, 3], ri.Interval([-1] * 3, 1), 20, 1.0, decay_rate=0.99, intercept=False)


def test_a_zero_query_needs_no_arb():
    fit = ri.fit_slinn([1, 2, 3], ri.Interval([0, 1, 2], 4), 5, intercept=False)
    assert fit.band(0).equals(0)
    assert list(model_of(fit).affine._cached.made) == ["double"]


def test_sizes_near_overflow_give_answers_or_clear_errors():
    assert ri.fit([0, 1], ri.Interval([-1e308, 0], [1e308, math.inf])).rows_to_refine([0, 1], 1).rows.tolist() == [1, 0]
    assert ri.fit([0, 1, 2], ri.Interval([0, 0, 1e308], [1, 1, math.inf])).region.contains([0, 0]) is False
    with pytest.raises(ri.CertificationError, match="overflows"):
        ri.Zonotope([0, 0], [[1e308, 0], [0, 1]]).polygon()
    assert verify(ri.fit_network([0, 1, 2], ri.Interval([0, 1e200, 0]), epochs=2))
