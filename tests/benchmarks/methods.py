"""Time, memory and soundness of each way to get the coefficient bounds: `python -m tests.benchmarks.methods`."""

import re
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import rigorous_ivreg as ri
from tests.benchmarks import peers
from tests.benchmarks.measure import markdown

ROWS, PARAMETERS = 10**5, 10


def ours(A, mid, rad):
    coef = ri.fit(A[:, 1:], ri.Interval.from_midrad(mid, rad)).coef
    return coef.lo, coef.hi


METHODS = {
    "`ri.fit`": ours,
    "`lstsq` on the midpoints": peers.lstsq,
    "the `pinv` formula": peers.pinv_formula,
    "Monte Carlo, 1,000 samples": peers.monte_carlo,
    "`arb_mat`, 53 bits": peers.in_arb,
    "exact rationals, `fmpq_mat`": peers.in_rationals,
}


def resident_megabytes(field):
    """From Linux's accounts, which also see what BLAS and FLINT allocate."""
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


def measure(name):
    _, A, mid, rad, _ = peers.problem(ROWS, PARAMETERS)
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak so far
    before, times = resident_megabytes("VmRSS"), []
    while sum(times) < 2:
        start = time.perf_counter()
        ends = METHODS[name](A, mid, rad)
        times.append(time.perf_counter() - start)
    return min(times), resident_megabytes("VmHWM") - before, np.array(ends).astype(object)


def rows():
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        results = dict(zip(METHODS, pool.map(measure, METHODS), strict=True))
    (fastest, *_), *_, (_, _, exact) = results.values()
    for name, (seconds, memory, ends) in results.items():
        missed = np.count_nonzero(ends[0] > exact[0]) + np.count_nonzero(ends[1] < exact[1])
        verdict = f"no: {missed} of {exact.size} ends miss" if missed else "yes"
        width = float((ends[1] - ends[0]).sum() / (exact[1] - exact[0]).sum())
        yield name, 1000 * seconds, seconds / fastest, memory, verdict, f"{width:.12g}"


HEADER = ("method", "ms", "over ours", "extra MB", "encloses the exact bounds?", "width over exact")

if __name__ == "__main__":
    print(markdown(HEADER, rows()))
