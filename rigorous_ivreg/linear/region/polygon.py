"""A polygon that encloses a plane zonotope, worked out in integers (proofs/questions.md, Q1)."""

import functools
import itertools
import math
from fractions import Fraction

import numpy as np

from ...errors import CertificationError
from ...interval import Interval
from ...numerics.binary64 import Floats
from ...numerics.exact import nearest
from ...numerics.rounding import ldexp_down, ldexp_up

Vector = tuple[int, int]

_GRID_BITS = 120
_PARALLEL_BITS = 44
"""Generators within an angle of 2⁻⁴⁴ are merged, and what that leaves out is added to the error."""
_GROWTH_BITS = 32


def outer_polygon(centre: Interval, generators: Interval) -> Floats:
    """Vertices around every zonotope whose centre, of shape (2,), and generators, (2, m), lie in these intervals."""
    with np.errstate(over="ignore"):
        extent = generators.mag.sum(axis=1)
        if not np.isfinite(4 * extent + 2 * centre.mag).all():
            raise CertificationError("the polygon overflows; rescale the data")
    # Each axis has its own grid, on which the zonotope is about 2¹²⁰ wide, or on which its centre is an integer.
    sizes = np.where(extent > 0, np.maximum(extent, centre.mag * 2.0**-800), centre.mag)
    shifts = _GRID_BITS - np.frexp(sizes)[1]
    columns, error, origin = [], [], []
    for axis, shift in enumerate(shifts.tolist()):
        values, misses = _on_grid(generators[axis], shift)
        (middle,), miss = _on_grid(centre[axis, None], shift)
        columns.append(values)
        origin.append(middle)
        error.append(misses + miss)
    edges = _merged(_sorted([edge for edge in zip(*columns, strict=True) if any(edge)]), error)

    scales = [Fraction(2) ** -shift for shift in shifts.tolist()]
    if not any(error):
        vertices = _vertices(origin, edges)
        if (rounded := _rounded(vertices, scales)) == vertices:
            return _doubles(vertices, scales)
    for axis, scale in enumerate(scales):  # leave room for rounding each vertex to a double
        reach = abs(origin[axis]) + sum(abs(edge[axis]) for edge in edges) + error[axis]
        if reach:  # otherwise every vertex is exactly 0 on this axis
            error[axis] += math.ceil(Fraction(math.ulp(nearest(2 * reach * scale))) / scale) + 1
    rounded = _rounded(_vertices(origin, _sorted(_padded(edges, error))), scales)
    return _doubles(_hull(rounded), scales)


def _on_grid(values: Interval, shift: int) -> tuple[list[int], int]:
    """Integers near `values`·2**shift, zero where the interval holds zero, and the sum of their errors."""
    ends = np.floor(ldexp_down(values.lo, shift)), np.ceil(ldexp_up(values.hi, shift))
    pairs = list(zip(*(map(int, end.tolist()) for end in ends), strict=True))
    middles = [0 if lo <= 0 <= hi else (lo + hi) // 2 for lo, hi in pairs]
    return middles, sum(max(hi - middle, middle - lo) for (lo, hi), middle in zip(pairs, middles, strict=True))


def _cross(a: Vector, b: Vector) -> int:
    return a[0] * b[1] - a[1] * b[0]


def _size(a: Vector) -> int:
    return max(abs(a[0]), abs(a[1]))


def _sorted(edges: list[Vector]) -> list[Vector]:
    """Turned into one half-plane, whose odd slope keeps near-parallels together, and sorted by angle."""
    turned = [(x, y) if (9973 * x + 3001 * y, y) > (0, 0) else (-x, -y) for x, y in edges]
    turned.sort(key=lambda edge: math.atan2(edge[1], edge[0]))  # nearly right, so the exact sort takes linear time
    return sorted(turned, key=functools.cmp_to_key(_cross), reverse=True)


def _merged(edges: list[Vector], error: list[int]) -> list[Vector]:
    """Replace each run of nearly parallel edges by its sum, and add the difference to `error`."""
    runs: list[list[Vector]] = []
    for edge in edges:
        first = runs[-1][0] if runs else (0, 0)
        along = first[0] * edge[0] + first[1] * edge[1]
        if abs(_cross(first, edge)) << _PARALLEL_BITS < along:
            runs[-1].append(edge)
        else:
            runs.append([edge])
    sums = [(sum(x for x, _ in run), sum(y for _, y in run)) for run in runs]
    for run, total in zip(runs, sums, strict=True):
        minor = int(abs(total[1]) < abs(total[0]))
        error[minor] += -(-sum(abs(_cross(edge, total)) for edge in run) // _size(total))
    return sums


def _padded(edges: list[Vector], error: list[int]) -> list[Vector]:
    """Edges whose zonotope holds that of `edges` plus the box `error`: two grow, if by under 2⁻³² of the longest."""
    if edges:
        a = max(edges, key=_size)
        b = max(edges, key=lambda edge: (abs(_cross(a, edge)) << 20) // _size(edge))
        area, (ex, ey) = abs(_cross(a, b)), (error[0] + 2, error[1] + 2)
        growth = {a: ex * abs(b[1]) + ey * abs(b[0]), b: ex * abs(a[1]) + ey * abs(a[0])}
        if all((by * _size(edge)) << _GROWTH_BITS < area * _size(a) for edge, by in growth.items()):
            longer = [(x + x * by // area, y + y * by // area) for (x, y), by in growth.items()]
            return [edge for edge in edges if edge not in growth] + longer
    return [*edges, *filter(any, [(error[0], 0), (0, error[1])])]


def _vertices(origin: list[int], edges: list[Vector]) -> list[Vector]:
    """Walk along the sorted edges from the vertex at which all are subtracted, and back."""
    start = origin[0] - sum(x for x, _ in edges), origin[1] - sum(y for _, y in edges)
    walk = [*edges, *((-x, -y) for x, y in edges)][:-1]
    return list(itertools.accumulate(walk, lambda at, edge: (at[0] + 2 * edge[0], at[1] + 2 * edge[1]), initial=start))


def _doubles(vertices: list[Vector], scales: list[Fraction]) -> Floats:
    (a, b), (c, d) = (scale.as_integer_ratio() for scale in scales)
    return np.array([(x * a / b, y * c / d) for x, y in vertices])


def _rounded(vertices: list[Vector], scales: list[Fraction]) -> list[Vector]:
    """Each vertex moved to the nearest double. Doubles are sparser than the grid, or else hold the vertex exactly."""
    shifts = [scale.denominator.bit_length() - scale.numerator.bit_length() for scale in scales]
    return [(int(x), int(y)) for x, y in np.ldexp(_doubles(vertices, scales), shifts).tolist()]


def _hull(points: list[Vector]) -> list[Vector]:
    """The convex hull, anticlockwise, by the monotone chain."""
    ordered, hull = sorted(set(points)), []
    for sweep in (ordered, ordered[::-1]):
        chain: list[Vector] = []
        for x, y in sweep:
            while len(chain) > 1 and (chain[-2][0] - x) * (chain[-1][1] - y) <= (chain[-2][1] - y) * (chain[-1][0] - x):
                chain.pop()
            chain.append((x, y))
        hull += chain[:-1]
    return hull
