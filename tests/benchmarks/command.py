"""The command on files, beside its peers: `python -m tests.benchmarks.command`. It needs pandas and 5 GB of disk."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measure import markdown, ratio, seconds
from tests.support import ROOT

PREDICTORS = [f"x{j}" for j in range(9)]
FLAGS = ["--y", "y", "--radius", "0.1", *(f"--x={name}" for name in PREDICTORS)]
BEAMS = "docs/examples/beams.csv --lower deflection_low_mm --upper deflection_high_mm --x load_kN --x span_m"
ENVIRONMENT = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package is compiled

# Files are written by a child too, since a child's peak memory starts from that of its parent.
WRITER = f"""
import sys, numpy as np, pyarrow as pa, pyarrow.csv, pyarrow.parquet
path, millions, digits = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
rng, writer = np.random.default_rng(0), None
for _ in range(millions):
    columns = rng.normal(size=(10, 10**6))
    columns[0] += columns[1:].sum(axis=0)
    table = pa.table(list(columns.round(digits) if digits else columns), {["y", *PREDICTORS]})
    writer = writer or (pa.csv.CSVWriter if path.endswith("csv") else pa.parquet.ParquetWriter)(path, table.schema)
    writer.write_table(table)
writer.close()
"""
PEER = f"""
import sys, numpy as np, pandas as pd
frame = pd.read_csv(sys.argv[1])
print(np.linalg.lstsq(np.c_[np.ones(len(frame)), frame[{PREDICTORS}]], frame["y"])[0])
"""


def python(*arguments):
    """Run Python, and give its peak resident memory in gigabytes. This needs Linux or macOS."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], cwd=ROOT, env=ENVIRONMENT, stdout=subprocess.DEVNULL
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed")
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def fit(*arguments):
    return python("-m", "rigorous_ivreg", "fit", *arguments)


def rows(millions=50):
    """(description, measured) for each figure."""
    small = ratio(lambda: fit(*BEAMS.split()), lambda: python("-c", "import numpy"), 20)
    found = [("command on a small file, over `import numpy`", small)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data.csv"
        for digits, kind in ((3, "3 decimals"), (0, "17 digits")):
            python("-c", WRITER, path, 1, digits)
            slower = ratio(lambda: fit(path, *FLAGS), lambda: python("-c", PEER, path), 3)
            found.append((f"command on a CSV of 1e6 × 10, {kind}, over `read_csv` and `lstsq`", slower))
        path, times, peaks = Path(folder) / "data.parquet", [], []
        for size in (millions // 10, millions):
            python("-c", WRITER, path, size, 0)
            times.append(seconds(lambda: peaks.append(fit(path, *FLAGS)), 2))
    found += [
        (f"peak memory in GB, Parquet of {millions} million rows × 10", max(peaks)),
        (f"time for {millions} million rows of Parquet, over a tenth of them", times[1] / times[0]),
    ]
    return found


if __name__ == "__main__":
    print(markdown(("figure", "measured"), rows()))
