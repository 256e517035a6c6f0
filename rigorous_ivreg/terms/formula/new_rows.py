"""The new rows of a fit whose formula has intervals on its right."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...data.columns.cells import Cells
from ...data.columns.names import unknown_column
from ...data.objects.frames import frame_labels, holds_intervals, is_frame, native_arrow
from ...data.parse import parse_intervals
from ...errors import InputError, located
from ...interval import Interval
from .calls import Reading


def with_intervals_read(X_new: Any, readings: Mapping[str, Reading]) -> Any:
    """Two columns of ends, or spellings such as "1-2", become intervals. The fitted rows' tolerances are not added."""
    if not readings or not is_frame(X_new):
        return X_new
    columns = {name: X_new[label] for name, label in frame_labels(X_new).items()}
    for name, reading in readings.items():
        ends = [name] if name in columns or reading.upper is None else [reading.column, reading.upper]
        for end in ends:
            if end not in columns:
                raise unknown_column(end, list(columns))
        if len(ends) == 2 or _is_text(columns[name]):
            try:
                columns[name] = parse_intervals(*(columns[end] for end in ends))
            except InputError as error:
                raise located(f"the predictor {name!r}", error) from None
    return columns


def _is_text(values: Any) -> bool:
    if isinstance(values, Interval | Cells) or holds_intervals(values):
        return False
    if (array := native_arrow(values)) is not None:
        return "string" in str(array.type)
    return any(isinstance(value, str) for value in np.atleast_1d(np.asarray(values, dtype=object)).flat)
