"""`rigorous-ivreg verify`."""

import argparse
import platform
import sys

import flint
import numpy as np

from ..numerics import native
from ..results.summary import text_table
from ..version import VERSION
from .terminal import AddParser, show

_STATUSES = ("passed", "failed", "refused", "not checked")


def register(add_parser: AddParser) -> None:
    parser = add_parser("verify", help="test the library on this machine, with random problems")
    parser.add_argument("--cases", type=int, default=1000, metavar="N", help="default: 1000")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    parser.add_argument("--first", type=int, default=0, metavar="N", help="the number of the first case (default: 0)")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ..verification import self_test

    result = self_test(arguments.cases, arguments.seed, arguments.first, sys.stderr.isatty())
    blas = np.show_config(mode="dicts").get("Build Dependencies", {}).get("blas", {})
    versions = (
        f"rigorous_ivreg {VERSION}, Python {platform.python_version()} on {platform.machine()}, numpy {np.__version__} "
        f"with {blas.get('name', 'an unknown BLAS')} {blas.get('version', '')}, python-flint {flint.__version__}, "
        f"{native.description()}"
    )
    rows = [(kind, *(str(row.get(status, 0)) for status in _STATUSES)) for kind, row in result.counts.items()]
    if result.failures:
        verdict = f"FAILED. Repeat a case with: rigorous-ivreg verify --seed {arguments.seed} --cases 1 --first NUMBER"
    else:
        verdict = (
            f"No miss in {arguments.cases:,} cases with seed {arguments.seed}." if result else "Nothing was checked."
        )
    show("\n\n".join([versions, text_table([("", *_STATUSES), *rows]), *result.failures[:20], verdict]))
    return 1 if result.failures else 0 if result else 2
