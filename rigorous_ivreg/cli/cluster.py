"""`--scheduler`: fit a file on a Dask cluster."""

import argparse
import contextlib
import os
from collections.abc import Iterator
from typing import Any

from ..data.formats.input import Input
from ..data.formats.table import TableFile
from ..errors import InputError
from ..extras import require
from ..regression.least_squares.streamed import fit_source
from ..results.fit import Fit
from . import options
from .streaming import Stream

_PATIENCE = 15
"""Seconds to wait for the scheduler, and for its first worker."""


@contextlib.contextmanager
def fit_on_cluster(arguments: argparse.Namespace, model: dict[str, Any]) -> Iterator[Fit]:
    """The fit, which can be asked more while the connection lasts."""
    try:
        require("distributed", "dask[array,dataframe,distributed]")
    except ImportError as error:
        raise InputError(f"--scheduler: {error}") from None
    from distributed import Client

    from ..distributed.source import DaskSource

    if not os.path.isfile(arguments.file):
        raise InputError(f"--scheduler needs a file that the workers can read, and {arguments.file} is not a file")
    selection = options.selection(arguments)
    file = TableFile(Input.of(os.path.abspath(arguments.file), hold=False), selection.names, options.layout(arguments))
    stream = Stream(file, selection)
    with contextlib.ExitStack() as stack:
        try:
            client = stack.enter_context(Client(arguments.scheduler, timeout=_PATIENCE, set_as_default=False))
            client.wait_for_workers(1, timeout=_PATIENCE)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask cluster with workers answers at {arguments.scheduler}: {error}") from None
        source = DaskSource(stream.shares(sum(client.nthreads().values()) or 1), client, stream.coding, stream.report)
        yield fit_source(source, source.coding, **{"ridge": 0.0, "precision": "auto"} | model)
