"""`rigorous-ivreg vectors`."""

import argparse

from .terminal import AddParser, show


def register(add_parser: AddParser) -> None:
    parser = add_parser(
        "vectors",
        help="write test problems with their tightest true bounds",
        description="Writes one line of JSON for each problem, from easy to hard: kind, X (with its column of ones), "
        "lower, upper, coef_lower and coef_upper. Each number means its double.",
    )
    parser.add_argument("--cases", type=int, default=100, metavar="N", help="default: 100")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    parser.add_argument("--open-ended", action="store_true", help='make some ends "inf" or "-inf"')
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ..verification.vectors import json_line, vectors

    for vector in vectors(arguments.cases, arguments.seed, arguments.open_ended):
        show(json_line(vector), wrap=False)
    return 0
