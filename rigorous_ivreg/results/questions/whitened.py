"""The coordinates in which a design is orthonormal, for questions about its residuals."""

from ...errors import InputError
from ...linear.solver.float_solver import FloatSolver
from ...linear.solver.ladder import LeastSquaresMap
from ...terms.design import Query

_GOOD, _USABLE = 1e-10, 1e-6


def whitened_solver(affine: LeastSquaresMap, purpose: str) -> FloatSolver:
    """The first float solver with a good whitening, or else the best that is usable."""
    found = []
    for solver in affine.solvers(Query.coefficients(affine.problem.design), use_levels=False):
        if isinstance(solver, FloatSolver):
            found.append(solver)
            if solver.whitening.defect < _GOOD * affine.problem.design.size:
                break
        elif found and found[-1].whitening.defect < _USABLE:
            break
    if (
        best := min(found, key=lambda solver: solver.whitening.defect, default=None)
    ) and best.whitening.defect < _USABLE:
        return best
    raise InputError(f"the design is too ill-conditioned for {purpose}; drop a column")
