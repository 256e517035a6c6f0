"""`rigorous-ivreg check`."""

import argparse
import contextlib
import sys

from ..errors import InputError
from .terminal import AddParser


def register(add_parser: AddParser) -> None:
    parser = add_parser("check", help="prove a saved fit's claims again, in exact arithmetic")
    parser.add_argument("fit", nargs="?", metavar="FIT.json", help="from fit --save")
    parser.add_argument(
        "--source",
        action="store_true",
        help="print the checker, which runs alone on plain Python; with FIT.json, only as much as that file needs",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ..verification import checker, excerpt

    if not arguments.source:
        if arguments.fit is None:
            raise InputError("give FIT.json, --source, or both")
        return checker.main(arguments.fit)
    try:
        source = excerpt.whole() if arguments.fit is None else excerpt.needed_for(checker.read_json(arguments.fit))
    except Exception as error:  # as in the checker, which leaves some malformed files to Python's own errors
        raise InputError(f"cannot check {arguments.fit!r}: {checker.cause_of(error)}") from None
    with contextlib.suppress(BrokenPipeError):
        sys.stdout.buffer.write(source.encode())
    return 0
