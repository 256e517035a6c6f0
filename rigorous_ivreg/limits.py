"""The stated limits on precision and work (docs/guarantees.md)."""

from .errors import CertificationError

MIN_BITS = 53
MAX_BITS = 4096
MAX_DEGREE = 50
MAX_PARAMETERS = 2000

MAX_FORMULA_LENGTH = 20_000
MAX_FORMULA_DEPTH = 40
MAX_INTERACTION = 8
"""Factors in one term."""
MAX_EXPRESSION_SIZE = 200
"""Factors in a product, once its powers are multiplied out."""
MAX_SPLINE_DEGREE = 10
MAX_SPLINE_TERMS = 200
MAX_KNOT_VALUES = 5_000_000
"""Different values that a stream holds at once, to find the quantiles that are a spline's knots."""

MAX_PRECISE_CELLS = 20_000_000
"""Rows times columns, or rows times queries, in arb or exact rationals at up to 256 bits."""
MAX_PRECISE_PARAMETERS = 300
MAX_EXACT_BITS = 200_000
"""Parameters times the bit length of the exact Gram matrix, which is about the bit length of its inverse."""


class WorkLimitError(CertificationError):
    """A slower arithmetic was needed, and would take more work than the limits allow."""


def require_affordable(rows: int, parameters: int, queries: int, bits: int | None) -> None:
    """Refuse, before it starts, work in arb (`bits`) or exact rationals (None) that is past the limits."""
    arithmetic = "exact rationals" if bits is None else f"{bits}-bit arithmetic"
    if parameters > MAX_PRECISE_PARAMETERS:
        raise WorkLimitError(f"{parameters} parameters is above the limit of {MAX_PRECISE_PARAMETERS} for {arithmetic}")
    cells, allowed = rows * max(parameters, queries), MAX_PRECISE_CELLS * 256 // max(bits or 0, 256)
    if cells > allowed:
        raise WorkLimitError(f"{cells:,} cells is above the limit of {allowed:,} for {arithmetic}")
