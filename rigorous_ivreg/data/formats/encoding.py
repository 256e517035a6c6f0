"""Tell how a text file is encoded."""

import codecs

from ...errors import InputError
from ...messages import setting

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}

GUESS = "cp1252"
"""What is tried for a file that is not Unicode. No text outside ASCII becomes a level on the strength of this guess."""

ASK = "the file is not UTF-8, so name its code page, as in " + setting("encoding", "cp1252") + ", gbk or shift_jis"


def find_encoding(start: bytes, declared: str | None) -> str | None:
    """The encoding that a byte-order mark, the user or the bytes themselves settle, in that order."""
    if declared is not None:
        try:
            "".encode(declared)
        except (LookupError, UnicodeError):
            raise InputError(f"{declared!r} is not a known encoding; give one such as utf-8 or cp1252") from None
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:2000:2].count(0), start[1:2000:2].count(0)
    if 8 * abs(even - odd) > len(start[:2000]) and (declared is None or codecs.lookup(declared).name == "utf-16"):
        return "utf-16-be" if even > odd else "utf-16-le"
    if declared is not None:
        return declared
    try:
        if not start.isascii():
            codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return None
    return "utf-8"
