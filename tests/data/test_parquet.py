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
from rigorous_ivreg.data.formats.int96 import exact_units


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
    moments = [datetime(2000, 1, 1), None, datetime(1600, 1, 1), datetime(9999, 12, 31)]
    rows = read({"x": moments, "y": [0] * 4}, "--x=x", use_deprecated_int96_timestamps=True, store_schema=schema)
    assert rows.X.columns.column(0) == [10957, -135140, 2932896]


@pytest.mark.parametrize("year", [1600, 1960, 2300])
def test_int96_times_of_day_are_right_or_refused(read, year):
    table = {"x": [datetime(year, 1, 1, 8)], "y": [0]}
    try:
        outcome = read(table, "--x=x", use_deprecated_int96_timestamps=True).X.columns.column(0)
    except ri.InputError as error:
        outcome = "refused" if "INT96" in str(error) and year != 1960 else error
    assert outcome in ("refused", [(date(year, 1, 1) - date(1970, 1, 1)).days + Fraction(1, 3)])


@pytest.mark.parametrize(
    ("nanoseconds", "written_by_arrow", "units"),
    [
        ([0, 10**18], False, {"ns", "us"}),
        ([1, 10**18], False, {"ns"}),
        ([0, 10**19], False, {"us"}),
        ([1, 10**19], False, set()),
        ([0, -(10**19)], True, {"us"}),
        ([-1000 + 2**64], True, {"ns"}),
        ([-1 + 2**64], True, {"ns"}),
        ([-616 + 2**64], True, set()),
        ([-(10**19) + 2**64], True, set()),
    ],
)
def test_units_for_int96(nanoseconds, written_by_arrow, units):
    coarse, fine = [t // 10**6 for t in nanoseconds], [(t + 2**63) % 2**64 - 2**63 for t in nanoseconds]
    assert exact_units([(pa.array(coarse), pa.array(fine))], written_by_arrow) == units


def test_string_views_with_skipped_rows(tmp_path):
    polars = pytest.importorskip("polars")
    polars.DataFrame({"k": ["a", "c", "b"], "y": [1, 2, 3]}).write_parquet(tmp_path / "data")
    add_data_arguments(parser := argparse.ArgumentParser())
    data = read_data(parser.parse_args([str(tmp_path / "data"), "--y=y", "--x=k", "--skip-lines=2"]))
    assert data.X.coding.names == ("k=b",)


def test_years_saved_as_a_range_index(read):
    frame = pd.DataFrame({"y": [1, 2, 3, 4, 5]}, pd.RangeIndex(2000, 2010, 2, name="year"))
    assert read(frame, "--x=year", "--skip-lines=3").X.columns.column(0) == [2000, 2002, 2006, 2008]
    assert read(frame, "--y=year").y.lo.tolist() == list(frame.index)
    with pytest.raises(ri.InputError, match="no column 'year'"):
        read(pa.table(frame).slice(1), "--x=year")
