"""`fit --by`: one fit for each level of a column."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import CertificationError, InputError, text_of
from ..results.summary import printable
from .data import Data, read_groups
from .outputs import OUTPUTS, check_outputs
from .terminal import say, show, show_json, speaking_of, with_flags

Deliver = Callable[[dict[str, Any], str], None]
"""Takes the result of one fit, as JSON and as text."""

_LONGEST_NAME = 40


def fit_groups(arguments: argparse.Namespace, fit_one: Callable[[argparse.Namespace, Data, Deliver], int]) -> int:
    """The status is 1 if any group refutes a claim, and otherwise 2 if any fails or is undecided."""
    records: list[dict[str, Any]] = []
    statuses, names = set(), set[str]()

    def deliver(record: dict[str, Any], text: str) -> None:
        records[-1] |= record
        if not arguments.json:
            heading = printable(f"== {arguments.by}={records[-1]['level']} ==")
            show("\n" * (len(records) > 1) + f"{heading}\n\n{text}")

    for level, read in read_groups(arguments):
        records.append({"level": level})
        with speaking_of(f"{arguments.by}={level}"):
            try:
                own = _for_group(arguments, level, _file_name(level, names))
                check_outputs(own)
                statuses.add(fit_one(own, read(), deliver))
                if files := {name: path for name in OUTPUTS if (path := getattr(own, name)) is not None}:
                    records[-1]["files"] = files
                    say("note: wrote " + ", ".join(files.values()))
            except (InputError, CertificationError, OSError, MemoryError) as error:
                reason = "out of memory" if isinstance(error, MemoryError) else with_flags(text_of(error))
                say("error: " + reason)
                statuses.add(2)
                if len(records[-1]) == 1:
                    deliver({}, "No fit: " + printable(reason))
                records[-1]["error"] = reason
    if arguments.json:
        show_json({"groups": records})
    if failed := sum("error" in record for record in records):
        say(f"error: {failed:,} of {len(records):,} groups failed")
    return 1 if 1 in statuses else max(statuses)


def _for_group(arguments: argparse.Namespace, level: str, name: str) -> argparse.Namespace:
    """The arguments for one group, with files of its own. A report lists `level` among the options."""
    own = vars(arguments) | {"level": level}
    for option in (option for option in OUTPUTS if own[option] is not None):
        path = Path(own[option])
        own[option] = str(path.with_stem(f"{path.stem}-{name}"))
    return argparse.Namespace(**own)


def _file_name(level: str, taken: set[str]) -> str:
    """Letters, digits and hyphens only, and unlike every earlier name even where letter case does not count."""
    plain = re.sub(r"[\W_]+", "-", level).strip("-")[:_LONGEST_NAME] or "level"
    name = plain = "minus-" + plain if re.match(r"-[\d.]", level) else plain
    count = 1
    while name.casefold() in taken:
        name = f"{plain}_{(count := count + 1)}"
    taken.add(name.casefold())
    return name
