"""The `rigorous-ivreg` command: arguments and terminal output, and no mathematics."""

import importlib
import os
import sys
from collections.abc import Sequence

from ..errors import CertificationError, InputError, text_of
from ..version import VERSION
from .terminal import Parser, say

_COMMANDS = ("fit", "predict", "check", "crosscheck", "verify", "compare", "example")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 0 if done, 1 if a claim is refuted, 2 for bad input or no proof."""
    parser = Parser(prog="rigorous-ivreg", description="Proved bounds on regressions with interval-valued outcomes.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    words = sys.argv[1:] if argv is None else argv
    for command in words[:1] if words and words[0] in _COMMANDS else _COMMANDS:  # import no more than is needed
        importlib.import_module(f".{command}", __package__).register(commands.add_parser)
    try:
        arguments = parser.parse_args(argv)
        status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except (InputError, CertificationError) as error:
        say("error: " + text_of(error))
    except BrokenPipeError:  # the reader has gone, as `head` does; keep Python from flushing into the pipe again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except MemoryError:
        say("error: out of memory; use fewer rows or columns")
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    return 2
