"""Parquet columns are read in their own types."""

import argparse
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.cli.data import read_data
from rigorous_ivreg.cli.options import add_data_arguments
from rigorous_ivreg.data.formats.int96 import exact_unit


@pytest.fixture
def read(tmp_path):
    def read(table, *flags, **options):
        pq.write_table(pa.table(table), tmp_path / "data", row_group_size=2, **options)
        add_data_arguments(parser := argparse.ArgumentParser())
        return read_data(parser.parse_args([str(tmp_path / "data"), "--y=y", *flags]))

    return read


@pytest.mark.parametrize(
    ("values", "flags"),
    [
        (np.array([0, 1, 2, -99.9], "f4"), ["--missing=-99.9"]),
        (np.array([0, 1, 2, -99.9], "f2"), ["--missing=-99.9"]),
        (np.array([0, 1, 2, -99.9]), ["--missing=-99,9", "--decimal=comma"]),
        (np.array([0, 1, 2, 1000]), ["--missing=1e3"]),
        ([Decimal(0), Decimal(1), Decimal(2), Decimal("-99.90")], ["--missing=-99.9", "--decimal=comma"]),
        ([Decimal(0), Decimal(1), Decimal(2), Decimal("1e-8")], ["--missing=0.00000001"]),
        ([*(date(1970, 1, day) for day in (1, 2, 3)), date(1900, 1, 1)], ["--missing=1900-01-01"]),
    ],
)
def test_missing_codes(read, values, flags):
    assert read({"x": values, "y": [0, 1, 2, 3]}, "--x=x", *flags).X.columns.column(0) == [0, 1, 2]


@pytest.mark.parametrize("flags", [["--decimal=comma"], []])
def test_typed_decimals_have_no_notation(read, flags):
    typed = [Decimal("1.250"), Decimal("2.125")]
    rows = read({"x": typed, "t": ["1,25", "2,5"], "y": typed}, "--x=x", "--x=t", "--weights=x", *flags)
    assert rows.X.columns.rows() == [(1.25, 1.25), (2.125, 2.5)]
    assert rows.y.lo.tolist() == rows.weights.column(0) == [1.25, 2.125]


@pytest.mark.parametrize("schema", [True, False])
def test_int96_timestamps_of_any_century(read, schema):
    moments = [datetime(2000, 1, 1), None, datetime(1600, 1, 1, 8), datetime(9999, 12, 31)]
    rows = read({"x": moments, "y": [0] * 4}, "--x=x", use_deprecated_int96_timestamps=True, store_schema=schema)
    assert rows.X.columns.column(0) == [10957, -135140 + Fraction(1, 3), 2932896]


def test_int96_timestamps_that_no_unit_holds_are_refused():
    with pytest.raises(ri.InputError, match="INT96"):
        exact_unit("data", [(pa.array([10**14]), pa.array([0])), (pa.array([0]), pa.array([1]))])


def test_years_saved_as_a_range_index(read):
    frame = pd.DataFrame({"y": [1, 2, 3, 4, 5]}, pd.RangeIndex(2000, 2010, 2, name="year"))
    assert read(frame, "--x=year", "--skip-lines=3").X.columns.column(0) == [2000, 2002, 2006, 2008]
    assert read(frame, "--y=year").y.lo.tolist() == list(frame.index)
    with pytest.raises(ri.InputError, match="no column 'year'"):
        read(pa.table(frame).slice(1), "--x=year")
