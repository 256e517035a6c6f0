"""The choice of estimator, and the options that belong to each."""

import argparse
import sys
from typing import Any

from ..errors import InputError
from ..formulas.methods import estimator, fit_parsed, keywords_of, refuse_unsupported
from ..results.fit import Fit
from .data import Data
from .model import chosen_basis
from .options import formula, selection
from .terminal import count_or_word, number

_OPTIMISER = ("epochs", "learning_rate", "momentum", "batch_size", "shuffle", "decay_rate", "decay_steps", "seed")
_OPTIONS = {
    "sharp": ("ridge", "precision"),
    "quantile": ("quantile", "work_limit"),
    "smoother": ("smoothing",),
    "slinn": _OPTIMISER,
    "network": (*_OPTIMISER, "hidden", "activation", "training", "scale", "ridge"),
}


def add_method_arguments(parser: argparse.ArgumentParser, model: argparse._ArgumentGroup) -> None:
    model.add_argument("--method", choices=list(_OPTIONS), default="sharp", help="the estimator (default: sharp)")
    model.add_argument("--ridge", type=number, metavar="L", help="penalty on the squared coefficients")
    model.add_argument("--precision", type=count_or_word, help="auto (default), double, or a number of bits")
    model.add_argument("--seed", type=int, metavar="N", help="for starting weights, shuffling and resampling")
    group = parser.add_argument_group("for --method quantile and smoother")
    group.add_argument("--quantile", type=number, metavar="Q", help="between 0 and 1 (default: 0.5, the median)")
    group.add_argument("--work-limit", type=number, metavar="N", help="where a quantile search stops (default: 3e9)")
    group.add_argument("--smoothing", type=number, metavar="S", help="more gives a flatter curve (default: 0.1)")
    group = parser.add_argument_group("training, for --method slinn and network")
    group.add_argument("--epochs", type=count_or_word, metavar="N", help="passes over the data (default: auto)")
    group.add_argument("--learning-rate", metavar="A", help="step on the summed gradient (default: auto)")
    group.add_argument("--momentum", type=number, metavar="B", help="default: 0 for slinn, 0.9 for network")
    group.add_argument("--batch-size", type=int, metavar="N", help="default: all rows")
    group.add_argument("--shuffle", action="store_true", default=None, help="reorder the rows for each epoch")
    group.add_argument("--decay-rate", type=number, metavar="R", help="the step shrinks by this factor ...")
    group.add_argument("--decay-steps", type=int, metavar="N", help="... every so many epochs (default: 1000)")
    group = parser.add_argument_group("network, for --method network")
    group.add_argument("--hidden", type=widths, metavar="W[,W...]", help="widths of the hidden layers (default: 8)")
    group.add_argument("--activation", choices=["tanh", "sigmoid"], help="default: tanh")
    group.add_argument("--training", choices=["joint", "two_stage"], help="default: joint")
    group.add_argument("--no-scale", dest="scale", action="store_false", default=None, help="train on the raw data")
    group.add_argument("--audit", action="store_true", help="retrain on extreme outcomes and compare with the band")


def widths(text: str) -> tuple[int, ...]:
    if not all(width.strip().isdecimal() for width in text.split(",")):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of widths such as 16,16")
    return tuple(map(int, text.split(",")))


def method_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments of the chosen estimator, but for its terms. An option that it would ignore is an error."""
    method, taken = arguments.method, keywords_of(arguments.method)
    given = {name for names in _OPTIONS.values() for name in names if getattr(arguments, name) is not None}
    options = {name: getattr(arguments, name) for name in given & set(_OPTIONS[method])}
    unused = {"no-scale" if name == "scale" else name for name in given - set(options) - {"seed"}}
    refused = [] if "weights" in taken else ["weights"]
    refused += ["at_most", "at_least"] if method in ("quantile", "smoother") else []
    if "intercept" in taken:
        options["intercept"] = arguments.intercept
    else:
        refused += ["poly", "trig"]
        unused |= set() if arguments.intercept else {"no-intercept"}
    unused |= {name for name in refused if getattr(arguments, name) is not None}
    unused |= {"audit"} if arguments.audit and method != "network" else set()
    if unused:
        raise InputError(f"--{min(unused).replace('_', '-')} does not apply to --method {method}")
    refuse_unsupported(formula(arguments), bool(selection(arguments).intervals), method, options)
    return options


def run_method(arguments: argparse.Namespace, data: Data, options: dict[str, Any]) -> Fit:
    method, taken = arguments.method, keywords_of(arguments.method)
    shared = {"weights": data.weights, "progress": sys.stderr.isatty()}
    options = options | {name: value for name, value in shared.items() if name in taken}
    if (parsed := formula(arguments)) is not None:
        return fit_parsed(parsed, data.X, data.raw, method, options, data.labels)
    basis = {"basis": chosen_basis(arguments)} if "intercept" in taken else {}
    return estimator(method)(data.X, data.y, **basis, **options)
