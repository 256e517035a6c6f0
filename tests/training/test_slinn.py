import math
import pickle
from fractions import Fraction
from functools import partial

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.terms.design import Query
from tests.regression.reference import Reference, design_rows
from tests.support import public_data
from tests.training.exact import rational, reference, train

rng = np.random.default_rng(0)
X = rng.normal(size=(7, 2))
Y = ri.Interval.from_midrad(rng.normal(size=7), rng.random(7))
START = ri.Interval([-1, 0, 2], [1, 0, 2.5])


def exact_run(fit, X, y, epochs, momentum=0, batch_size=7, shuffle=False, decay_rate=1, init=None, basis=None, **_):
    rows = np.array(design_rows(X, basis=basis))
    consecutive = [slice(start, start + batch_size) for start in range(0, len(rows), batch_size)]
    orders = [batches for _, batches in model_of(fit).schedule.run()] if shuffle else [consecutive] * epochs
    steps = [
        (rows[batch], batch, fit.learning_rate * decay_rate ** (epoch / 3))
        for epoch, batches in enumerate(orders)
        for batch in batches
    ]
    start = np.zeros(rows.shape[1]) if init is None else init
    return reference(train(steps, *rows.shape, momentum), y, start, partial(design_rows, basis=basis))


@pytest.mark.parametrize("momentum", [0, 0.9, 0.1])
@pytest.mark.parametrize(
    "options",
    [
        {"epochs": 1},
        {"epochs": 13, "init": START},
        {"epochs": 5, "batch_size": 3, "init": [1, 2, 3]},
        {"epochs": 9, "decay_rate": 0.5},
        {"epochs": 4, "batch_size": 3, "decay_rate": 0.5, "init": START},
        {"epochs": 4, "batch_size": 2, "shuffle": True, "seed": 3},
        {"epochs": 6, "basis": ri.Polynomial(2)},
    ],
)
def test_every_rung_encloses_exact_rational_training(options, momentum):
    fit = ri.fit_slinn(X, Y, momentum=momentum, decay_steps=3, **options)
    exact = exact_run(fit, X, Y, momentum=momentum, **options)
    exact.check_fit(fit, X[:2] + 0.5)
    query = Query.coefficients(model_of(fit).design)
    for solver, _ in zip(model_of(fit).affine.solvers(query), range(3), strict=False):
        exact.check(solver.ends(query, False).bounds(), np.eye(exact.size))


@pytest.mark.parametrize("momentum", [0, 0.5])
def test_many_windows_in_doubles(momentum):
    small, y = np.array([[1.0], [-1], [0.5]]), Y[:3]
    options = {"epochs": 70, "batch_size": 1, "shuffle": True, "momentum": momentum, "init": START[:2]}
    fit = ri.fit_slinn(small, y, learning_rate=2**-5, **options)
    assert list(model_of(fit).affine._cached.made) == ["double"]
    exact_run(fit, small, y, **options).check_fit(fit, small)


@pytest.mark.parametrize(
    ("X", "y"),
    [
        (1.7e9 + np.arange(7.0), Y),
        (X * [1e60, 1e-60], Y),
        (X, Y * 1e250),
        (X, Y * 1e-250),
        (X, ri.Interval(np.zeros(7))),
        (np.char.mod("%.2f", X), Y),
    ],
)
def test_hard_data_meet_the_tolerance(X, y):
    fit = ri.fit_slinn(X, y, 5, momentum=0.5)
    exact_run(fit, X, y, 5, momentum=0.5).check_fit(fit, X[:2])


def test_a_witness_attains_the_ends():
    fit = ri.fit_slinn(X, Y, 6)
    g, bounds = exact_run(fit, X, Y, 6).influence([1, -1, 2])[:7], fit.contrast([1, -1, 2])
    for y, end in zip(fit.witness([1, -1, 2]), (bounds.lo, bounds.hi), strict=True):
        assert Y.contains(y).all()
        assert abs(g @ rational(y) - Fraction(float(end))) <= float(bounds.slack)


def test_shuffling_visits_each_row_once_in_a_seeded_order():
    def orders(seed):
        schedule = model_of(ri.fit_slinn(X, Y, 3, batch_size=3, shuffle=True, seed=seed)).schedule
        return [np.concatenate(batches).tolist() for _, batches in schedule.run()]

    assert orders(1) == orders(1) != orders(2)
    assert orders(1)[0] != orders(1)[1]
    assert all(sorted(order) == list(range(7)) for order in orders(1))


def test_the_papers_own_recursion_gives_the_same_jacobian():
    alpha, beta, epochs = Fraction(0.05), Fraction(0.9), 8
    h, ones, c = rational(X), rational(np.ones((7, 1))), alpha * (1 - beta)
    w = m_w = eta = rational(np.zeros((2, 7)))
    b = m_b = delta = rational(np.zeros((1, 7)))
    for _ in range(epochs):
        through_w, through_b = -c * (h.T @ h @ w + h.T @ ones @ b), -c * (ones.T @ h @ w + 7 * b)
        w = -c * (-h.T + beta * eta) + w + through_w + m_w
        b = -c * (-ones.T + beta * delta) + b + through_b + m_b
        m_w, m_b = beta * through_w + beta * m_w, beta * through_b + beta * m_b
        eta, delta = -h.T + beta * eta, -ones.T + beta * delta
    fit = ri.fit_slinn(X, Y, epochs, 0.05, 0.9)
    query = Query.coefficients(model_of(fit).design)
    ours = next(model_of(fit).affine.solvers(query)).weights(query)[:, :7]
    assert np.all(np.abs(np.vstack([b, w]) - rational(ours.mid)) <= rational(ours.rad))
    assert ours.rad.max() < 1e-12


def test_a_long_run_stays_tight_and_converges():
    rng = np.random.default_rng(1)
    big, y = rng.normal(size=(100, 3)), ri.Interval.from_midrad(rng.normal(size=100), 0.5)
    fit, sharp = ri.fit_slinn(big, y, 20_000, 0.002, 0.9, decay_rate=0.96), ri.fit(big, y).coef
    assert fit.slack.max() < 1e-9
    assert np.all(np.maximum(abs(fit.coef.lo - sharp.lo), abs(fit.coef.hi - sharp.hi)) <= fit.gap)
    assert fit.gap.max() < 1e-6
    assert len(fit.loss_history) == 20_000
    assert "has converged" in fit.summary()


def test_the_gap_of_an_unconverged_run_is_sound_and_tight():
    fit, exact = ri.fit_slinn(X, Y, 3), Reference(X, Y)
    for j, a in enumerate(rational(np.eye(3))):
        g = np.array(exact.influence(a))
        centre, spread = g @ (rational(Y.lo) + rational(Y.hi)) / 2, abs(g) @ (rational(Y.hi) - rational(Y.lo)) / 2
        lo, hi = Fraction(fit.coef.lo[j]), Fraction(fit.coef.hi[j])
        distance = max(abs(lo - centre + spread), abs(hi - centre - spread))
        assert distance <= fit.gap[j] <= distance + 1e-12
    assert "has not converged" in fit.summary()
    assert ri.fit_slinn(np.c_[X, X], Y, 3).gap.tolist() == [math.inf] * 5


@pytest.mark.parametrize("columns", [slice(10, 11), slice(0, 11)])
def test_defaults_converge_on_the_raw_wine_data(columns):
    wine = pd.read_csv(public_data("paper/winequality-red.csv"), sep=";")
    fit = ri.fit_slinn(wine.iloc[:, columns], ri.Interval.from_midrad(wine.quality, 0.5))
    assert fit.converged
    assert fit.gap.max() < 1e-6
    residual = np.linalg.lstsq(np.c_[np.ones(1599), wine.iloc[:, columns]], wine.quality)[1][0]
    assert fit.loss_history[-1] == pytest.approx(residual / (2 * 1599))
    assert fit.loss_epochs[-1] == fit.epochs


@pytest.mark.parametrize("options", [{}, {"batch_size": 2}, {"decay_rate": 0.999}, {"epochs": 10**9}])
def test_divergence_suggests_a_step_that_is_stable(options):
    with pytest.raises(ri.InputError, match="diverged") as caught:
        ri.fit_slinn(X, Y, **{"epochs": 500, "learning_rate": 5} | options)
    stable = float(str(caught.value).split("=")[-1].split(",")[0])
    assert ri.fit_slinn(X, Y, **{"epochs": 500, "learning_rate": stable} | options).coef.mag.max() < 10


def test_a_fit_pickles():
    fit = ri.fit_slinn(X, Y, 10**12)
    assert pickle.loads(pickle.dumps(fit)).band(X).equals(fit.band(X)).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"y": ri.Interval(Y.lo, np.where(np.arange(7) == 4, math.inf, Y.hi))}, "row 4 is open-ended.*known limits"),
        ({"epochs": 0}, "epochs"),
        ({"epochs": 10**12, "decay_rate": 0.9}, "limit"),
        ({"learning_rate": 0}, "learning_rate"),
        ({"learning_rate": "fast"}, "learning_rate"),
        ({"momentum": 1}, "momentum"),
        ({"batch_size": 0}, "batch_size"),
        ({"decay_rate": 2}, "decay_rate"),
        ({"seed": -1}, "seed"),
        ({"init": [1, 2]}, "3 parameters"),
        ({"init": ri.Interval(0, math.inf)}, "bounded"),
        ({"X": X * 1e200}, "rescale"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(ri.InputError, match=message):
        ri.fit_slinn(**{"X": X, "y": Y} | changes)


@pytest.mark.parametrize("epochs", ["auto", 5])
def test_predictors_at_the_end_of_the_doubles(epochs):
    with pytest.raises(ri.InputError, match="rescale"):
        ri.fit_slinn([1.7e308] * 3, ri.Interval([0, 1, 2], [1, 2, 3]), epochs, learning_rate=1e-300)


def test_a_conclusion_warns_of_training_that_has_not_converged():
    X, y = [0, 1, 2], ri.Interval([0, 2, 4], [1, 3, 5])
    early = ri.fit_slinn(X, y, epochs=1, learning_rate=0.001).check_band(at_most=3)
    assert early.verdict == "proved"
    assert "Warning: Training has not converged" in str(early)
    assert "converged" not in str(ri.fit_slinn(X, y).check_band(at_most=3))
