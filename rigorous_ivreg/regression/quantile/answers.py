"""What both methods of a quantile fit give for a query."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import CertificationError, InputError
from ...interval.true_ends import Numbers
from ...linear.extremes import Extremes
from ...numerics.binary64 import Floats


class Answer(NamedTuple):
    """The ends of q queries, and the way to their witnesses."""

    ends: Extremes
    outcomes: Callable[[int, bool], Numbers]
    """From the number of an end and whether to be exact. The q lower ends come first, then the upper ones."""

    def taken(self, queries: NDArray[np.intp]) -> "Answer":
        """The answer to some of the queries."""
        ends, numbers = self.ends, np.concatenate([queries, queries + len(self.ends.scale)])
        part = Extremes(
            ends.outer[:, queries], ends.inner[:, queries], ends.finite[:, queries], ends.scale[queries], None
        )
        return Answer(part, lambda end, exact: self.outcomes(numbers[end], exact))


def extremes_of(outer: Floats, inner: Floats, shortfall: Floats | None = None) -> Extremes:
    """From bounds on the greatest value of −a·θ for each query, followed by those for a·θ.

    Some fit exists (proofs/quantiles.md, R1), so the outer bound at one end is an inner bound at the other.
    """
    outer, inner = outer.reshape(2, -1), inner.reshape(2, -1)
    outer, inner = outer * [[-1], [1]], np.maximum(inner, -outer[::-1]) * [[-1], [1]]
    finite = np.stack([outer[0], inner[0], inner[1], outer[1]])
    return Extremes(outer, inner, finite, np.zeros(outer.shape[1]), None, shortfall)


def rank_failure(proved: bool) -> Exception:
    if proved:
        return InputError("the columns are collinear; drop one of them")
    return CertificationError("the columns could not be proved independent, and may be collinear; drop one of them")
