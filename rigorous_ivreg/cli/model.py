"""The arguments that say which model to fit."""

import argparse

from ..terms.basis import Basis
from ..terms.polynomial import Polynomial
from ..terms.trigonometric import Trigonometric


def add_model_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("model")
    group.add_argument("--no-intercept", dest="intercept", action="store_false", help="leave out the constant term")
    bases = group.add_mutually_exclusive_group()
    bases.add_argument("--poly", type=int, metavar="N", help="use the powers of each predictor up to N")
    bases.add_argument("--trig", type=int, metavar="P", help="use sin and cos of pi*x up to P*pi*x")
    return group


def chosen_basis(arguments: argparse.Namespace) -> Basis | None:
    if arguments.poly is not None:
        return Polynomial(arguments.poly)
    return None if arguments.trig is None else Trigonometric(arguments.trig)
