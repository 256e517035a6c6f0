"""Keep the rows of a file that meet some conditions."""

import difflib
import shlex
from collections.abc import Sequence

import numpy as np

from ...messages import setting
from ...numerics.binary64 import Mask
from ..columns.arrow import distinct
from ..columns.cells import Cells
from ..formats.table import Table
from ..numbers.notation import Notation
from ..objects.conditions import Condition
from .account import Account, Sifted
from .missing import Missing
from .selection import Selection

_COMPARED = 1000
"""The most texts of a batch that are searched for a near miss."""


def sift(table: Table, selection: Selection, missing: Missing, notation: Notation, account: Account) -> Mask:
    """The rows that meet every condition. One that fails none, but has a missing cell in some, is left out."""
    alive, gaps = np.ones(len(table), bool), []
    for condition in selection.where:
        cells = table.columns[condition.column]
        blank_is_value = condition.column in selection.outcome.flags and cells.written and not condition.orders
        if blank_is_value and cells.values.null_count:
            cells = cells.holding(cells.values.fill_null(""))
        gaps.append((cells, absent := missing.find(cells, notation.mark, not blank_is_value)))
        if condition.relation == "!=" and cells.written and (rows := np.flatnonzero(alive & absent)).size:
            code = cells[rows[:1]].text[0].as_py()
            if code is not None and code != condition.value:
                remedy = setting("not_missing", shlex.quote(f"{cells.name}={code}"))
                note = f"{str(condition)!r} does not keep missing cells; to keep them, give "
                account.remarks.setdefault(f"missing {condition}", note + remedy)
        if (tried := alive & ~absent).any():
            cells = cells[tried]
            alive[tried] = kept = condition.keeps(cells, notation, selection.date_format, selection.ignore_case)
            others = _other_texts(condition, cells, kept)
            account.conditions[str(condition)] += Sifted(len(kept), int(kept.sum()), _nearest(condition.value, others))
            for twin in [text for text in others if text.casefold() == condition.value.casefold()][:1]:
                note = f"{str(condition)!r} takes {twin!r} as another value; to join them, give "
                account.remarks[str(condition)] = note + setting("ignore_case")
    for cells, absent in gaps:
        account.left_out.add(cells, alive & absent)
        account.seen += int(np.count_nonzero(alive & absent))
        alive &= ~absent
    return alive


def _other_texts(condition: Condition, cells: Cells, kept: Mask) -> list[str]:
    if condition.orders or not cells.written:
        return []
    return distinct(cells[kept if condition.relation == "!=" else ~kept].text)[0]


def _nearest(value: str, texts: Sequence[str]) -> tuple[float, str]:
    folded = {text.casefold(): text for text in texts[:_COMPARED] if len(text) < 200}
    for text in difflib.get_close_matches(value.casefold(), folded, n=1):
        return difflib.SequenceMatcher(None, text, value.casefold()).ratio(), folded[text]
    return 0.0, ""
