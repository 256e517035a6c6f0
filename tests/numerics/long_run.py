"""Compare the C loops with their definitions, bit for bit: python -m tests.numerics.long_run [--count N] [--seed S]"""

import argparse
import sys
import time
from collections import Counter

import numpy as np

from rigorous_ivreg.numerics import native
from tests.numerics.native_cases import ARITHMETIC, NAMES, compare, operands

BATCH = 10_000
ARITHMETIC_BATCH = 30_000  # its definition is in numpy, and costs far less than one in arb


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=float, default=1e8, help="how many entries to compare (default: 1e8)")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if not native.LEVELS:
        parser.error(f"there is nothing to compare ({native.description()})")
    rng, compared, differences = np.random.default_rng(options.seed), Counter(), []
    while compared.total() < options.count and not differences:
        for name in NAMES:
            count, lines = compare(name, operands(rng, name, ARITHMETIC_BATCH if name in ARITHMETIC else BATCH))
            compared[name] += count
            differences += lines[:5]
        print(f"{compared.total():,}", end="\r", file=sys.stderr, flush=True)
    print(*(f"{name:14}{count:>12,}" for name, count in compared.items()), *differences, sep="\n")
    print(
        f"{'DIFFERENCES' if differences else 'No difference'} in {compared.total():,} entries that C decided, "
        f"at {', '.join(native.LEVELS)}; seed {options.seed}, {time.process_time():.0f} CPU seconds."
    )
    return 1 if differences else 0


if __name__ == "__main__":
    sys.exit(main())
