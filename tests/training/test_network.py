import math
import tracemalloc
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.numerics.logistic import logistic
from rigorous_ivreg.numerics.spectral import sharp_spectral_norms
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.training import interval_loss, interval_metrics, intervalize, synthetic_data
from rigorous_ivreg.training.inputs import midpoints
from rigorous_ivreg.training.network.activation import read_activation
from rigorous_ivreg.training.network.midpoint_run import Run
from rigorous_ivreg.training.network.perceptron import Perceptron
from rigorous_ivreg.training.schedule import Schedule
from tests.regression.reference import Reference
from tests.support import SCALE, public_data, runs
from tests.training.exact import rational, reference, train

rng = np.random.default_rng(0)
X = rng.normal(size=(5, 2)) * [1, 100] + [0, 2000]
Y = ri.Interval.from_midrad(1000 + 30 * rng.normal(size=5), rng.random(5))


def hidden_values(fit, points):
    """The true hidden activations, from mpmath at 300 bits."""
    hidden = model_of(fit).design.basis
    function = np.frompyfunc(mpmath.tanh if hidden.activation.name == "tanh" else mpmath.sigmoid, 1, 1)
    with mpmath.workprec(300):
        values = (np.frompyfunc(mpmath.mpf, 1, 1)(points.T) - hidden.scale.least) * hidden.scale.factor
        for layer in hidden.layers:
            values = function(layer[:, 1:].astype(object) @ values + layer[:, :1])
        return [[Fraction(int(mpmath.ldexp(v, 280)), 2**280) for v in row] for row in values.T]


@pytest.mark.parametrize(
    "options",
    [
        {"epochs": 3, "hidden": (3, 2), "activation": "sigmoid", "init": ri.Interval([990, 0, -1], [1010, 1, 1])},
        {"epochs": 4, "hidden": 2, "batch_size": 2, "shuffle": True, "decay_rate": 0.5, "decay_steps": 2},
        {"epochs": 5, "hidden": 2, "momentum": 0, "scale": False},
        {"epochs": 90, "hidden": 1, "batch_size": 2, "momentum": 0.5, "learning_rate": 2**-4},
    ],
)
def test_joint_training_encloses_the_exact_recursion(options):
    fit, data = ri.fit_network(X, Y, **options), model_of(ri.fit(X, Y)).source.held()
    steps = [
        (rational(s.features.mid.T), s.inputs, s.size) for s in Run(model_of(fit).recipe, data.X, midpoints(Y)).steps()
    ]
    jacobian = train(steps, 5, len(fit.names), model_of(fit).schedule.momentum)
    exact = reference(
        jacobian, Y, model_of(fit).start, lambda points: [[1, *row] for row in hidden_values(fit, points)]
    )
    exact.check_fit(fit, X[:3] + 0.25)


@pytest.mark.parametrize("ridge", [1e-3, 1e-14])
def test_two_stage_training_is_the_sharp_ridge_fit_on_the_hidden_layers(ridge):
    x, y = synthetic_data(1, 30)
    fit = ri.fit_network(x, y, (6,), training="two_stage", epochs=50, ridge=ridge)
    exact = Reference(hidden_values(fit, x[:, None]), y, ridge=ridge)
    exact.check(fit.coef, np.eye(7))
    exact.check(fit.band([0.3, 7]), [[1, *row] for row in hidden_values(fit, np.array([[0.3], [7]]))])


@pytest.mark.parametrize(("name", "function"), [("tanh", np.tanh), ("sigmoid", lambda z: 1 / (1 + np.exp(-z)))])
def test_backpropagation_matches_numerical_derivatives(name, function):
    rng = np.random.default_rng(1)
    network = Perceptron((2, 4, 3, 2), read_activation(name), Schedule.checked(9, 1, 1, 0, None, False, 1, 1, 0))
    inputs, target = Perceptron.inputs(rng.random((2, 9))), rng.normal(size=(2, 9))

    def loss(j, step):
        network.theta[j] += step
        values = inputs[1:]
        for layer in network.layers:
            values = function(outputs := layer[:, 1:] @ values + layer[:, :1])
        network.theta[j] -= step
        return ((outputs - target) ** 2).sum() / 2

    numerical = [(loss(j, 1e-6) - loss(j, -1e-6)) / 2e-6 for j in range(len(network.theta))]
    seen, outputs = network.forward(inputs)
    assert network.backward(seen, outputs - target) == pytest.approx(numerical, abs=5e-5)


def test_the_gradient_does_not_depend_on_the_order_of_summation():
    rng = np.random.default_rng(2)
    network = Perceptron((3, 20, 20, 1), read_activation("tanh"), Schedule.checked(500, 1, 1, 0, None, False, 1, 1, 0))
    inputs, gradients = Perceptron.inputs(rng.random((3, 500))), []
    for order in (np.arange(500), rng.permutation(500)):
        gradients.append(network.backward(*network.forward(inputs[:, order])).tolist())
    assert gradients[0] == gradients[1]


def test_the_vectorised_logistic_is_within_its_bound():
    x = np.r_[np.random.default_rng(3).normal(size=runs(400)) * 8, 0, 5e-324, 48, -48, 1e300, -1e300, 1 / 16]
    values, error = logistic(x)
    assert error < 2e-15
    with mpmath.workprec(200):
        for a, b in zip(x.clip(-999, 999).tolist(), values.tolist(), strict=True):
            assert abs(mpmath.sigmoid(a) - b) <= error


def test_spectral_norm_bounds_are_sound_and_sharp():
    for matrix in np.random.default_rng(4).normal(size=(runs(20), 2, 2)):
        bound = Fraction(float(sharp_spectral_norms(matrix)))
        (a, b), (_, d) = bound**2 * np.eye(2, dtype=int) - rational(matrix).T @ rational(matrix)
        assert min(a, d, a * d - b * b) >= 0
        assert bound <= 1.03 * np.linalg.norm(matrix, 2)


def test_a_network_learns_and_seeded_runs_repeat():
    x, y = synthetic_data(2)
    first, again, other = (ri.fit_network(x, y, epochs=1500, seed=seed) for seed in (1, 1, 2))
    assert first.coef.equals(again.coef).all()
    assert not first.coef.equals(other.coef).any()
    assert interval_metrics(first.band(x), y).mae_mid < 0.04
    assert first.loss_history[-1] < first.loss_history[0] / 10
    assert "does not cover retraining" in first.guarantee


@pytest.mark.parametrize("training", ["joint", "two_stage"])
def test_the_audit_retrains_the_hidden_layers(training):
    x, y = synthetic_data(1, 40)
    audit = ri.fit_network(x, y, 3, training=training, epochs=300).audit(witnesses=3)
    assert audit.predictions.shape == (8, 40)
    assert 0 < audit.excess.max() < 0.5
    assert f"at {np.count_nonzero(audit.excess)} of 40 points" in str(audit)
    precise = ri.fit_network(x, ri.Interval(y.mid), 3, training=training, epochs=300).audit(x[:5])
    assert precise.excess.max() < 1e-4


def test_memory_does_not_grow_with_the_steps():
    (x, y), peaks = synthetic_data(1), []
    for epochs in (150, 1200):
        tracemalloc.start()
        ri.fit_network(x, y, epochs=epochs)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.parametrize(("hidden", "paper"), [((8,), 5.34), ((8, 8), 5.27), ((24,), 5.34), ((24, 24), 4.77)])
def test_concrete_strength(hidden, paper):
    if hidden != (8,) and SCALE <= 1:
        pytest.skip("only in long runs: set IVREG_TEST_SCALE above 1")
    data = pd.read_csv(public_data("paper/concrete.csv")).to_numpy()[np.random.default_rng(0).permutation(1030)]
    X, y = data[:, :-1], intervalize(data[:, -1], 2, 1)
    fit = ri.fit_network(X[:721], y[:721], hidden, epochs=12000, learning_rate=0.01, batch_size=200, decay_rate=0.96)
    band = fit.band(X[721:])
    assert interval_metrics(band, y[721:]).mae_mid <= 1.05 * paper
    assert np.all(band.slack < 1e-4 * band.width)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"learning_rate": 1e3}, "diverged.*try learning_rate=0.2"),
        ({"y": ri.Interval(Y.lo, math.inf)}, "open-ended"),
        ({"hidden": ()}, "hidden"),
        ({"hidden": (8, 0)}, "width"),
        ({"activation": "relu"}, "sigmoid"),
        ({"training": "both"}, "two_stage"),
        ({"ridge": 1}, "only"),
        ({"X": None}, "at least one predictor"),
        ({"X": X * 1e9, "scale": False}, "scale=True"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(ri.InputError, match=message):
        ri.fit_network(**{"X": X, "y": Y} | changes)


def test_metrics_and_loss():
    h, y = ri.Interval([0, 1, 0], [1, 4, 0]), ri.Interval([3, 2, -2], [5, 3, -1])
    assert interval_metrics((h.lo, h.hi), y) == pytest.approx((3 / 3, 9 / 3, 7 / 3, 5 / 3))
    loss = interval_loss(h, y)
    assert loss.contains([Fraction(5, 6), Fraction(33, 6)]).all()
    assert loss.width < 28 / 6 + 1e-14
    with pytest.raises(ri.InputError, match="shape"):
        interval_metrics(h, y[:2])


def test_generators_follow_their_definitions():
    x, y = synthetic_data(1, 20_000)
    assert np.std(y.mid - np.sin(2 * np.pi * x**2) * np.exp(-x)) == pytest.approx(0.15, rel=0.03)
    assert np.mean(y.rad) == pytest.approx(0.1, rel=0.03)
    x, y = synthetic_data(2, seed=4)
    assert y.rad == pytest.approx(0.2 * np.exp(-10 * (x - 0.7) ** 2))
    assert y.equals(synthetic_data(2, seed=4)[1]).all()
    y = intervalize(np.zeros(20_000), 1, 2)
    assert y.contains(0).all()
    assert np.var(y.mid / y.rad) == pytest.approx(1 / 3, rel=0.03)
