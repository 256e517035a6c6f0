"""What marks a file as a saved fit."""

from ..errors import InputError

FORMAT = "rigorous-ivreg fit"
FORMAT_VERSION = 1
MAX_BYTES = 256_000_000


def too_large() -> InputError:
    return InputError(f"a saved fit holds its inputs, and these are above the limit of {MAX_BYTES // 10**6} MB")
