"""Values reach a fit unchanged, or are refused with an InputError."""

import collections
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.data.coding.predictors import learn_coding
from rigorous_ivreg.estimators import SharpRegressor
from rigorous_ivreg.numerics.exact import exact_array

BIG = 2**53 + 1
MASKED = np.ma.array([1, -999, 3], mask=[0, 1, 0])
Y = [1, 2, 4]


def column(values):
    return learn_coding({"v": values}, 0)[1].column(0)


def ends(y):
    return y.lo.tolist(), y.hi.tolist()


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch])
def test_a_mixed_frame_is_enclosed(frame):
    values = frame({"a": [BIG], "b": [0.5]})
    for x in (ri.Interval(values), ri.Interval(0) + values, ri.Interval.from_midrad(values, 0)):
        assert ends(x) == ([[BIG - 1, 0.5]], [[BIG + 1, 0.5]])


@pytest.mark.parametrize(
    "row",
    [
        np.array([BIG, 0]),
        pd.Series([BIG, 0], dtype="Int64"),
        pd.Categorical([BIG, 0]),
        pd.Series([BIG, 0], dtype="Sparse[int64]"),
        pl.Series([BIG, 0]),
        pa.array([BIG, 0]).dictionary_encode(),
        collections.deque([BIG, 0.0]),
    ],
)
def test_rows_of_any_container_are_exact(row):
    assert exact_array([row, [0.5, 1]], "v").tolist() == [[BIG, 0], [0.5, 1]]
    assert exact_array(row, "v").tolist() == [BIG, 0]


def test_pandas_intervals_of_mixed_types_are_enclosed():
    y = [pd.Interval(0, BIG), pd.Interval(0.1, 0.5)]
    assert ri.fit([0, 1], y).band(0).hi >= BIG + 1
    assert ends(ri.parse_intervals(y)) == ([0, 0.1], [BIG + 1, 0.5])


USES = {
    "Interval": ri.Interval,
    "nested": lambda v: ri.Interval([[v, v]]),
    "radius": lambda v: ri.Interval.from_midrad(Y, v),
    "operand": lambda v: ri.Interval(Y) * v,
    "parse": ri.parse_intervals,
    "parsed radius": lambda v: ri.parse_intervals(Y, radius=v),
    "X": lambda v: ri.fit(v, Y),
    "column": lambda v: ri.fit({"v": v}, Y),
    "y": lambda v: ri.fit(Y, v),
    "weights": lambda v: ri.fit(Y, Y, weights=v),
    "new points": lambda v: ri.fit(Y, Y).band(v),
    "contrast": lambda v: ri.fit([[0, 1], [1, 0], [1, 1]], Y).contrast(v),
    "score": lambda v: SharpRegressor().fit([[1], [2], [4]], Y).score([[1], [2], [4]], Y, v),
}
BAD = {
    "masked": MASKED,
    "masked entries": list(MASKED),
    "masked dates": np.ma.array(np.array([1, 2, 3], "M8[D]"), mask=[0, 1, 0]),
    "NA": [1, pd.NA, 3],
    "NaT": [1, pd.NaT, 3],
    "signalling NaN": [1, Decimal("sNaN"), 3],
    "timedelta64": [1, np.timedelta64(2, "D"), 3],
    "bare timedelta64": [1, np.timedelta64(2, "ns"), 3],
    "durations": np.array([1, 2, 3], "m8[ns]"),
    "a year among numbers": [1, np.datetime64("2024"), 3],
    "ragged": [1, np.array([1, 2]), 3],
    "complex": np.array([1, 2j, 3]),
    "polars null": pl.Series([BIG, None, 3]),
    "polars objects": pl.Series([object(), object(), object()]),
    "arrow null": pa.array([BIG, None, 3]),
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("bad", BAD)
def test_what_is_not_a_number_is_refused_everywhere(use, bad):
    with pytest.raises(ri.InputError):
        USES[use](BAD[bad])


def test_masks_hold_in_regressors_flags_and_single_values():
    for call in (
        lambda: SharpRegressor().fit(MASKED[:, None], Y),
        lambda: SharpRegressor().fit([[1], [2], [4]], MASKED),
        lambda: SharpRegressor().fit([[1], [2], [4]], Y).predict(MASKED[:, None]),
        lambda: ri.parse_intervals(Y, left_censored=np.ma.array([True] * 3, mask=[0, 1, 0])),
        lambda: ri.fit(Y, Y, ridge=np.ma.masked),
        lambda: ri.Polynomial(np.ma.array(2, mask=True)),
    ):
        with pytest.raises(ri.InputError):
            call()
    assert ends(ri.parse_intervals(MASKED, limits=(0, 9), keep_missing=True)) == ([1, 0, 3], [1, 9, 3])


def test_a_lazy_frame_is_refused():
    for use in ("Interval", "X", "y", "weights", "new points"):
        with pytest.raises(ri.InputError, match="collect"):
            USES[use](pl.LazyFrame({"v": Y}))


def test_a_dask_series_is_not_computed_apart_from_its_frame():
    frame = pytest.importorskip("dask.dataframe").from_pandas(pd.DataFrame({"x": Y}), 1)
    for X, y in ((frame, Y), (Y, frame.x), ({"x": frame.x}, Y)):
        with pytest.raises(ri.InputError, match=r"distributed\.fit"):
            ri.fit(X, y)


@pytest.mark.parametrize("wrap", [pl.Series, pa.array, lambda v: pd.Series(v, copy=False), lambda v: v])
@pytest.mark.parametrize("dtype", ["i8", "M8[ns]"])
def test_a_fit_owns_its_data(wrap, dtype):
    buffer = (2**60 + np.array([1, 2, 3])).view(dtype)
    columns = learn_coding({"v": wrap(buffer)}, 3)[1]
    fit, before = ri.fit({"v": wrap(buffer)}, Y), columns.column(0)
    buffer[:] = buffer[::-1].copy()
    assert columns.column(0) == before
    assert fit.contrast([0, 1]).lo > 0


def test_times_of_day_are_kept_after_a_date():
    moments = [date(1970, 1, 2), datetime(1970, 1, 2, 8), pd.Timestamp(1), np.datetime64("1970-02")]
    assert column(moments) == [1, Fraction(4, 3), Fraction(1, 86400 * 10**9), 31]


def test_times_with_zones_are_taken_in_utc_and_do_not_mix_with_others():
    zoned = [datetime(1970, 1, 2, 6, tzinfo=timezone(timedelta(hours=6))), datetime(1970, 1, 3, tzinfo=UTC)]
    assert column(zoned) == [1, 2]
    with pytest.raises(ri.InputError, match=r"row 2.*time zone"):
        column([*zoned, datetime(1970, 1, 4)])


def test_one_row_of_nanoseconds_is_the_same_point():
    frame = pd.DataFrame({"t": pd.to_datetime([10**18 + k for k in (1, 2, 4, 7)]), "k": [0, 1, 1, 0]})
    fit, alone = ri.fit(frame, [1, 2, 4, 7]), ri.fit(frame[["t"]], [1, 2, 4, 7])
    for band in (fit.band(frame.iloc[1]), alone.band(pa.array(frame.t))[1], alone.band(frame.t[1])):
        assert 1.999 < band.lo <= 2 <= band.hi < 2.001


@pytest.mark.parametrize(
    ("unit", "days"),
    [("Y", 365), ("M", 31), ("W", 7), ("2D", 2), ("h", Fraction(1, 24)), ("10s", Fraction(1, 8640))],
)
def test_datetime64_in_any_unit(unit, days):
    assert column(np.array([0, 1], f"M8[{unit}]")) == [0, days]


@pytest.mark.parametrize("values", [np.array([0, 1], "M8[ps]"), np.array([0, 2**60], "M8[D]")])
def test_times_that_arrow_cannot_hold_are_refused(values):
    with pytest.raises(ri.InputError, match="column 'v'"):
        column(values)


@pytest.mark.skipif(not hasattr(pl, "Int128"), reason="this polars has no Int128")
def test_polars_int128():
    values = pl.Series([2**100 + 1, 2], dtype=pl.Int128)
    assert column(values) == exact_array(values, "v").tolist() == [2**100 + 1, 2]
    assert ri.parse_intervals(values).equals(ri.Interval([2**100 + 1, 2])).all()


def test_string_views():
    views = pa.array(["b", "a", "b"], pa.string_view())
    encoded = pa.DictionaryArray.from_arrays(pa.array([0, 1, 0]), views[:2])
    polars = pl.DataFrame({"k": pl.Series(["b", "a", "b"], dtype=pl.Categorical)})
    exported = pa.table(polars) if hasattr(polars, "__arrow_c_stream__") else polars.to_arrow()
    for table in (pa.table({"k": views}), pa.table({"k": encoded}), exported):
        assert learn_coding(table, 3)[1].column(0) == [1, 0, 1]


@pytest.mark.parametrize(
    "value", [10**5000, Fraction(1, 40), np.longdouble(1) / 3, pa.scalar(0.1), np.float32(0.1)], ids=type
)
def test_parsed_numbers_keep_their_value(value):
    assert ri.parse_intervals([value, "1"])[0].equals(ri.Interval(value))


def test_enormous_numbers_are_refused():
    for call in (
        lambda: ri.parse_intervals([10**20000]),
        lambda: ri.parse_intervals([Fraction(1, 3)]),
        lambda: ri.Polynomial(10**5000),
        lambda: ri.fit({"v": [10**5000, 1]}, [1, 2]),
    ):
        with pytest.raises(ri.InputError):
            call()


@pytest.mark.parametrize("code", [-99.9, "-99.9", Decimal("-99.90")])
@pytest.mark.parametrize(
    "values",
    [
        ["<1", -99.9],
        ["<1", Decimal("-99.9")],
        ["<1", np.float32(-99.9)],
        np.array([1, -99.9], "f4"),
        pd.Series([1, -99.9], dtype="Float32"),
        pl.Series([1, -99.9], dtype=pl.Float32),
        pa.array([Decimal(1), Decimal("-99.9")]),
    ],
)
def test_a_missing_code_is_compared_in_the_type_of_the_value(values, code):
    with pytest.raises(ri.InputError, match=r"row 1.*is missing"):
        ri.parse_intervals(values, missing=[code])


def test_a_missing_code_matches_no_other_number():
    assert ends(ri.parse_intervals(np.array([0, 1], "f4"), missing=["1e-60"])) == ([0, 1], [0, 1])
    assert ends(ri.parse_intervals(["1", "2.5"], missing=["1,000"])) == ([1, 2.5], [1, 2.5])
    assert ri.parse_intervals(np.array([BIG]), missing=[BIG - 1]).hi[0] == BIG + 1


def test_cut_keeps_the_ends_of_an_interval_index():
    edges = [0, 0.12345, 1]
    assert pd.cut([0.1234], edges)[0].right < 0.1234
    fit = ri.fit(None, pd.cut([0.1234], pd.IntervalIndex.from_breaks(edges)))
    assert fit.coef.hi[0] == 0.12345
