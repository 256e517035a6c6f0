"""Every estimator keeps the same contract."""

import pickle

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.results.linear_model import LinearModel


@pytest.mark.parametrize(
    "estimator",
    [
        ri.fit,
        lambda X, y: ri.fit_quantile(X, y, work_limit=3e7),
        ri.fit_slinn,
        ri.fit_smoother,
        lambda X, y: ri.fit_network(X, y, 3, epochs=50),
        lambda X, y: ri.fit_network(X, y, 3, training="two_stage", epochs=50),
    ],
)
def test_the_contract_of_a_fit(estimator):
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(50, 2)), ri.Interval.from_midrad(rng.normal(size=50), 0.5)
    fit = estimator(X, y)
    assert fit.rows_used == 50
    assert fit.guarantee in fit.summary()
    assert all(isinstance(bounds, ri.Bounds) for bounds in (fit.band(X), fit.band(X[0]), fit.band(X[:0])))
    assert pickle.loads(pickle.dumps(fit)).band(X).equals(fit.band(X)).all()
    if estimator is ri.fit_smoother:  # it has no coefficients, and its witnesses are at points
        assert all(y.contains(outcomes).all() for outcomes in fit.witness(X[0]))
        return
    p = len(fit.names)
    assert (fit.names[0], fit.coef.shape, fit.slack.shape, fit.rows_used) == ("intercept", (p,), (p,), 50)
    assert not any(array.flags.writeable for array in (fit.coef.lo, fit.coef.hi, fit.slack))
    assert fit.contrast(np.eye(p)).equals(fit.coef).all()
    assert all(isinstance(bounds, ri.Bounds) for bounds in (fit.coef[0], fit.band(X), fit.band(X[:0])))
    assert all(y.contains(outcomes).all() for outcomes in fit.witness(np.ones(p)))
    if isinstance(model_of(fit), LinearModel):
        assert fit.width_shares(fit.names[1]).sum().contains(1)
        assert fit.region.polygon(0, 1).max(axis=0) == pytest.approx(fit.coef.hi[:2], rel=1e-6)
    else:
        with pytest.raises(ri.InputError, match="linear in the outcomes"):
            fit.width_shares(fit.names[1])
    assert fit.to_frame().index.tolist() == fit.names
