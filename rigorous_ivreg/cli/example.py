"""`rigorous-ivreg example`."""

import argparse
import os
import shlex
import subprocess
from importlib import resources
from pathlib import Path

from ..atomic import write_atomically
from ..errors import InputError
from .terminal import AddParser, say, show

_NAME = "beams.csv"
_OPTIONS = "--lower deflection_low_mm --upper deflection_high_mm --x load_kN --x span_m"


def register(add_parser: AddParser) -> None:
    parser = add_parser("example", help=f"write {_NAME}, and print a command to try on it")
    parser.add_argument("folder", nargs="?", default=".", metavar="FOLDER", help="default: the current folder")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    path, data = Path(arguments.folder, _NAME), resources.files(__package__).joinpath(_NAME).read_bytes()
    if path.parent.exists() and not path.parent.is_dir():
        raise InputError(f"{path.parent} is a file; give a folder")
    if path.exists() and not (path.is_file() and path.read_bytes() == data):
        raise InputError(f"{path} exists and is not the example; give another folder")
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, data)
    name = os.path.join(".", path) if str(path).startswith("-") else str(path)
    say(f"Wrote {path}: 16 made-up beams, each with its deflection read as a bracket. Try:")
    show(
        f"rigorous-ivreg fit {subprocess.list2cmdline([name]) if os.name == 'nt' else shlex.quote(name)} {_OPTIONS}",
        wrap=False,
    )
    return 0
