"""Choose a command, run it, and turn its errors into a line and an exit status."""

import argparse
import importlib
import sys
from collections.abc import Sequence

from ..errors import CertificationError, InputError, text_of
from ..version import VERSION
from .streams import write_error, write_output
from .terminal import Parser, say, show

_COMMANDS = ("fit", "predict", "check", "crosscheck", "verify", "vectors", "hunt", "compare", "example")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *given: object, **named: object) -> None:
        from ..numerics import native

        show(f"{parser.prog} {VERSION} ({native.description()})")
        parser.exit()


def build_parser(argv: Sequence[str] | None) -> Parser:
    parser = Parser(prog="rigorous-ivreg", description="Proved bounds on regressions with interval-valued data.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and whether C loops are in use")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    words = sys.argv[1:] if argv is None else argv
    parser.set_defaults(words=list(words))  # for the report, which says how to repeat it
    for command in words[:1] if words and words[0] in _COMMANDS else _COMMANDS:  # import no more than is needed
        importlib.import_module(f".{command}", __package__).register(commands.add_parser)
    return parser


def run(parser: Parser, argv: Sequence[str] | None) -> int:
    try:
        try:
            arguments = parser.parse_args(argv)
            status: int = arguments.run(arguments)
            return status
        finally:  # flush what others have printed, such as help and warnings
            write_error("")
            write_output("")
    except (InputError, CertificationError) as error:
        say("error: " + text_of(error))
    except OSError as error:
        say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except MemoryError:
        say("error: out of memory; use fewer rows or columns")
    return 2
