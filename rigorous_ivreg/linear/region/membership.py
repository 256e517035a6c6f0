"""Is a point in a zonotope? Guess with a linear programme, then prove the answer (proofs/questions.md, Q2)."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb_mat
from numpy.typing import NDArray

from ...data.rows.block import Block
from ...errors import CertificationError
from ...interval import Interval
from ...numerics.arb_bridge import working_precision
from ...numerics.binary64 import Floats
from ...numerics.exact import round_array
from ...terms.design import Query
from ..affine import AffineMap
from .simplex import solve_exactly


@dataclass(frozen=True, eq=False)
class Membership:
    """Whether a point lies in a zonotope, and why.

    Attributes
    ----------
    inside
        True, False, or None if neither was proved.
    outcomes
        If inside: narrow intervals that hold outcomes (or ξ) which produce the point exactly.
    direction
        If outside: exact numbers a such that a·θ exceeds the support along a.
    """

    inside: bool | None
    outcomes: Interval | None = None
    direction: tuple[Fraction, ...] | None = None


def locate(
    affine: AffineMap, axes: Query, point: NDArray[Any], inputs: int, support: Callable[[Floats], float]
) -> Membership:
    """`axes` are the rows of the map whose image is the set; the evidence lists its first `inputs` inputs."""
    box, weights = affine.box(), affine.weights(axes)
    with np.errstate(all="ignore"):
        y, direction, reach = _approx_locate(weights.mid, box, round_array(point, 0))
    if reach > 1 and (outcomes := _prove_inside(weights, box, y, point)) is not None:
        return Membership(True, outcomes=outcomes[:inputs])
    if reach <= 1 and np.isfinite(direction).all():
        exact = tuple(map(Fraction, direction.tolist()))
        try:
            if point @ exact > support(direction):
                return Membership(False, direction=exact)
        except CertificationError:
            pass  # the exact route below may still settle it
    jacobian = affine.exact_weights(axes)
    answer = None if jacobian is None else solve_exactly(jacobian, box, list(point), y)
    if answer is None:
        return Membership(None)
    inside, evidence = answer
    return Membership(True, Interval(evidence[:inputs])) if inside else Membership(False, direction=tuple(evidence))


def _approx_locate(weights: Floats, box: Block, point: Floats) -> tuple[Floats, Floats, float]:
    """Go from the centre toward the point as far as the set allows: `reach` > 1 means that the point looks interior.

    Returns a y in the box that maps near the point or to the boundary before it, the normal there, and the reach.
    """
    from scipy.optimize import linprog

    lo, hi = box.finite_ends()
    below, above = np.isinf(box.lo), np.isinf(box.hi)
    radius = np.where(below | above, np.abs([lo, hi]).max() or 1.0, 0.5 * hi - 0.5 * lo)
    middle = 0.5 * lo + 0.5 * hi + radius * (above.astype(float) - below)
    generators, offset = weights * radius, point - weights @ middle
    fallback = np.clip(np.where(np.isfinite(middle), middle, lo), box.lo, box.hi), offset, 0.0
    sizes = np.abs(generators).max(axis=1, keepdims=True)
    sizes[sizes == 0] = 1.0
    if not np.isfinite(generators / sizes).all():
        return fallback
    # Whitening makes a thin set round; directions in which it is flat keep a large but finite scale.
    vectors, values, _ = np.linalg.svd(np.hstack([generators / sizes, 1e-11 * np.eye(len(point))]), full_matrices=False)
    whiten = (vectors / values).T / sizes.T
    target = whiten @ offset
    distance = np.abs(target).max()
    if not 0 < distance < np.inf:
        return fallback[0], offset, 2.0 if distance == 0 else 0.0
    bounds = np.c_[np.r_[np.where(below, -np.inf, -1), 0], np.r_[np.where(above, np.inf, 1), 2 * distance + 1]]
    equations = np.c_[whiten @ generators, -target / distance]
    result = linprog(np.r_[np.zeros(len(lo)), -1], A_eq=equations, b_eq=np.zeros(len(point)), bounds=bounds)
    if result.status != 0:
        return fallback
    reach, normal = result.x[-1] / distance, result.eqlin.marginals
    y = np.clip(middle + radius * result.x[:-1] / max(reach, 1), box.lo, box.hi)
    return (y if np.isfinite(y).all() else fallback[0]), np.sign(normal @ target) * normal @ whiten, float(reach)


def _prove_inside(weights: Interval, box: Block, y: Floats, point: NDArray[Any]) -> Interval | None:
    """Correct p of the outcomes by a verified solve, and check that they stay in their intervals."""
    from scipy.linalg import qr

    least, most = box.inner_ends()
    thin = (
        least > most
    )  # such an interval may hold no double, so it stands for a point somewhere between its outer ends
    y = np.where(thin, y, np.clip(y, least, most))
    start = Interval(np.where(thin, box.lo, y), np.where(thin, box.hi, y))
    with np.errstate(all="ignore"):
        movable = weights.mid * np.clip(np.minimum(most - y, y - least), 0, np.abs(y).max() + 1)
        movable /= np.abs(movable).max(axis=1, keepdims=True)
    if len(y) < len(point) or not np.isfinite(movable).all():
        return None
    basis = qr(movable, mode="r", pivoting=True)[1][: len(point)]
    # Scaling the rows changes no solution, and lets the solver's test see past the units.
    units = 1 / np.maximum(weights[:, basis].mag.max(axis=1), 1e-300)
    matrix, residual = weights[:, basis] * units[:, None], (Interval(point) - (weights * start).sum(axis=1)) * units
    with working_precision(128):
        try:
            step = arb_mat(matrix.to_arb().tolist()).solve(
                arb_mat(residual[:, None].to_arb().tolist()), algorithm="precond"
            )
        except ZeroDivisionError:
            return None
    if not all(entry.is_finite() for entry in step.entries()):
        return None
    moved, lo, hi = Interval.from_arb(step.entries()) + start[basis], start.lo.copy(), start.hi.copy()
    lo[basis], hi[basis] = moved.lo, moved.hi
    return Interval(lo, hi) if np.all((least[basis] <= moved.lo) & (moved.hi <= most[basis])) else None
