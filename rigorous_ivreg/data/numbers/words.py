"""The words that laboratories write beside a number, or in place of one. Each is a regular expression."""

import re

_LIMIT = r"(?:lod|l?loq|m?dl|m?rl|pql|(?:the )?(?:(?:detection|reporting|quanti(?:fic|t)ation) )?limit|detection)"
NON_DETECT = (
    r"n[./]? ?d\.?|b\.?d\.?l\.?|bql|blq|blo[dq]|uj?|not[ _-]?detected|non[ _-]?detect(?:ed)?|undetect(?:ed|able)"
    rf"|(?:<=? ?|≤ ?|below ){_LIMIT}(?: of (?:detection|quantification))?"
)
"""Below a detection limit."""

_BASE = r"(?:[kmµμunp]?(?:g|l|mol|eq)|[cd]l|[kcmµμun]m[23²³]?|m[23²³]|cfu|mpn|iu)"
KNOWN_UNIT = (
    rf"%|‰|(?:{_BASE}|[µμum]s|u|m)/(?:100 ?)?(?:{_BASE}|s|h|day)|{_BASE}|pp[mbt]|ntu|°[cf]?|[kmg]?(?:pa|hz)|[km][nvwa]"
    r"|psi|ksi|m?bar|db|lbs?|oz|ft|[µμumn]?s|h|hours?|days?|weeks?|months?|years?|cycles"
)
"""What is surely a unit. A lone m or K is not, since it may be a million or a thousand."""

SCALE = r"%|‰|(?:per ?cent|pct|[kmb]|(?-i:MM)|mn|mio|mil+|bn|thousands?|[mb]illions?|lakhs?|crores?)\b"
"""A suffix that starts so makes a number mean something else than the same number alone."""

OPEN_ENDED = (
    r"[<>≤≥+±]|\b(?:more|less|over|under|above|below|plus|least|most|max|min|maximum|minimum|up|limit"
    rf"|tntc|too numerous|trace|run[ -]?out|censored|suspended|survived|overload|saturated|{NON_DETECT})(?![a-z])"
)
"""Text that holds one of these may stand for a censored value, so it is neither ignored nor called missing."""


def is_non_detect(text: str) -> bool:
    return re.fullmatch(NON_DETECT, text, re.IGNORECASE) is not None


def unit_key(unit: str) -> str:
    """One form for the spellings of a unit. Letter case matters, as in mW and MW, except in the litre."""
    unit = re.sub(r"^(hour|day|week|month|year|lb)s$", r"\1", unit)
    return re.sub(r"(?<![a-zA-Z]{2})l\b", "L", unit.translate(str.maketrans("µμ²³", "uu23")))
