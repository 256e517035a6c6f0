"""The C loops over rows against exact rationals, at every level and in any layout of memory."""

import sys
import threading
import time
from fractions import Fraction

import numpy as np
import pytest

from rigorous_ivreg.errors import CertificationError
from rigorous_ivreg.numerics import native
from rigorous_ivreg.numerics.error_bounds import gamma
from rigorous_ivreg.numerics.native import passes, threads
from tests.support import runs
from tests.training.exact import rational

ETA = Fraction(1, 2**1074)


@pytest.fixture(params=native.LEVELS)
def level(request):
    with native.using(request.param):
        yield


def unaligned(array):
    copy = np.zeros(array.nbytes + 1, dtype=np.uint8)[1:].view(np.float64).reshape(array.shape)
    copy[...] = array
    return copy


LAYOUTS = {
    "plain": np.array,
    "fortran": np.asfortranarray,
    "strided": lambda array: np.repeat(array, 3, axis=-1)[..., ::3],
    "reversed": lambda array: np.flip(np.flip(array).copy()),
    "unaligned": unaligned,
    "swapped": lambda array: array.astype(array.dtype.newbyteorder()),
}


def case(rng, n, k, q, intercept=True, weighted=True, size=1.0):
    roots = rng.random(n) if weighted else None
    rows = passes.Rows(
        rng.normal(size=(k, n)) * size,
        rng.normal(size=(k, 1)) * size,
        2.0 ** rng.integers(-3, 3, (k, 1)),
        intercept,
        roots,
    )
    lo = rng.normal(size=n) * size
    return rows, passes.Outcomes(lo, lo + rng.random(n) * size, size / 3, 0.25), rng.normal(size=(k + intercept, q))


def in_numpy(rows, outcomes):
    """B̂ᵀ, and m̂, r̂ and ĥ."""
    roots = np.ones(len(outcomes.lo)) if rows.roots is None else rows.roots
    design = np.vstack([np.ones((int(rows.intercept), len(roots))), (rows.columns - rows.centre) * rows.scale]) * roots
    lo, hi = ((end - outcomes.shift) * outcomes.factor * roots for end in outcomes[:2])
    return design, np.array([hi + lo, hi - lo, np.maximum(hi, -lo)])


def assert_product(computed, left, right, depth):
    """P1, in exact rationals."""
    left, right = rational(left), rational(right)
    bound = Fraction(gamma(depth)) * (np.abs(left) @ np.abs(right)) + len(right) * ETA
    assert np.all(np.abs(rational(computed) - left @ right) <= bound)


@pytest.mark.parametrize("n", [1, 7, 33, 256, 300])
def test_the_sums_are_within_their_depth(level, n):
    for seed in range(runs(2)):
        rng = np.random.default_rng([n, seed])
        k, q = (int(x) for x in rng.integers(1, 8 if n < 100 else 4, 2))
        rows, outcomes, z = case(rng, n, k, q, *(rng.random(2) < 0.5).tolist(), size=1e-160 if seed % 2 else 1.0)
        design, scaled = in_numpy(rows, outcomes)
        sums = passes.sweep(rows, outcomes, z, True)
        assert_product(sums.weights, z.T, design, len(z))
        assert_product(sums.products[0], sums.weights, scaled[0], sums.depth)
        assert_product(sums.products[1:].T, np.abs(sums.weights), scaled[1:].T, sums.depth)
        for square, line in zip(sums.squares, [*design, scaled[2]], strict=True):
            assert_product(np.array([square]), line[None], line, n)

        guess = rng.normal(size=(len(z), len(z)))
        whitened = passes.sweep(rows, outcomes, guess, True).weights
        for factor, columns, chunk in ((None, design, 512), (guess, whitened, 32)):
            gram = passes.gram(rows, factor, chunk)
            assert_product(gram.products, columns, columns.T, gram.depth)
            assert np.array_equal(gram.products, gram.products.T)
        assert np.array_equal(passes.gram(rows, None, 512).squares, sums.squares[:-1])


@pytest.mark.parametrize("k", [0, 1, 2, 5, 10, 63])
def test_small_integers_give_the_exact_sums(level, k):
    rng = np.random.default_rng(k)
    columns, lo, roots = (rng.integers(0, 5, shape) * 1.0 for shape in ((k, 1001), 1001, 1001))
    rows, outcomes = (
        passes.Rows(columns, np.ones((k, 1)), np.full((k, 1), 2.0), True, roots),
        (lo - 3, lo + roots, 1, 2),
    )
    design, scaled = in_numpy(rows, outcomes := passes.Outcomes(*outcomes))
    z = rng.integers(-3, 4, (k + 1, k + 1)) * 1.0
    weights = z.T @ design
    assert np.array_equal(passes.gram(rows, z, 32).products, weights @ weights.T)
    expected = [weights @ scaled[0], *(scaled[1:] @ np.abs(weights).T)]
    assert np.array_equal(passes.sweep(rows, outcomes, z, False).products, expected)


def test_a_query_does_not_depend_on_the_others_or_on_keeping_its_weights(level):
    rows, outcomes, z = case(np.random.default_rng(0), 700, 4, 11)
    together = passes.sweep(rows, outcomes, z, False).products
    for j in range(11):
        assert np.array_equal(passes.sweep(rows, outcomes, z[:, [j]], True).products[:, 0], together[:, j])


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_the_layout_changes_nothing(level, layout):
    def moved(arguments):
        return type(arguments)(*(layout(x) if isinstance(x, np.ndarray) else x for x in arguments))

    rows, outcomes, z = case(np.random.default_rng(0), 291, 3, 4)
    plain = *passes.sweep(rows, outcomes, z, True), *passes.gram(rows, z, 32)
    other = *passes.sweep(moved(rows), moved(outcomes), layout(z), True), *passes.gram(moved(rows), layout(z), 32)
    assert all(map(np.array_equal, plain, other))
    for shape in [(0, 3), (3, 0), (1, 1), (1, 5), (300, 1), (300, 2), (13, 9), (531, 17), (40, 35)]:
        table = np.arange(float(np.prod(shape))).reshape(shape)
        copy = passes.finite_transpose(layout(table))
        assert np.array_equal(copy, table.T)
        assert copy.flags.c_contiguous


def test_broadcast_and_empty_arrays(level):
    def constant(value, *shape):
        return np.broadcast_to(float(value), shape)

    for n, q in [(0, 2), (300, 0), (0, 0), (300, 2)]:
        rows = passes.Rows(constant(3, 2, n), constant(1, 2, 1), constant(1, 2, 1), False, constant(2, n))
        sums = passes.sweep(rows, passes.Outcomes(constant(1, n), constant(2, n), 0, 1), constant(1, 2, q), True)
        assert sums.products.tolist() == [[48 * n] * q, [16 * n] * q, [32 * n] * q]
        assert sums.weights.shape == (q, n)
        assert passes.gram(rows, None, 512).products.tolist() == [[16 * n] * 2] * 2
    assert passes.finite_transpose(constant(3, 20, 4)).tolist() == [[3] * 20] * 4


@pytest.mark.parametrize("layout", ["plain", "fortran"])
def test_the_transpose_finds_every_entry_that_is_not_finite(level, layout):
    table = LAYOUTS[layout](np.full((19, 5), -sys.float_info.max))
    assert passes.finite_transpose(table) is not None
    for count, place in enumerate(np.ndindex(table.shape)):
        table[place] = [np.nan, np.inf, -np.inf][count % 3]
        assert passes.finite_transpose(table) is None
        table[place] = 0


def test_shapes_that_do_not_fit_are_refused(level):
    rows, outcomes, z = case(np.random.default_rng(0), 9, 2, 3)
    wide = case(np.random.default_rng(0), 9, passes.MOST_TERMS, 3)
    locked = np.empty((3, 3))
    locked.flags.writeable = False
    calls = [
        *(
            lambda name=name: passes.gram(rows._replace(**{name: getattr(rows, name)[1:]}), None, 32)
            for name in ("columns", "centre", "scale", "roots")
        ),
        lambda: passes.gram(rows, z[1:], 32),
        lambda: passes.gram(rows._replace(columns=rows.columns[None]), None, 32),
        lambda: native.extension.gram(*rows, None, passes.TILE + passes.SHORTEST_TILE),
        lambda: passes.sweep(rows, outcomes._replace(hi=outcomes.hi[1:]), z, False),
        lambda: passes.sweep(rows, outcomes, z[1:], False),
        lambda: passes.sweep(*wide, False),
        *(lambda out=out: native.extension.transpose(z, out) for out in (np.empty((3, 2)), np.empty((3, 3)).T, locked)),
    ]
    for call in calls:
        with pytest.raises(ValueError, match="do not fit"):
            call()


def test_the_loops_release_the_gil(level):
    """With so long a switch interval, this thread runs again before the other ends only if the loop lets it."""
    rows, outcomes, z = case(np.random.default_rng(0), 20_000, 9, 100)
    table, interval = rows.columns.T.copy(), sys.getswitchinterval()

    def repeat(call, interrupted, seen):
        deadline = time.monotonic() + 20
        while not interrupted and time.monotonic() < deadline:
            call()
        seen.extend(interrupted)

    sys.setswitchinterval(100)
    try:
        for call in (
            lambda: native.extension.sweep(*rows, *outcomes, z, False),
            lambda: native.extension.gram(*rows, None, passes.TILE),
            lambda: native.extension.transpose(table, rows.columns),
        ):
            interrupted, seen = [], []
            thread = threading.Thread(target=repeat, args=(call, interrupted, seen))
            thread.start()
            interrupted.append(True)
            thread.join()
            assert seen
    finally:
        sys.setswitchinterval(interval)


def test_threads_change_no_bit(level, monkeypatch):
    rows, outcomes, z = case(np.random.default_rng(0), 500, 3, 3 * passes.QUERIES_IN_A_RUN + 1)
    alone = passes.sweep(rows, outcomes, z, False)
    monkeypatch.setattr(passes, "_PRODUCTS_IN_A_RUN", 1)
    monkeypatch.setattr(passes, "_CELLS_IN_A_RUN", 100)
    monkeypatch.setattr(threads, "allowed", lambda: 3)
    monkeypatch.setattr(passes, "allowed", lambda: 3)
    assert all(map(np.array_equal, passes.sweep(rows, outcomes, z, False), alone))
    table = z.T.copy()
    assert np.array_equal(passes.finite_transpose(table), z)
    table[-1, -1] = np.nan
    assert passes.finite_transpose(table) is None


def test_the_settings_of_blas_limit_the_threads(monkeypatch):
    for name in threads.SETTINGS:
        monkeypatch.delenv(name, raising=False)
    cores = threads.allowed()
    for text, expected in [("1", 1), ("1,4", 1), ("0", cores), ("many", cores), ("", cores), ("99999", cores)]:
        monkeypatch.setenv("OMP_NUM_THREADS", text)
        assert threads.allowed() == expected


def test_shared_work_keeps_its_order_its_errors_and_its_guards(monkeypatch):
    monkeypatch.setattr(threads, "allowed", lambda: 2)
    meeting = threading.Barrier(2, timeout=20)

    def overflow(x):
        meeting.wait()
        return x, np.float64(1e308) * 10, np.geterr()["over"]

    with np.errstate(all="ignore"):
        assert threads.shared_map(overflow, range(4), 2) == [(x, np.inf, "ignore") for x in range(4)]
    with pytest.raises(ZeroDivisionError):
        threads.shared_map(lambda x: 1 / x, [1, 2, 0, 3], 2)

    def unsafe_in_helpers(caller=threading.current_thread()):  # noqa: B008
        if threading.current_thread() is not caller:
            raise CertificationError("unsafe")

    monkeypatch.setattr(threads, "require_ieee_arithmetic", unsafe_in_helpers)
    with pytest.raises(CertificationError):
        threads.shared_map(abs, range(4), 2)

    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert threads.shared_map(abs, range(4), 2) == [0, 1, 2, 3]
