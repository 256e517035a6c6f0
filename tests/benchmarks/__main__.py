"""Run the timing benchmarks and write docs/performance.md: `python -m tests.benchmarks`."""

import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from tests.support import ROOT

PAGE = """\
# Performance

`python -m tests.benchmarks` writes this page. It needs Linux, the `test` extra, 5 GB of disk and about six minutes;
crival is optional. Each time is the best of several runs, and each ratio is to a peer in the same run. On a shared
virtual machine, ratios move by about a fifth between runs.

Machine: {machine}.

## Beside other methods

Bounds on 10 coefficients from 10⁵ rows of standard normal predictors. Extra memory is the rise of the resident peak in
a fresh process. Our time includes making the intervals. Enclosure is tested against exact rationals.

{methods}

The `pinv` formula has the width to 12 digits but is not a bound. Monte Carlo is not close.

## The fit and the band

There are n rows, p parameters and q new points. Predictors are standard normal doubles. Each ratio is measured with
[the C loops](native.md#fits-and-bands) and again without them.

{solver}

The fit's extra memory is its own copy of X. The bare product forms the q × n weights of a band with BLAS, 2,000 rows at
a time, and does nothing with them. The C loops add up each weight as they form it, and never store it.

Long passes in C use every core, as BLAS does. When other programs keep all cores busy, threads wait on each other; set
`OPENBLAS_NUM_THREADS=1` there, which limits both.

## Training

The plain run is the same network in numpy, with its Jacobian and no error bounds. Memory grows with the logarithm of
the number of steps.

{training}

## The command

{command}

## Intervals

crival is a compiled package that also gives the tightest ends. Midpoints are standard normal, and `log` and the base of
`x**y` take the exponential of such intervals. Radii are up to 10⁻³, or 10⁻¹² (narrow) and 1 (wide) in the matrices.
The path without [the C loops](native.md) is timed on 10⁴ intervals, and `arb_mat` works at 53 bits.

{intervals} An interval product needs three of those, or five for
[tight results](intervals.md#matrix-products) if both factors are wide.

## Ranges and linear systems

Each peer does a like job in plain floats, and proves nothing. The six-hump camel is searched on [−3, 3] × [−2, 2].

{ranges}
"""


def machine():
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "python-flint", "pyarrow"))
    name = processor[1] if processor else platform.machine()
    return f"{os.cpu_count()} cores of {name}; Python {platform.python_version()}, {packages}"


def output(module):
    """Each benchmark has a process of its own, so that none inherits another's heap."""
    command = [sys.executable, "-X", "utf8", "-m", f"tests.benchmarks.{module}"]
    print(text := subprocess.check_output(command, cwd=ROOT, encoding="utf-8").strip(), end="\n\n", flush=True)
    return text


if __name__ == "__main__":
    sections = {name: output(name) for name in ("methods", "solver", "training", "command", "intervals", "ranges")}
    (ROOT / "docs/performance.md").write_text(PAGE.format(machine=machine(), **sections), encoding="utf-8")
