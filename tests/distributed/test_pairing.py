"""The rows of X, y, the radius and the weights belong together, or the fit is refused."""

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg import distributed
from tests.support import runs

K = np.arange(24)
TABLE = pd.DataFrame({"k": K, "x": K * 1.0, "y": K * 2.0, "r": K % 3 / 4, "w": K % 5 + 1.0})


def merged(seed=0):
    left, right = (TABLE.sample(frac=1, random_state=seed + k).reset_index(drop=True) for k in (0, 1))
    return dd.from_pandas(left[["k", "x", "w"]], 3).merge(dd.from_pandas(right[["k", "y", "r"]], 3), on="k")


def assert_slope_two(fit):
    assert 2 - 1e-12 < fit.coef.lo[1] <= 2 <= fit.coef.hi[1] < 2 + 1e-12


@pytest.mark.parametrize("scheduler", ["sync", "threads"])
def test_a_merge(scheduler):
    for seed in range(runs(3)):
        rows = merged(seed)
        assert_slope_two(distributed.fit(rows[["x"]], rows.y, client=scheduler))


@pytest.mark.parametrize(
    "step",
    [
        lambda rows: rows[rows.x > 20],
        lambda rows: rows.shuffle("w", ignore_index=True),
        lambda rows: rows.set_index("w", drop=False),
        lambda rows: rows.sort_values("r").reset_index(drop=True),
    ],
    ids=["filter", "shuffle", "repeated index", "sort"],
)
def test_every_column_follows_its_row(step):
    rows = step(merged())
    fit, held = distributed.fit(rows[["x"]], rows.y, radius=rows.r, weights=rows.w), rows.compute()
    expected = ri.fit(held[["x"]], ri.Interval.from_midrad(held.y, held.r), weights=held.w)
    for found, right in ((fit.coef, expected.coef), (fit.band([[3.0]]), expected.band([[3.0]]))):
        np.testing.assert_allclose([found.lo, found.hi], [right.lo, right.hi], rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    "columns",
    [
        lambda rows: (rows[rows.x > 3][["x"]], rows[rows.y > 6].y),
        lambda rows: (rows[["x", "w"]].dropna()[["x"]], rows[["y", "r"]].y + 0),
        lambda rows: (rows.assign(g=(rows.k % 2).astype(str))[["x", "g"]], rows.x + rows.y / 2),
        lambda rows: (lambda means: (means[["x"]], means.y))(rows.groupby("k").mean(split_out=2).reset_index()),
    ],
    ids=["two filters", "two projections", "text", "groups"],
)
def test_branches_of_one_merge(columns):
    assert_slope_two(distributed.fit(*columns(merged())))


def test_one_series_in_two_roles_and_arrays_from_one_shuffle():
    rows = merged()
    assert_slope_two(distributed.fit(rows.x, (rows.y, rows.y)))
    array = rows[["x", "y"]].to_dask_array()
    assert_slope_two(distributed.fit(array[:, 0], array[:, 1]))


def test_separate_shuffles_are_refused():
    rows, other = merged(), merged(5)
    for X, y in [(rows[["x"]].values, rows.y.values), (rows[["x"]].values, rows.y), (rows[["x"]], other.y)]:
        with pytest.raises(ri.InputError, match="one shuffle"):
            distributed.fit(X, y)


def test_separate_shuffles_are_paired_by_a_sorted_index_without_repeats():
    def indexed(column, index, divisions):
        frame = dd.from_pandas(TABLE[[index, column]][::-1].reset_index(drop=True), 3)
        return frame.set_index(index, divisions=divisions)[column]

    assert_slope_two(distributed.fit(indexed("x", "k", [0, 9, 23]), indexed("y", "k", [0, 9, 23])))
    with pytest.raises(ri.InputError, match="one shuffle"):
        distributed.fit(indexed("x", "w", [1, 3, 5]), indexed("y", "w", [1, 3, 5]))


def test_unknown_chunk_sizes():
    x = da.arange(12.0, chunks=4)
    assert_slope_two(distributed.fit(x[x >= 4], 2 * x[x >= 4]))
    for y, extra in [(x[x >= 4], {}), (x, {"radius": x[x % 4 == 0]}), ((x, x[x % 4 == 3]), {})]:
        with pytest.raises(ri.InputError, match="a partition has 4 rows of X but"):
            distributed.fit(x[x >= 0], y, **extra)


def test_arrays_beside_frames():
    frame = dd.from_pandas(TABLE.assign(chunks=1), 3)
    assert_slope_two(distributed.fit(frame[["x"]], da.from_array(2.0 * K, 8), weights=frame.chunks))
    with pytest.raises(ri.InputError, match="8 rows of X but 9 of y"):
        distributed.fit(frame[["x"]], da.from_array(2.0 * K, ((9, 7, 8),)))
    with pytest.raises(ri.InputError, match="same partitions"):
        distributed.fit(frame[["x"]], dd.from_pandas(TABLE.y[:8], 1))
    with pytest.raises(ri.InputError, match="radius must be a Dask"):
        distributed.fit(frame[["x"]], frame.y, radius=np.arange(8.0))


def test_parquet_files_whose_reading_dask_would_merge(tmp_path):
    with dask.config.set(scheduler="sync"):
        dd.from_pandas(TABLE, 6).to_parquet(tmp_path / "wide")
        dd.from_pandas(TABLE[["y"]], 6).to_parquet(tmp_path / "narrow")
        wide, narrow = dd.read_parquet(tmp_path / "wide"), dd.read_parquet(tmp_path / "narrow")
        assert_slope_two(distributed.fit(wide[["x"]], wide.y))
        assert_slope_two(distributed.fit(wide[["x"]], narrow.y))
        assert_slope_two(distributed.fit(wide[["x"]].to_dask_array(), wide.y))
