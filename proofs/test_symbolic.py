"""Identities of the recursion, proved by expansion in sympy. Matrices are non-commuting symbols, of any size.

Each has a twin with one false detail, which must leave a remainder.
"""

import numpy as np
import pytest
import sympy
from sympy import Rational

from rigorous_ivreg.numerics.ball import Ball
from rigorous_ivreg.training.recursion import Step, enclose_steps

TWINS = pytest.mark.parametrize("true", [True, False], ids=["lemma", "false twin"])

alpha, beta = sympy.symbols("alpha beta", positive=True)


def matrices(names):
    return sympy.symbols(names, commutative=False)


def vanishes(*expressions):
    return all(sympy.expand(expression) == 0 for expression in expressions)


def state_space_step(theta, v, gram, source):
    """(θ', v') = M·(θ, v) + C·y of T1, where `source` is Hᵀ·y or its derivative Hᵀ."""
    return (
        theta - alpha * (1 - beta) * gram * theta - alpha * beta * v + alpha * (1 - beta) * source,
        (1 - beta) * gram * theta + beta * v - (1 - beta) * source,
    )


@TWINS
def test_the_papers_recursion_is_the_state_space_form(true):
    """The induction step of T1, with the paper's weights W and bias b apart. The twin forgets to damp 𝕄.

    h is the hidden layer and i the column of ones. The invariant αβV = α(1 − β)βη − 𝕄 holds at the start, where all
    are zero; it is used here to define V.
    """
    h, ht, i, it, W, b, eta, delta, m_w, m_b = matrices("h ht i it W b eta delta m_w m_b")
    c, remainders = alpha * (1 - beta), []
    for own, row, memory, m in ((W, ht, eta, m_w), (b, it, delta, m_b)):
        neighbours = -c * row * h * W - c * row * i * b
        theirs = -c * (-row + beta * memory) + own + neighbours + m
        next_memory, next_m = -row + beta * memory, beta * neighbours + (beta if true else 1) * m
        velocity = (c * beta * memory - m) / (alpha * beta)
        # This block's row of G·J − Hᵀ is what the step needs, so it is passed as the source with G = 0.
        ours, next_velocity = state_space_step(own, velocity, 0, row - row * (h * W + i * b))
        remainders += [theirs - ours, alpha * beta * next_velocity - (c * beta * next_memory - next_m)]
    assert vanishes(*remainders) is true


@TWINS
def test_the_only_fixed_point_is_the_least_squares_jacobian(true):
    """(G⁻¹Hᵀ, 0) is fixed; and the distance from it is a combination of the two residuals, so nothing else is.

    The twin puts Hᵀ for G⁻¹Hᵀ.
    """
    G, Ht, J, V = matrices("G Ht J V")
    fixed = G**-1 * Ht if true else Ht
    stays, still = state_space_step(fixed, 0, G, Ht)
    theta_residual, v_residual = (new - old for new, old in zip(state_space_step(J, V, G, Ht), (J, V), strict=True))
    velocity = -theta_residual / alpha - v_residual
    distance = G**-1 * ((1 - beta) * velocity + v_residual)
    assert vanishes(stays - fixed, still, V - velocity, (1 - beta) * (J - fixed) - distance) is true


@TWINS
def test_the_change_in_the_stability_function(true):
    """T5, in one coordinate; the norms add over coordinates. The twin leaves β out of w."""
    theta, v, g = sympy.symbols("theta v g")

    def size(theta, v):
        return (theta - (beta if true else 1) * v) ** 2 + v**2

    after = size(theta - (1 - beta) * (beta * v + g), beta * v + g)
    assert vanishes(after - size(theta, v) + 2 * g * theta - 2 * g**2 - 4 * beta * v * g + (1 - beta**2) * v**2) is true


@TWINS
def test_the_library_builds_these_matrices(true):
    """At dyadic values, where doubles are exact. The twin has another momentum."""
    H = sympy.Matrix([[1, 2], [1, -1], [1, Rational(1, 2)]])
    features = np.array(H.T, dtype=float)
    step = Step(Ball.exact(features @ features.T), Ball.exact(features), slice(0, 3), 0.125)
    ours = enclose_steps([step], 3, 0.75 if true else 0.5)
    identity = sympy.eye(7)
    expected = sympy.Matrix.vstack(*state_space_step(identity[:2, :], identity[2:4, :], H.T * H, H.T * identity[4:, :]))
    expected = np.array(expected.subs({alpha: Rational(1, 8), beta: Rational(3, 4)}), dtype=float)
    assert np.array_equal(np.hstack([ours.state, ours.inputs.T]), expected) is true
