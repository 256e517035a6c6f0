import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.baselines import center_radius_network, interval_predictor, ishibuchi
from rigorous_ivreg.training import interval_metrics, synthetic_data
from tests.support import runs

RANDOM = np.random.default_rng(0)
X, Y = RANDOM.normal(size=(12, 2)), ri.Interval.from_midrad(RANDOM.normal(size=12), RANDOM.random(12))
RAW = {"hidden": (3, 2), "scale": False, "epochs": 1}
NETWORKS = [center_radius_network, interval_predictor, ishibuchi]


def layers(theta, outputs):
    return [theta[:9].reshape(3, 3), theta[9:17].reshape(2, 4), theta[17:].reshape(outputs, 3)]


def forward(theta, outputs, activation):
    """The definition, on floats or on intervals."""
    values = X.T
    for index, layer in enumerate(layers(theta, outputs)):
        values = activation(values) if index else values
        values = (layer[:, 1:, None] * values).sum(axis=1) + layer[:, :1]
    return values


def differences(loss, theta):
    steps = 1e-6 * np.eye(theta.size).reshape(-1, *theta.shape)
    return np.reshape([(loss(theta + step) - loss(theta - step)) / 2e-6 for step in steps], theta.shape)


def test_ishibuchi_is_interval_arithmetic_and_descends_the_endpoint_loss():
    def output(theta):
        return forward(ri.Interval(theta.min(axis=0), theta.max(axis=0)), 1, ri.Interval.sigmoid)[0]

    def loss(theta):
        ends = output(theta)
        return ((ends.lo - Y.lo) ** 2 + (ends.hi - Y.hi) ** 2).sum() / 2

    model = ishibuchi(X, Y, **RAW)
    model._theta[:] = theta = np.random.default_rng(1).normal(size=(2, 20))
    assert np.allclose(model.predict(X), [output(theta).lo, output(theta).hi], atol=1e-4)
    assert np.allclose(model._gradient(slice(None)), differences(loss, theta), atol=1e-3)


def test_the_centre_and_radius_network_descends_the_weighted_loss():
    def loss(theta):
        middle, radius = forward(theta, 2, np.tanh)
        return (0.8 * (middle - Y.mid) ** 2 + 0.2 * (radius - Y.rad) ** 2).sum()

    model = center_radius_network(X, Y, gamma=0.8, **RAW)
    middle, radius = forward(model._network.theta, 2, np.tanh)
    assert np.allclose(model.predict(X), [middle - radius.clip(0), middle + radius.clip(0)], atol=1e-4)
    assert np.allclose(model._gradient(slice(None)), differences(loss, model._network.theta), atol=1e-3)


def test_the_interval_predictor_descends_the_minimax_loss():
    def loss(theta):
        return np.abs(forward(theta, 1, np.tanh) - [Y.lo, Y.hi]).max()

    model = interval_predictor(X, Y, **RAW)
    theta, (lower, upper) = model._network.theta, model.predict(X)
    assert np.allclose(upper - lower, 2 * loss(theta), atol=1e-4)
    assert np.allclose(model._gradient(slice(None)), differences(lambda t: 6 * loss(t) ** 2, theta), atol=1e-3)


@pytest.mark.parametrize("seed", range(runs(10)))
def test_the_interval_predictor_covers_every_row_alone_or_together(seed):
    x, y = synthetic_data(1, 20, seed)
    x, y = 100 * x, y * 10.0 ** (seed % 10) + 1 / 3
    model = interval_predictor(x, y, epochs=20, batch_size=8, shuffle=True, seed=seed, scale=seed % 10 > 1)
    lower, upper = model.predict(np.r_[x, 1e9])
    assert y.subset(ri.Interval(lower[:-1], upper[:-1])).all()
    assert [model.predict(point) for point in x] == list(zip(lower[:-1], upper[:-1], strict=True))
    assert min((y.lo - lower[:-1]).min(), (upper[:-1] - y.hi).min()) < 1e-12 * y.mag.max()


@pytest.mark.parametrize("network", NETWORKS)
def test_the_defaults_learn_a_curve_in_any_units(network):
    x = np.linspace(0, 1, 30)
    y = ri.Interval.from_midrad(5000 + 1000 * x**2, 100)
    assert interval_metrics(network(2000 + x, y).predict(2000 + x), y).d_star < 40


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize(
    ("options", "message"),
    [({"epoch": 3}, "no option 'epoch'"), ({"learning_rate": 1e9}, "diverged"), ({"scale": 1}, "scale must")],
)
def test_mistakes_are_named(network, options, message):
    with pytest.raises(ri.InputError, match=message):
        network(X, Y, **options)


def test_gamma_is_a_share():
    with pytest.raises(ri.InputError, match="gamma"):
        center_radius_network(X, Y, gamma=2)
