"""What all tests share: the one setting for long runs, and the optional folder of public data."""

import os
from pathlib import Path

import pytest

SCALE = float(os.environ.get("IVREG_TEST_SCALE", "1"))
ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("IVREG_DATA", ROOT.parent / "shared" / "data"))


def runs(count):
    """The number of random cases to try: `count` in CI, times IVREG_TEST_SCALE in a long run."""
    return max(1, round(count * SCALE))


def public_data(name):
    """The path of a public data file; skips the test where it is absent."""
    path = DATA / name
    if not path.exists():
        pytest.skip(f"public data file {name} not found; set IVREG_DATA to the folder that holds it")
    return path
