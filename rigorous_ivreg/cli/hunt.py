"""`rigorous-ivreg hunt`."""

import argparse
import contextlib
import signal
import sys
import threading
from collections.abc import Iterator

from ..data.arguments import real_number, whole_number
from ..errors import InputError
from .terminal import AddParser, number, show


def register(add_parser: AddParser) -> None:
    parser = add_parser(
        "hunt",
        help="search for a problem on which another program's bounds are false",
        usage="%(prog)s [options] -- COMMAND [ARGUMENT ...]",
        description="COMMAND runs without a shell. For each line of JSON that it reads, with X, lower and upper, it "
        "must write and flush one with coef_lower and coef_upper, or with refused. The scale of a bound is the most "
        "that the outcomes could add up to in it.",
    )
    add = parser.add_argument
    add("--cases", type=int, default=300, metavar="N", help="how many problems to try (default: 300)")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--timeout", type=float, default=10, metavar="SECONDS", help="for each answer, with start-up (default: 10)")
    add("--tolerance", type=number, default=0, metavar="SHARE", help="pass over misses up to this share of the scale")
    add("--excess", type=number, metavar="SHARE", help="also fail bounds looser than this share of max(1, scale)")
    add("--open-ended", action="store_true", help='make some ends "inf" or "-inf"')
    add("command", nargs="+", metavar="COMMAND", help="the program and its arguments")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ..verification.hunt import hunt
    from ..verification.vectors import json_line

    whole_number(arguments.cases, "--cases", 1)
    real_number(arguments.tolerance, "--tolerance", lambda x: x >= 0, "zero or more")
    options = {name: getattr(arguments, name) for name in ("cases", "seed", "timeout", "tolerance", "excess")}
    try:
        with _exit_on_termination():
            found, answered, refused = hunt(arguments.command, open_ended=arguments.open_ended, **options)
    except ImportError as error:
        raise InputError(str(error)) from None
    if found is None:
        allowed = " beyond the tolerance" if arguments.tolerance else ""
        loose = " Tightness was not tested; --excess does that." if arguments.excess is None else ""
        counts = f"It answered {answered:,} and refused {refused:,} of the problems"
        show(f"No miss{allowed} with seed {arguments.seed}. {counts}. That is no proof.{loose}")
        return 0
    line = json_line(dict(zip(found.names, found.arguments, strict=True)))
    show(f"{found}\n# The line that was sent:\n# {line}", wrap=False)
    return 1


@contextlib.contextmanager
def _exit_on_termination() -> Iterator[None]:
    """The program has its own process group, which a signal to ours misses. Unwinding gives the chance to end it."""
    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    ours = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for each in ours:
        signal.signal(each, _terminate)
    try:
        yield
    except _Terminated as stop:
        sys.exit(128 + stop.args[0])
    finally:
        for each in ours:
            signal.signal(each, signal.SIG_DFL)


class _Terminated(BaseException):
    """Not `SystemExit`, which hypothesis would take for a failing example."""


def _terminate(number: int, _: object) -> None:
    raise _Terminated(number)
