"""The `rigorous-ivreg` command: arguments and terminal output, and no mathematics.

Nothing slow is imported here, since Ctrl-C gives a traceback until `main` runs.
"""

import contextlib
import gc
from collections.abc import Iterator, Sequence

from .streams import open_closed_streams, write_error


@contextlib.contextmanager
def _loading() -> Iterator[None]:
    """Modules live as long as the process, so the collector need not search them, now or at the exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 0 if done, 1 if a claim is refuted, 2 for bad input or no proof."""
    try:
        open_closed_streams()
        from .interrupts import deferred_interrupt

        with deferred_interrupt(), _loading() if argv is None else contextlib.nullcontext():
            from .dispatch import build_parser, run

            parser = build_parser(argv)
        return run(parser, argv)
    except KeyboardInterrupt:
        pass
    gc.collect()  # the traceback is gone now, so a progress bar that it held clears its line first
    write_error("interrupted\n")
    return 130
