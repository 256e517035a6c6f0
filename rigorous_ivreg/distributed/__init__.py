"""The sharp fit on Dask. Rows stay on the workers, and only summaries of about p × p numbers travel."""

from ..extras import require

require("dask", "dask[array,dataframe,distributed]")

from .collections import fit  # noqa: E402

__all__ = ["fit"]
