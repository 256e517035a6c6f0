"""The sharp fit on Dask. Rows stay on the workers, and only summaries of about p × p numbers travel."""

from importlib.util import find_spec

if find_spec("dask") is None:
    raise ImportError('rigorous_ivreg.distributed needs Dask; install it with: pip install ".[dask]"')

from .collections import fit

__all__ = ["fit"]
