"""Data frames are coded as files are, and their coding survives a saved fit."""

import argparse
import json
import pickle
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.cli.data import read_data
from rigorous_ivreg.cli.options import add_data_arguments
from rigorous_ivreg.data.coding.predictors import Coding, learn_coding
from rigorous_ivreg.data.objects.outcome_argument import read_outcomes

COLUMNS = {
    "n": [2**53 + 1, 2, 3],
    "price": [Decimal("0.1"), Decimal("0.2"), Decimal("0.7")],
    "text": ["0.1", "5", "-2"],
    "wood": ["oak", "ash", " Yew"],
    "dry": [True, False, True],
    "day": [date(2024, 1, 1), date(1960, 2, 29), date(2024, 1, 3)],
    "at": [datetime(2024, 1, 1, 8), datetime(2024, 1, 2), datetime(2024, 1, 3, 0, 0, 1, 5)],
    "written": ["13/01/2024", "01/02/2024", "2024-03-01"],
}
FRAMES = {
    "dict": dict,
    "arrow": pa.table,
    "pandas": pd.DataFrame,
    "pandas objects": lambda columns: pd.DataFrame(columns, dtype=object, index=[7, 5, 3]),
    "pandas nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "pandas arrow": lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": lambda columns: pytest.importorskip("polars").DataFrame(columns),
}


@pytest.mark.parametrize("kind", FRAMES)
def test_frames_are_coded_as_on_the_command_line(tmp_path, kind):
    pd.DataFrame(COLUMNS).to_csv(tmp_path / "data.csv")
    add_data_arguments(parser := argparse.ArgumentParser())
    X = read_data(parser.parse_args([str(tmp_path / "data.csv"), "--y=n", *(f"--x={name}" for name in COLUMNS)])).X
    coding, columns = learn_coding(FRAMES[kind](COLUMNS), 3)
    assert (coding, columns.rows()) == (X.coding, X.columns.rows())
    assert coding.names == ("n", "price", "text", "wood=oak", "wood=Yew", "dry", "day", "at", "written")
    tenth = Fraction(1, 10)
    assert columns.rows()[0] == (2**53 + 1, tenth, tenth, 1, 0, 1, 19723, 19723 + Fraction(1, 3), 19735)
    assert pickle.loads(pickle.dumps(columns)).rows() == columns.rows()
    shuffled = FRAMES[kind]({"extra": [None] * 3, **dict(reversed(COLUMNS.items()))})
    assert Coding.from_record(json.loads(json.dumps(coding.record()))).encode(shuffled)[0].rows() == columns.rows()


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize("cells", [[1.0, np.nan, 2.0], [1, None, 2], ["a", None, "b"], [date.min, None, date.max]])
def test_a_missing_value_is_an_error(kind, cells):
    with pytest.raises(ri.InputError, match=r"column 'v' is .*NaN.* in row 1"):
        ri.fit(FRAMES[kind]({"v": cells}), [1, 2, 3])


def test_categoricals_keep_numbers_as_levels():
    frame = pd.DataFrame({"k": pd.Categorical([10, 9, 10, 9], categories=[10, 9, 8])})
    fit = ri.fit(frame, [3, 1, 3, 1])
    assert (fit.names, fit.coef.lo.tolist()) == (["intercept", "k=10"], [1, 2])
    assert fit.band(pd.DataFrame({"k": [9.0, 10.0]})).hi.tolist() == fit.band([9, 10]).hi.tolist() == [1, 3]
    with pytest.raises(ri.InputError, match="row 0, column 'k': '8' is a level that the fit has not seen"):
        fit.band({"k": [8]})


@pytest.mark.parametrize("dtype", ["Categorical", "Enum"])
def test_polars_categoricals(dtype):
    pl = pytest.importorskip("polars")
    series = pl.Series("k", ["2", "1"], pl.Enum(["2", "1"]) if dtype == "Enum" else pl.Categorical)
    assert ri.fit(series.to_frame(), [1, 2]).names == ri.fit(series, [1, 2]).names == ["intercept", "k=2"]


def test_one_series_of_dates():
    fit = ri.fit(pd.Series(pd.to_datetime(["1970-01-01", "1970-01-03"]), name="day"), [0, 2])
    assert fit.names == ["intercept", "day"]
    for new in (["1970-01-05"], [date(1970, 1, 5)], np.array(["1970-01-05"], "datetime64[D]"), [4], ["4"]):
        assert fit.band(new).lo.tolist() == [4]
    assert fit.band("1970-01-05").lo == fit.band(np.datetime64("1970-01-05")).lo == 4


def test_a_fit_owns_its_frame():
    frame = pd.DataFrame({"n": np.array([2**60 + 1, 2**60 + 2])})
    columns = learn_coding(frame, 2)[1]
    frame.iloc[0, 0] = 0
    assert columns.column(0) == [2**60 + 1, 2**60 + 2]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1", "two"], "row 1, column 'v': 'two'"),
        ([1.5, "two"], "'two'"),
        (["a", ""], "missing"),
        ([1, np.inf], "infinite"),
        (pd.arrays.IntervalArray.from_breaks([0, 1, np.inf]), "open-ended"),
        (pd.to_timedelta([1, 2], "D"), "type duration"),
        ([1j, 2j], "does not hold"),
    ],
)
def test_bad_columns(cells, message):
    with pytest.raises(ri.InputError, match=message):
        ri.fit(pd.DataFrame({"v": cells}), [1, 2])


def test_pandas_intervals_as_outcomes():
    cut = pd.cut(pd.Series([5, 1]), [0, 2.5, np.inf])
    for y in (cut, cut.array, pd.IntervalIndex(cut), pd.Series(pd.IntervalIndex(cut)), cut.astype(object), list(cut)):
        assert (read_outcomes(y).lo.tolist(), read_outcomes(y).hi.tolist()) == ([2.5, 0], [np.inf, 2.5])
    assert read_outcomes(pd.IntervalIndex.from_breaks([0, 2**53 + 1])).hi[0] == 2**53 + 2
    for y, message in [
        (pd.cut([1, 9], [0, 2]), r"y\[1\] is NaN"),
        (pd.IntervalIndex.from_breaks([0, 1, 1]), r"y\[1\] is the empty"),
        (pd.Series([1, None], dtype="Int64"), r"y\[1\] is NaN"),
        (["1-2"], "parse_intervals"),
    ]:
        with pytest.raises(ri.InputError, match=message):
            read_outcomes(y)


@pytest.mark.parametrize(
    "damage",
    [
        lambda record: record.update(later=1),
        lambda record: record.update(by_name=1),
        lambda record: record["names"].reverse(),
        lambda record: record["columns"].append(None),
        lambda record: record["columns"][0].update(kind="spline"),
        lambda record: record["columns"][0].update(scale=2),
        lambda record: record["columns"][3].update(levels=["OAK", "oak", "Yew"]),
        lambda record: record["columns"][3].update(levels=[0, "oak", "Yew"]),
        lambda record: record["columns"][5].update(unit="second"),
        lambda record: record["columns"][5].pop("zoned"),
    ],
)
def test_a_record_is_read_strictly(damage):
    damage(record := learn_coding(COLUMNS, 3)[0].record())
    with pytest.raises(ri.InputError, match="malformed"):
        Coding.from_record(record)
