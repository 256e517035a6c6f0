"""A real cluster of two worker processes, on loopback only."""

import ctypes
import ctypes.util
import json
import math
import os
import pickle
import platform
import time
from fractions import Fraction

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from flint import arb, arb_mat

import rigorous_ivreg as ri
from rigorous_ivreg import distributed
from rigorous_ivreg.cli import main
from rigorous_ivreg.distributed import source
from rigorous_ivreg.distributed.transport import packed
from rigorous_ivreg.numerics.arb_bridge import working_precision
from tests.distributed.test_pairing import assert_slope_two, merged
from tests.regression.reference import Reference

pytestmark = pytest.mark.xdist_group("cluster")

rng = np.random.default_rng(0)
X = rng.normal(size=(300, 2)) + np.array([1.7e9, 0])
LO = rng.normal(size=300)
HI = LO + rng.random(300)
ENDS = da.from_array(LO, 70), da.from_array(HI, 300)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.parametrize(
    ("design", "precision"),
    [
        (X, "auto"),
        (X, 256),
        (np.c_[X[:, 1], X[:, 1] + 1e-13 * LO], "auto"),
        (np.arange(300.0)[:, None] % 2, "auto"),
    ],
)
def test_every_arithmetic_travels(client, design, precision):
    hi = np.where((np.arange(300) == 1) & (design.shape[1] == 1), math.inf, HI)
    chunked = da.from_array(design, ((100, 0, 1, 199), 1))
    fit = distributed.fit(chunked, (ENDS[0], da.from_array(hi)), precision=precision, client=client)
    Reference(design, ri.Interval(LO, hi)).check_fit(fit, design[:2])


def test_data_frames_with_weights_and_a_radius(client):
    frame = dd.from_pandas(pd.DataFrame({"a": X[:, 1], "wood": ["ash", "oak"] * 150, "y": LO, "w": HI - LO}), 3)
    fit = distributed.fit(frame[["a", "wood"]], frame.y, weights=frame.w, ridge=1, radius="0.1", client=client)
    assert fit.names == ["intercept", "a", "wood=oak"]
    exact = Reference(np.c_[X[:, 1], np.arange(300) % 2], ri.Interval.from_midrad(LO, "0.1"), weights=HI - LO, ridge=1)
    exact.check(fit.coef, np.eye(3))
    with pytest.raises(ri.InputError, match="different indexes"):
        distributed.fit(frame[["a"]], frame.y.map_partitions(lambda part: part[::-1]), client=client)


@pytest.mark.parametrize("method", ["p2p", "tasks"])
def test_a_merge_on_the_cluster(client, method):
    with dask.config.set({"dataframe.shuffle.method": method}):
        rows = merged()
        assert_slope_two(distributed.fit(rows[["x"]], rows.y, weights=rows.w, client=client))
        if method == "p2p":
            with pytest.raises(ri.InputError, match="one shuffle"):
                distributed.fit(rows[["x"]].values, rows.y.values, client=client)


def test_a_worker_killed_in_the_middle_of_a_fit(client, tmp_path):
    def fatal_in_the_gram_pass(block, block_id=None):
        if block_id[0] == 2:
            with open(tmp_path / "visits", "a") as visits:
                visits.write(f"{os.getpid()}\n")
            if len((tmp_path / "visits").read_text().split()) == 3:
                os._exit(1)
        return block

    chunked = da.from_array(X, (50, 2)).map_blocks(fatal_in_the_gram_pass, meta=np.empty((0, 0)))
    fit = distributed.fit(chunked, ENDS, client=client)
    visits = (tmp_path / "visits").read_text().split()
    assert visits[2] not in visits[3:] != []
    Reference(X, ri.Interval(LO, HI)).check_fit(fit, X[:2])


@pytest.mark.skipif((platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="uses x86 constants")
def test_a_worker_with_another_rounding_mode_is_refused(client):
    def set_mode(mode):
        ctypes.CDLL(ctypes.util.find_library("m")).fesetround(mode)

    def on_workers(mode):  # tasks, unlike Client.run, use the thread that computes
        client.wait_for_workers(2)
        client.gather([client.submit(set_mode, mode, workers=worker, pure=False) for worker in client.nthreads()])

    on_workers(0x800)
    try:
        with pytest.raises(ri.CertificationError, match="rounding mode"):
            distributed.fit(da.from_array(X, (50, 2)), ENDS, client=client)
    finally:
        on_workers(0)


def test_changing_or_bad_partitions(client):
    drifting = ENDS[0].map_blocks(lambda block: block - time.time() % 1, meta=np.empty(0))
    with pytest.raises(ri.InputError, match="changed between passes"):
        distributed.fit(da.from_array(X, (150, 2)), (drifting, ENDS[1]), client=client)
    with pytest.raises(ri.InputError, match=r"partition 1: .*NaN"):
        distributed.fit(da.from_array(np.r_[X[:-1, 1], math.nan], 150), ENDS, client=client)
    with pytest.raises(ri.InputError, match="must be a Dask"):
        distributed.fit(X, ENDS, client=client)


def test_only_small_summaries_travel(monkeypatch):
    sizes = []
    monkeypatch.setattr(source, "packed", lambda value: sizes.append(len(data := packed(value))) or data)
    big = da.from_array(np.random.default_rng(1).normal(size=(200_000, 3)), (50_000, 3))
    distributed.fit(big[:, 1:], big[:, 0], radius=1, client="synchronous")
    assert 0 < max(sizes) < 5000


def test_balls_survive_the_journey():
    with working_precision(300):
        matrix = arb_mat([[arb(1) / 3, arb(2) ** -5000, arb("nan"), 0]])
    third, tiny, unknown, zero = pickle.loads(packed(matrix)).entries()
    assert third.contains(matrix[0, 0])
    assert third.rad() < 2.0**-299
    assert (tiny == matrix[0, 1], unknown.is_finite(), zero == 0) == (True, False, True)


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_the_command(client, tmp_path, capsys, kind):
    n, path = (120_000 if kind == "csv" else 3000), tmp_path / f"data.{kind}"
    rng = np.random.default_rng(2)
    frame = pd.DataFrame({"x": rng.integers(0, 999, n) / 8, "wood": rng.choice(["ash", "oak"], n), "y": rng.random(n)})
    frame.loc[[1500, n - 1], "x"] = math.nan
    frame.to_csv(path) if kind == "csv" else frame.to_parquet(path, row_group_size=400)
    command, results = ["fit", str(path), "--y", "y", "--radius", "0.1", "--x", "x", "--x", "wood", "--json"], []
    for extra in ([], ["--scheduler", client.scheduler.address]):
        assert main(command + extra) == 0
        out, err = capsys.readouterr()
        results.append((json.loads(out), err))
    (held, held_notes), (spread, notes) = results
    assert (spread["rows_used"], notes) == (n - 2, held_notes)
    for a, b in zip(held["coefficients"], spread["coefficients"], strict=True):
        assert abs(Fraction(a["upper"]) - Fraction(b["upper"])) <= max(a["slack"], b["slack"]) < 1e-9
