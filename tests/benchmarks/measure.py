"""Timing, memory and tables for the benchmarks."""

import time
import tracemalloc


def seconds(job, repeats=5):
    """The best time of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def ratio(job, peer, repeats=7):
    """The best time of `job` over that of `peer`, taken in turns so that both meet the same machine."""
    times = [(seconds(job, 1), seconds(peer, 1)) for _ in range(repeats)]
    return min(ours for ours, _ in times) / min(theirs for _, theirs in times)


def peak_megabytes(job):
    """The most memory that Python and numpy hold during `job`, beyond what they held before."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def markdown(header, rows):
    def text(cell):
        return (
            f"{cell:.3g}"
            if isinstance(cell, float) and cell < 1000
            else f"{cell:,.0f}"
            if isinstance(cell, float)
            else str(cell)
        )

    return "\n".join("| " + " | ".join(map(text, row)) + " |" for row in [header, ["---"] * len(header), *rows])
