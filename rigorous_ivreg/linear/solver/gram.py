"""The first pass: enclose the Gram matrix of the preconditioned design, and prove that it is near the identity."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...data.rows.block import Block
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import gamma, summation_error, upper, upper_matmul, upper_norms, upper_sqrt
from ...numerics.native import passes
from ...terms.design import Query
from ..problem import Problem, Scaling
from .coordinates import ApproxRows, Coordinates
from .fused import FusedRows, block_rows, reduce_blocks
from .weighting import Norms, root_weights, weigh

QUICK_CHUNK, CAREFUL_CHUNK = 512, 32


@dataclass(frozen=True)
class GramSum:
    """Q̂ᵀQ̂ over some rows, for Q̂ = fl(B̂·S), and the norms of B̂."""

    gram: Ball
    norms: Norms

    def __add__(self, other: GramSum) -> GramSum:
        return GramSum(self.gram + other.gram, self.norms + other.norms)


@dataclass(frozen=True)
class Whitening:
    """A matrix U, enclosed by `factor`, with ‖UᵀBᵀBU − I‖₂ ≤ `defect` < 1. It proves that B has full rank."""

    factor: Ball
    defect: float


def verify_whitening(problem: Problem, coordinates: Coordinates, guess: Floats | None, chunk: int) -> Whitening | None:
    """Refine and verify `guess` (None is the identity) in one pass. None means "not proved", not "singular".

    Products are summed `chunk` rows at a time: a smaller chunk is slower and has a smaller error bound.
    See proofs/solver.md, S3.
    """
    work = partial(block_gram, coordinates, problem.design.size, problem.scaling, guess, chunk)
    few_chunks = max(chunk * chunk, 16 * problem.design.size)  # their sum rounds too
    total = reduce_blocks(
        problem, coordinates, work, GramSum.__add__, min(block_rows(problem, coordinates), few_chunks)
    )
    if problem.ridge:
        total += _gram(*weigh(penalty_rows(problem, coordinates), None), guess, chunk)
    return whitening_of(total, guess)


def whitening_of(total: GramSum, guess: Floats | None) -> Whitening | None:
    """The test of `verify_whitening`, on the sums over all rows."""
    gram = total.gram
    if not gram.known().all():
        return None
    try:
        refinement = Ball.exact(np.linalg.inv(np.linalg.cholesky(gram.mid).T))
    except np.linalg.LinAlgError:
        return None
    excess = refinement.T @ gram @ refinement - Ball.exact(np.eye(len(gram.mid)))
    computed = upper(excess.magnitude().sum(axis=1), len(gram.mid)).max()
    errors = total.norms.errors() if guess is None else total.norms.product_errors(guess)
    shift = upper_norms(upper_matmul(errors, np.abs(refinement.mid)))
    defect = float(upper(computed + upper(2 + computed + shift, 2) * shift, 2))
    if not defect < 1:
        return None
    return Whitening(refinement if guess is None else Ball.exact(guess) @ refinement, defect)


def penalty_rows(problem: Problem, coordinates: Coordinates) -> ApproxRows:
    """The ridge as extra rows √λ·eⱼ·T of the working design, whose outcomes are zero."""
    rows, exponents = coordinates.queries(Query.coefficients(problem.design)[problem.penalised])
    mantissa, exponent = math.frexp(math.sqrt(problem.ridge))
    root = Ball(np.asarray(mantissa), upper(gamma(2) * mantissa))
    scaled = (rows * root).ldexp(exponents + exponent - problem.scaling.weight)
    return ApproxRows(scaled.mid, scaled.rad)


def block_gram(
    coordinates: Coordinates, size: int, scaling: Scaling, guess: Floats | None, chunk: int, block: Block
) -> GramSum:
    """The sums of the first pass over one block, for `size` parameters."""
    roots = root_weights(block, scaling)
    if passes.available(size):
        fused = FusedRows.of(coordinates, block.X, roots)
        if (sums := passes.gram(fused.rows, guess, chunk)) is not None:
            return GramSum(_enclosed(sums.products, sums.depth, len(block)), fused.norms(sums.squares))
    return _gram(*weigh(coordinates.rows(block.X), roots), guess, chunk)


def _gram(rows: Floats, norms: Norms, guess: Floats | None, chunk: int) -> GramSum:
    return GramSum(enclose_gram(rows, guess, chunk), norms)


def enclose_gram(rows: Floats, guess: Floats | None, chunk: int) -> Ball:
    """Q̂ᵀQ̂, for Q̂ᵀ = fl(guessᵀ·rows)."""
    if guess is not None:
        rows = guess.T @ rows
    size, count = rows.shape
    chunk = max(chunk, min(size // 2, 128))  # adding up the partial products must not cost more than forming them
    whole = count // chunk
    chunks = rows[:, : whole * chunk].reshape(size, whole, chunk).transpose(1, 0, 2)
    rest = rows[:, whole * chunk :]
    gram, step = rest @ rest.T, max(1, (1 << 20) // size**2)
    for start in range(0, whole, step):
        gram += (chunks[start : start + step] @ chunks[start : start + step].transpose(0, 2, 1)).sum(axis=0)
    return _enclosed(gram, min(chunk, count) + whole + 1, count)


def _enclosed(gram: Floats, depth: int, count: int) -> Ball:
    """No product was rounded more than `depth` times, and Σ|q̂ⱼ||q̂ₖ| ≤ ‖q̂ⱼ‖‖q̂ₖ‖ by Cauchy-Schwarz."""
    sizes = upper_sqrt(upper(gram.diagonal(), depth, count + depth))
    return Ball(gram, summation_error(upper(sizes[:, None] * sizes), depth, count))
