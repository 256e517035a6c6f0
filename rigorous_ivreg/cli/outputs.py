"""Check the files that a command is to write before it does any work."""

import argparse
import os
from pathlib import Path

from ..errors import InputError

_SUFFIXES = {"plot": (".png", ".svg", ".pdf"), "report": (".html", ".htm")}
OUTPUTS = ("plot", "report", "save")


def check_outputs(arguments: argparse.Namespace) -> None:
    """Each must be writable, and must not be the data or another output."""
    paths = {name: path for name in ("file", *OUTPUTS) if (path := getattr(arguments, name, None)) is not None}
    for option in (name for name in OUTPUTS if name in paths):
        path, flag = Path(paths[option]), f"--{option} {paths[option]}"
        for other in paths.keys() - {option}:
            if _same_file(paths[option], paths[other]):
                role = "the input file" if other == "file" else f"the file of --{other}"
                raise InputError(f"{flag} is {role}; choose another name")
        if option in _SUFFIXES and path.suffix.lower() not in _SUFFIXES[option]:
            raise InputError(f"{flag} must end in {' or '.join(_SUFFIXES[option])}")
        if path.is_dir() or paths[option].endswith(("/", os.sep)):
            raise InputError(f"{flag} is a folder; give the name of a file")
        if not path.parent.is_dir():
            raise InputError(f"{flag}: there is no folder {path.parent}; create it first")
        if (path.is_file() or not path.exists()) and not os.access(path.parent, os.W_OK):
            raise InputError(f"{flag}: the folder {path.parent} cannot be written to; choose another")


def _same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)
