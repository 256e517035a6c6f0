"""The arguments that say which model to fit."""

import argparse

from ..errors import InputError
from ..terms.basis import Basis
from ..terms.formula.formula import Formula
from ..terms.polynomial import Polynomial
from ..terms.trigonometric import Trigonometric
from .options import formula


def add_model_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("model")
    group.add_argument("--no-intercept", dest="intercept", action="store_false", help="leave out the constant term")
    bases = group.add_mutually_exclusive_group()
    bases.add_argument("--poly", type=int, metavar="N", help="use the powers of each predictor up to N")
    bases.add_argument("--trig", type=int, metavar="P", help="use sin and cos of pi*x up to P*pi*x")
    return group


def chosen_basis(arguments: argparse.Namespace) -> Basis | Formula | None:
    """For a command that takes terms, but no absorbed factor and no interval predictor."""
    if (parsed := formula(arguments)) is not None:
        if parsed.absorbed is not None:
            raise InputError(f"only fit can absorb a factor; here, make {parsed.absorbed!r} a term")
        for name in parsed.readings:
            raise InputError(f"only fit takes predictors that are intervals; here, {name!r} must be exact")
        return Formula._right_of(parsed)
    if arguments.poly is not None:
        return Polynomial(arguments.poly)
    return None if arguments.trig is None else Trigonometric(arguments.trig)
