"""A streamed file gives the fit of the same file held in memory."""

import argparse
import pickle
import sys

import numpy as np
import pyarrow.csv
import pyarrow.parquet
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.cli import streaming
from rigorous_ivreg.cli.data import read_data
from rigorous_ivreg.cli.options import add_data_arguments
from rigorous_ivreg.data.formats import delimited, parquet

FLAGS = "--y", "y", "--radius", "0.1", "--x", "t", "--x", "site", "--x", "day", "--weights", "w"


@pytest.fixture(autouse=True)
def _small_batches(monkeypatch):
    monkeypatch.setattr(delimited, "STRETCH", 2000)
    monkeypatch.setattr(parquet, "BATCH_ROWS", 64)


@pytest.fixture
def log(table):
    """The first batches are all missing, and the reference level comes last."""
    rng = np.random.default_rng(0)
    rows = [
        f"{1700000000 + i}.123,{'cba'[i // 120]},2024-01-{rng.integers(10, 29)},{'' if i < 70 else rng.normal()},0.{i}"
        for i in range(300)
    ]
    return table("t,site,day,y,w\n" + "\n".join(rows))


def parsed(*words):
    add_data_arguments(parser := argparse.ArgumentParser())
    streaming.add_stream_arguments(parser)
    return parser.parse_args(list(map(str, words)))


@pytest.mark.parametrize("as_parquet", [False, True])
def test_streamed_and_held_fits_agree(log, capsys, as_parquet):
    if as_parquet:
        pyarrow.parquet.write_table(pyarrow.csv.read_csv(log), log, row_group_size=100)
    blocks = streaming.stream_data(parsed(log, *FLAGS, "--stream"))
    streamed = ri.fit_blocks(blocks, precision="double")
    notes = capsys.readouterr().err
    assert notes.count("left out 70 of 300 rows") == 1
    data = read_data(parsed(log, *FLAGS))
    exact = ri.fit(data.X, data.y, weights=data.weights, precision=300).coef
    assert (streamed.names, streamed.rows_used) == (["intercept", "t", "site=b", "site=c", "day"], 230)
    assert notes == capsys.readouterr().err
    assert (streamed.coef.lo <= exact.lo).all()
    assert (streamed.coef.hi >= exact.hi).all()
    assert (streamed.coef.slack < 1e-10 * (exact.hi - exact.lo)).all()  # with no tail the times would lose this
    X = next(iter(blocks))[0]
    assert pickle.loads(pickle.dumps(X)).columns.rows() == X.columns.rows()


def test_size_decides_unless_a_flag_does(log, monkeypatch):
    assert streaming.stream_data(parsed(log, *FLAGS)) is None
    monkeypatch.setattr(streaming, "LARGE_TEXT", 1000)
    assert streaming.stream_data(parsed(log, *FLAGS)) is not None
    assert streaming.stream_data(parsed(log, *FLAGS, "--no-stream")) is None
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(log), log)
    assert streaming.stream_data(parsed(log, *FLAGS)) is None
    monkeypatch.setattr(streaming, "LARGE_CELLS", 1000)
    assert streaming.stream_data(parsed(log, *FLAGS)) is not None


def test_a_change_below_the_last_bit_is_noticed(log):
    fit = ri.fit_blocks(streaming.stream_data(parsed(log, *FLAGS, "--stream")))
    log.write_text(log.read_text().replace("1700000299.123", "1700000299.12300000000001"))
    with pytest.raises(ri.InputError, match="changed between passes"):
        fit.contrast([0, 1, 1, 0, 0])


@pytest.mark.parametrize(
    ("first", "last", "message"),
    [
        ("1;1", "oops;1", "line 1002, column 'x': 'oops'"),
        ("a;1", "7;1", "line 1002, column 'x': '7' is a number in a column of text"),
        ("1;1", "2;1.234", "line 1002, column 'y': '1.234' may have a decimal point"),
        ("1;1,5", "2;1.5", "line 1002, column 'y': '1.5' does not fit"),
    ],
)
def test_a_late_fault_has_its_line(table, first, last, message):
    arguments = parsed(table("x;y\n" + f"{first}\n" * 1000 + last), "--y", "y", "--x", "x", "--stream")
    with pytest.raises(ri.InputError, match=message):
        ri.fit_blocks(streaming.stream_data(arguments))


def test_open_ends_and_progress_are_reported(table, capsys, monkeypatch):
    arguments = parsed(table("y\n" + "1\n" * 2000 + ">2\n" * 12), "--y", "y", "--stream")
    assert ri.fit_blocks(streaming.stream_data(arguments)).coef.hi[0] == np.inf
    err = capsys.readouterr().err
    assert err.startswith("note: open-ended outcomes on lines 2002, 2003,")
    assert ("2011 and 2 more" in err, err.count("\n")) == (True, 1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    ri.fit_blocks(streaming.stream_data(arguments))
    assert "pass 2" in capsys.readouterr().err
