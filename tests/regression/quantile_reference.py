"""Exact answers for tiny quantile problems, and a check of saved evidence. Neither shares code with the library."""

import math
from fractions import Fraction
from itertools import combinations

from flint import fmpq, fmpq_mat


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def solve(rows, right):
    """None for a singular matrix."""
    matrix, vector = (fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in r] for r in t]) for t in (rows, zip(right)))
    return [Fraction(int(x.p), int(x.q)) for x in matrix.solve(vector).entries()] if matrix.det() else None


def exact(values):
    return [x if x in (math.inf, -math.inf) else Fraction(x) for x in values]


def is_fit(A, y, w, tau, theta):
    """The loss is convex and piecewise linear, so its least value is at a plane through p rows."""

    def loss(point):
        residuals = (value - dot(x, point) for x, value in zip(A, y, strict=True))
        return dot(w, [max(tau * r, (tau - 1) * r) for r in residuals])

    return all(loss(theta) <= loss(point) for point in corners(A, [[value] for value in y]))


def corners(A, ends):
    planes = {(tuple(x), end) for x, row in zip(A, ends, strict=True) for end in row}
    points = (solve(*zip(*chosen, strict=True)) for chosen in combinations(planes, len(A[0])))
    return {tuple(point) for point in points if point}


def fits(A, y, w, tau):
    """The corners of the set of fits to one choice of outcomes."""
    return [theta for theta in corners(A, [[value] for value in y]) if is_fit(A, y, w, tau, theta)]


def allowed_corners(A, lo, hi, w, tau, cap):
    """The corners of the set of all fits, with open ends at ±cap. The loss must not fall along any edge."""
    lo, hi = [max(x, -cap) for x in lo], [min(x, cap) for x in hi]
    edges = [d for rows in combinations(A, len(A[0]) - 1) for d in _normals(rows, len(A[0]))]
    rates = [[weight * dot(x, d) for x, weight in zip(A, w, strict=True)] for d in edges]

    def allowed(theta):
        fitted = [dot(x, theta) for x in A]
        scores = [(tau - (f >= a), tau - (f > b)) for f, a, b in zip(fitted, lo, hi, strict=True)]
        return all(sum(g * s[g > 0] for g, s in zip(row, scores, strict=True)) >= 0 for row in rates)

    return list(filter(allowed, corners(A, list(zip(lo, hi, strict=True)))))


def _normals(rows, size):
    for j in range(size):
        if normal := solve([*rows, [int(k == j) for k in range(size)]], [0] * (size - 1) + [1]):
            return [normal, [-x for x in normal]]
    return []


def exact_ranges(A, lo, hi, w, tau, contrasts):
    """An end that moves with the cap is infinite. The caps are far beyond any corner of small whole numbers."""
    near, far = (allowed_corners(A, lo, hi, w, tau, Fraction(cap)) for cap in (10**9, 10**12))
    ranges = []
    for a in contrasts:
        first, second = ([dot(exact(a), theta) for theta in points] for points in (near, far))
        low = min(first) if min(first) == min(second) else -math.inf
        ranges.append((low, max(first) if max(first) == max(second) else math.inf))
    return ranges


def number(value):
    return float(value) if value in ("inf", "-inf") else Fraction(value)


def bounds_from_record(record):
    """Follow docs/quantiles.md in rationals, for a linear design. Gives (outer, inner) for each end, or fails."""
    inputs, model = record["inputs"], record["model"]
    columns = [[1] * record["rows_used"]] * model["intercept"] + [column["values"] for column in inputs["predictors"]]
    merged = {}
    weights = inputs["weights"] or [1] * record["rows_used"]
    for *row, weight in zip(*columns, inputs["lower"], inputs["upper"], weights, strict=True):
        if number(weight):
            merged[key] = merged.get(key := tuple(map(number, row)), 0) + number(weight)
    rows = [(key[:-2], *key[-2:], weight) for key, weight in merged.items()]
    tau, evidence, size = number(model["quantile"]), model["evidence"], len(columns)
    origin, axes = exact(evidence["origin"]), [exact(row) for row in evidence["axes"]]
    kept = _kept_cells(rows, tau, origin, axes, evidence)
    attained = [_attained(rows, tau, witness) for witness in evidence["witnesses"]]

    def greatest(j, sign):
        heights = []
        for *sides, (t0, t1) in kept:
            top = sum(max(sign * b * end for end in side) for b, side in zip(axes[j], sides, strict=True))
            heights.append(top / t1 if top <= 0 else top / t0 if t0 else math.inf)
        inner = max(math.inf if sign * ray[j] > 0 else sign * theta[j] for theta, ray in attained)
        return origin[j] + sign * max(heights), sign * inner

    return [(greatest(j, -1), greatest(j, 1)) for j in range(size)]


def _kept_cells(rows, tau, origin, axes, evidence):
    size, one = len(origin), Fraction(1)
    queue = [[(-one, one)] * size + [(one, one)]]
    for j in range(size):
        queue += [[(s, s) if k == j else (-one, one) for k in range(size)] + [(0 * one, one)] for s in (one, -one)]
    forms = [([dot(x, column) for column in zip(*axes, strict=True)], dot(x, origin)) for x, *_ in rows]
    multipliers, kept = iter(evidence["multipliers"]), []
    for letter, cell in zip(evidence["tree"], queue, strict=True):
        if letter == "k":
            kept.append(cell)
        elif letter == "s":
            j = max(range(size + 1), key=lambda k: cell[k][1] - cell[k][0])
            a, b = cell[j]
            queue += [[*cell[:j], half, *cell[j + 1 :]] for half in ((a, (a + b) / 2), ((a + b) / 2, b))]
        else:
            m, total = [next(multipliers) for _ in range(size)], 0
            for (f, offset), (_, lo, hi, weight) in zip(forms, rows, strict=True):
                over = hi < math.inf and _least([*f, offset - hi], cell) > 0
                under = lo > -math.inf and _least([*(-x for x in f), lo - offset], cell) > 0
                g = weight * dot(f, m)
                total += (tau - 1) * g if over else tau * g if under else max(tau * g, (tau - 1) * g)
            assert total < 0
    return kept


def _least(form, cell):
    return sum(x * side[x < 0] for x, side in zip(form, cell, strict=True))


def _attained(rows, tau, witness):
    basis = witness["basis"]
    square = [rows[i][0] for i in basis]
    theta, ray = (solve(square, list(map(number, witness[key] or [0] * len(basis)))) for key in ("values", "rates"))
    pull = [0] * len(basis)
    for i, ((x, lo, hi, weight), side) in enumerate(zip(rows, witness["sides"], strict=True)):
        if hi < math.inf and (i in basis or side == "+"):
            assert (dot(x, theta) <= hi, dot(x, ray) <= 0) == (True, True)
        if lo > -math.inf and (i in basis or side == "-"):
            assert (dot(x, theta) >= lo, dot(x, ray) >= 0) == (True, True)
        if i not in basis:
            pull = [total - weight * (tau - (side == "-")) * entry for total, entry in zip(pull, x, strict=True)]
    balance = solve(list(zip(*square, strict=True)), pull)
    assert all(tau - 1 <= share / rows[i][3] <= tau for i, share in zip(basis, balance, strict=True))
    return theta, ray
