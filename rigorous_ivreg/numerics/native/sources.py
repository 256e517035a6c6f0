"""A checksum of the C source, which the extension records when it is built. setup.py runs this file by itself."""

import zlib
from pathlib import Path


def checksum(folder: Path) -> int | None:
    """None if there is no source, as in an installed wheel."""
    paths = sorted(folder.glob("[!.]*.[ch]"))
    return zlib.crc32(b"".join(path.read_bytes() for path in paths)) if paths else None
