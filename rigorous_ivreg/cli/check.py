"""`rigorous-ivreg check`."""

import argparse
import contextlib
import sys
from pathlib import Path

from ..errors import InputError
from .terminal import AddParser


def register(add_parser: AddParser) -> None:
    parser = add_parser("check", help="prove a saved fit's claims again, in exact arithmetic")
    parser.add_argument("fit", nargs="?", metavar="FIT.json", help="from fit --save")
    parser.add_argument("--source", action="store_true", help="print the checker, which runs alone on plain Python")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ..verification import checker

    if arguments.source == (arguments.fit is not None):
        raise InputError("give either FIT.json or --source")
    if arguments.source:
        with contextlib.suppress(BrokenPipeError):
            sys.stdout.buffer.write(Path(checker.__file__).read_bytes())
        return 0
    return checker.main(arguments.fit)
