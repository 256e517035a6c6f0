"""`--scheduler`: fit a file on a Dask cluster."""

import argparse
import contextlib
import os
from collections.abc import Iterator
from typing import Any

from ..data.files.account import Account
from ..data.formats.input import Input
from ..errors import InputError
from ..extras import require
from ..regression.least_squares.streamed import fit_source
from ..results.fit import Fit
from . import options
from .streaming import Stream, can_be_read_again

_PATIENCE = 15
"""Seconds to wait for the scheduler, and for its first worker."""


@contextlib.contextmanager
def fit_on_cluster(arguments: argparse.Namespace, model: dict[str, Any]) -> Iterator[tuple[Fit, Account]]:
    """The fit, which can be asked more while the connection lasts, and the account of its rows."""
    try:
        require("distributed", "dask[array,dataframe,distributed]")
    except ImportError as error:
        raise InputError(f"--scheduler: {error}") from None
    from distributed import Client

    from ..distributed.source import DaskSource

    if not can_be_read_again(arguments.file):
        raise InputError(f"--scheduler needs a file that the workers can read, and {arguments.file} is not a file")
    stream = Stream(*options.open_table(arguments, Input.of(os.path.abspath(arguments.file), hold=False)))
    with contextlib.ExitStack() as stack:
        try:
            client = stack.enter_context(Client(arguments.scheduler, timeout=_PATIENCE, set_as_default=False))
            client.wait_for_workers(1, timeout=_PATIENCE)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask cluster with workers answers at {arguments.scheduler}: {error}") from None
        source = DaskSource(stream.shares(sum(client.nthreads().values()) or 1), client, stream.coding, stream.report)
        yield fit_source(source, source.coding, **{"ridge": 0.0, "precision": "auto"} | model), stream.account
