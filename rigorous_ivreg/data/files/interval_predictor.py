"""Read a predictor of a file as intervals."""

from collections.abc import Mapping

import numpy as np

from ...interval import Interval
from ...messages import message, setting
from ...numerics.binary64 import Mask
from ..columns.cells import Cells
from ..numbers.notation import Notation
from .outcome import Outcome
from .outcome_columns import OutcomeReader

_STATE_RANGE = message(
    "state its range with {}, in a run with no limit on the band",
    setting("range", "COL", "LO", "HI"),
    in_python="state its range with ranges={COL: (LO, HI)}",
)


def read_interval_predictor(
    source: Outcome,
    columns: Mapping[str, Cells],
    absent: Mapping[str, Mask],
    notation: Notation,
    remedy: str = _STATE_RANGE,
) -> Interval:
    """`source.limits` is the predictor's stated range. `remedy` is for an open end."""
    cells = columns[source.ends[0]]
    reader = OutcomeReader(source, notation, "lies wholly outside the stated range; correct one of the two")
    values = reader.read(columns, absent)
    problem = "leaves the interval open, but a predictor needs two finite ends; " + remedy
    cells.refuse(np.isinf(values.lo), problem)
    columns[source.ends[-1]].refuse(np.isinf(values.hi), problem)
    for suffix in reader.context.suffixes - {""}:
        notation.notes[f"suffix of {cells.name}"] = f"column {cells.name!r} is read without the {suffix!r} after it"
    return values
