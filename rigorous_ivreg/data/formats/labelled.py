"""What the files of statistics packages share: typed columns whose codes may have labels or be declared missing."""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ...errors import InputError
from ...extras import require
from ..columns.arrow import Array, pa, take
from ..numbers.words import is_non_detect
from .input import Batch, Input, Layout, Reader

CODES = "#code"
"""After the name of a labelled column, this asks for its codes."""


class LabelledReader(Reader):
    typed = True
    _layout: Layout

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        cells = self._columns([self.header[j] for j in columns])
        rows = np.arange(1, len(cells[0]) + 1)
        keep = self._layout.keeps(rows)
        yield Batch([take(column, keep) for column in cells], rows[keep], 1.0)

    def _columns(self, names: list[str]) -> list[Array]:
        raise NotImplementedError


@contextlib.contextmanager
def reading(source: Input, kind: str, *modules: str) -> Iterator[None]:
    """The libraries raise errors of many classes for a damaged file."""
    try:
        for module in modules:
            require(module)
    except ImportError as error:
        raise InputError(f"{source.path} is {kind} data, and {error}") from None
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{source.path} cannot be read as {kind} data: {error}") from None


def column_of(series: Any, labels: Mapping[Any, str], declared: Callable[[Any], bool] | None = None) -> Array:
    """A pandas series with labels in place of their codes. It is categorical if every value has a label.

    A `declared` code is missing, unless its label tells of a censored value.
    """
    if not labels and declared is None:
        return _typed(pa.array(series, from_pandas=True))
    index, uniques = series.factorize()
    codes = [None if declared and declared(code) and not _censored(labels.get(code, "")) else code for code in uniques]
    labelled = [code in labels for code in codes if code is not None]
    if any(labelled):
        codes = [None if code is None else labels.get(code) or _text(code) for code in codes]
    values = take(_typed(pa.array([*codes, None])), index)
    return values.dictionary_encode() if labelled and all(labelled) else values


def _censored(label: str) -> bool:
    return is_non_detect(label) or re.match(r"[<>≤≥]|(below|above) .*(limit|range)", label, re.IGNORECASE) is not None


def _text(code: Any) -> str:
    """A number's exact value, with no decimal mark, so that it reads the same under either."""
    if not isinstance(code, float) or not np.isfinite(code):
        return str(code)
    sign, digits, exponent = Decimal(code).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}{f'e{exponent}' * bool(exponent)}"


def _typed(values: Array) -> Array:
    """Most of these formats keep whole numbers as doubles."""
    values = values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values
    if pa.types.is_floating(values.type):
        with contextlib.suppress(pa.ArrowInvalid):
            return values.cast(pa.int64())
    return values
