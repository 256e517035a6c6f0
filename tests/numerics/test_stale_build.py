"""An extension is used only with the C source that it was built from."""

import shutil
import sys
from types import SimpleNamespace

import pytest

from rigorous_ivreg.numerics import native
from rigorous_ivreg.numerics.native.sources import checksum

STALE = None, "built from other C source; install again to rebuild them"


@pytest.fixture
def sources(tmp_path, monkeypatch):
    """A copy of the source, and an extension that was built from it."""
    folder = tmp_path / "c"
    folder.mkdir()
    for name in ("module.c", "lanes.h"):
        (folder / name).write_text(f"/* {name} */\n")
    monkeypatch.setattr(native, "_SOURCES", folder)
    monkeypatch.setitem(sys.modules, f"{native.__name__}._loops", SimpleNamespace(checksum=checksum(folder)))
    return folder


@pytest.mark.parametrize("name", ["module.c", "lanes.h", "new.h"])
def test_a_change_of_source_turns_the_loops_off(sources, name):
    assert native._load("")[0] is not None
    (sources / name).write_text("/* changed */\n")
    assert native._load("") == STALE


def test_a_build_with_no_checksum_is_stale(sources):
    del native._load("")[0].checksum
    assert native._load("") == STALE


def test_a_wheel_has_no_source_to_compare(sources):
    shutil.rmtree(sources)
    assert native._load("")[0] is not None
