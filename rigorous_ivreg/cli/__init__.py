"""The `rigorous-ivreg` command: arguments and terminal output, and no mathematics.

Nothing slow is imported here, since Ctrl-C gives a traceback until `main` runs.
"""

from collections.abc import Sequence

from .streams import open_closed_streams, write_error


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 0 if done, 1 if a claim is refuted, 2 for bad input or no proof."""
    try:
        open_closed_streams()
        from .interrupts import deferred_interrupt

        with deferred_interrupt():
            from .dispatch import build_parser, run

            parser = build_parser(argv)
        return run(parser, argv)
    except KeyboardInterrupt:
        write_error("interrupted\n")
        return 130
