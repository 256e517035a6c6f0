from types import SimpleNamespace

import pytest

from rigorous_ivreg.cli import main


@pytest.fixture
def run(capsys):
    """Run the command in this process."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def table(tmp_path):
    """Write text to a file and give its path."""

    def write(text, name="data.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write
