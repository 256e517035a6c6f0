"""What marks a file as a saved fit."""

from ..errors import InputError

FORMAT = "rigorous-ivreg fit"
FORMAT_VERSION = 2
OPTIONAL_FIELDS = {1: (), 2: ("outcome", "band_check")}
"""The versions that can be read, and the top-level fields that a file of each may have besides the required ones."""
MAX_BYTES = 256_000_000


def too_large() -> InputError:
    return InputError(f"a saved fit holds its inputs, and these are above the limit of {MAX_BYTES // 10**6} MB")
