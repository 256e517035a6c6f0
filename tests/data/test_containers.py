"""One table of exact values gives one fit, whichever container or typed file holds it."""

import argparse
import random
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.cli.data import read_data
from rigorous_ivreg.cli.options import add_data_arguments
from rigorous_ivreg.estimators import SharpRegressor
from rigorous_ivreg.numerics.exact import round_down, round_up
from rigorous_ivreg.results.fit import model_of
from tests.support import runs

ROWS = 8
DAY = 86400 * 10**9
EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Kind:
    draw: object
    numpy: object
    arrow: object
    in_workbook: bool = False


NUMBERS = {
    "int8": Kind(lambda r: r.randint(1, 127), "i1", pa.int8(), True),
    "int64": Kind(lambda r: 2**53 + r.randrange(1, 2**62, 2), "i8", pa.int64()),
    "uint64": Kind(lambda r: 2**63 + r.randrange(1, 2**63, 2), "u8", pa.uint64()),
    "float32": Kind(lambda r: float(np.float32(r.uniform(1, 9))), "f4", pa.float32()),
    "float64": Kind(lambda r: r.uniform(1, 9), "f8", pa.float64()),
    "decimal": Kind(lambda r: Decimal(r.randint(1000, 99999)).scaleb(-3), object, pa.decimal128(9, 3), True),
    "text": Kind(lambda r: f"{r.uniform(1, 9):.4f}", "U6", pa.string(), True),
}
KINDS = NUMBERS | {
    "bool": Kind(None, bool, pa.bool_(), True),
    "level": Kind(None, "U3", pa.string(), True),
    "date": Kind(lambda r: date(1901, 1, 1) + timedelta(r.randrange(60000)), "M8[D]", pa.date32(), True),
    "second": Kind(lambda r: EPOCH + timedelta(seconds=r.randrange(10**9)), "M8[s]", pa.timestamp("us"), True),
    "nanosecond": Kind(lambda r: pd.Timestamp(r.randrange(-(10**18), 10**18)), "M8[ns]", pa.timestamp("ns")),
}


@dataclass(frozen=True)
class Column:
    """None marks a gap. `filled` is what a mask hides there."""

    kind: Kind
    values: list
    filled: list

    @staticmethod
    def drawn(r, name):
        pair = {"bool": [False, True], "level": ["ash", "oak"]}.get(name)
        values = r.sample(pair * (ROWS // 2), ROWS) if pair else [KINDS[name].draw(r) for _ in range(ROWS)]
        return Column(KINDS[name], values, values)

    def exact(self):
        return [exact(value) for value in self.values]

    def arrow(self):
        return pa.array(self.values, self.kind.arrow)

    def numpy(self):
        data = np.array([v.asm8 if isinstance(v, pd.Timestamp) else v for v in self.filled], self.kind.numpy)
        return np.ma.array(data, mask=[v is None for v in self.values]) if None in self.values else data

    def pandas(self):
        return pd.Series(self.values, dtype=object) if None in self.values else pd.Series(self.numpy())


def exact(value):
    if isinstance(value, pd.Timestamp):
        return Fraction(value.value, DAY)
    if isinstance(value, datetime):
        return Fraction((value - EPOCH) // timedelta(seconds=1), 86400)
    if isinstance(value, date):
        return Fraction((value - EPOCH.date()).days)
    return Fraction(value == "oak") if value in ("ash", "oak") else Fraction(value)


def nullable(series):
    with np.errstate(invalid="ignore"):
        return series.convert_dtypes()


def through_arrow(frame):
    return pa.table(frame) if hasattr(frame, "__arrow_c_stream__") else frame.to_arrow()


def swapped(array):
    return array.astype(array.dtype.newbyteorder())


SERIES = {
    "list": lambda c: c.values,
    "tuple": lambda c: tuple(c.values),
    "list with NA": lambda c: [pd.NA if v is None else v for v in c.values],
    "objects": lambda c: np.array(c.values, object),
    "numpy": Column.numpy,
    "numpy, swapped": lambda c: swapped(c.numpy()),
    "numpy, masked": lambda c: np.ma.array(c.numpy()),
    "numpy scalars": lambda c: list(c.numpy()),
    "pandas": Column.pandas,
    "pandas index": lambda c: pd.Index(c.pandas()),
    "pandas array": lambda c: c.pandas().array,
    "pandas nullable": lambda c: nullable(c.pandas()),
    "pandas arrow": lambda c: pd.Series(pd.arrays.ArrowExtensionArray(c.arrow())),
    "polars": lambda c: pl.from_arrow(c.arrow()),
    "arrow": Column.arrow,
    "arrow, sliced": lambda c: pa.concat_arrays([c.arrow()[:3], c.arrow()])[3:],
    "arrow, chunked": lambda c: pa.chunked_array([c.arrow()[:3], c.arrow()[3:]]),
    "arrow scalars": lambda c: list(c.arrow()),
}


def each(convert, columns):
    return {name: convert(column) for name, column in columns.items()}


FRAMES = {
    **{name: lambda t, name=name: pd.DataFrame(each(SERIES[name], t)) for name in ("pandas", "pandas nullable")},
    "pandas arrow": lambda t: pd.DataFrame(each(SERIES["pandas arrow"], t)),
    "polars": lambda t: pl.DataFrame(each(SERIES["polars"], t)),
    "arrow": lambda t: pa.table(each(SERIES["arrow, chunked"], t)),
    "arrow batch": lambda t: pa.record_batch(each(Column.arrow, t)),
    "arrow from polars": lambda t: through_arrow(FRAMES["polars"](t)),
}


def write_workbook(table, path):
    book = openpyxl.Workbook()
    for row in [list(table), *zip(*(column.values for column in table.values()), strict=True)]:
        book.active.append(row)
    book.save(path)


FILES = {
    "arrow": lambda t, path: pq.write_table(FRAMES["arrow"](t), path, row_group_size=3),
    "int96": lambda t, path: pq.write_table(FRAMES["arrow"](t), path, use_deprecated_int96_timestamps=True),
    "pandas": lambda t, path: FRAMES["pandas arrow"](t).set_index("a").to_parquet(path),
    "polars": lambda t, path: FRAMES["polars"](t).write_parquet(path),
    "workbook": write_workbook,
}


def draw_table(seed, workbook=False):
    r = random.Random(seed)
    kinds, numbers = ([k for k in group if group[k].in_workbook or not workbook] for group in (KINDS, NUMBERS))
    names = [kinds[seed % len(kinds)], r.choice(numbers), numbers[seed % len(numbers)], r.choice(numbers)]
    a, b, ends, w = (Column.drawn(r, name) for name in names)
    pairs = [sorted(pair, key=exact) for pair in zip(ends.values, Column.drawn(r, names[2]).values, strict=True)]
    lo, hi = (Column(ends.kind, list(values), list(values)) for values in zip(*pairs, strict=True))
    return {"a": a, "b": b, "lo": lo, "hi": hi, "w": w}


def with_gap(table, name, row):
    old = table[name]
    return table | {name: Column(old.kind, [None if i == row else v for i, v in enumerate(old.values)], old.filled)}


def assert_fits(fit, table):
    """The fit holds the exact values, and its bounds are those of a fit to them as fractions."""
    a, b, lo, hi, w = (column.exact() for column in table.values())
    held, rows = model_of(fit).source.in_memory, list(zip(a, b, strict=True))
    assert (held.X.rows(), held.weights.column(0)) == (rows, w)
    assert (held.lo.tolist(), held.hi.tolist()) == (list(map(round_down, lo)), list(map(round_up, hi)))
    if (key := repr((rows, lo, hi, w))) not in EXPECTED:
        EXPECTED[key] = ri.fit(rows, ri.Interval(lo, hi), weights=w).coef
    coef, expected = fit.coef, EXPECTED[key]
    for ours, theirs in ((coef.lo, expected.lo), (coef.hi, expected.hi)):
        assert (abs(ours - theirs) <= coef.slack + expected.slack).all()


EXPECTED = {}


def ways(table):
    """Each is a function that fits the table."""
    for name, convert in SERIES.items():

        def from_series(convert=convert, read=ri.Interval):
            t = each(convert, table)
            return ri.fit({"a": t["a"], "b": t["b"]}, read(t["lo"], t["hi"]), weights=t["w"])

        yield name, from_series
        if None not in table["lo"].values + table["hi"].values:  # there, a missing end is an open one
            yield f"{name}, parsed", lambda fit=from_series: fit(read=ri.parse_intervals)
    for name, convert in FRAMES.items():

        def parts(convert=convert):
            X, ends = (convert({key: table[key] for key in keys}) for keys in (("a", "b"), ("lo", "hi")))
            return X, ends, convert(table)["w"]

        def from_frame(parts=parts):
            X, ends, w = parts()
            both = ri.Interval(ends)
            return ri.fit(X, ri.Interval(both.lo[:, 0], both.hi[:, 1]), weights=w)

        yield f"{name} frame", from_frame
        if name in ("pandas", "polars"):
            yield f"{name} regressor", lambda parts=parts: SharpRegressor().fit(*parts()).result_


@pytest.mark.parametrize("seed", range(runs(len(KINDS))))
def test_every_container_gives_the_same_fit(seed):
    table = draw_table(seed)
    for name, fit in ways(table):
        print(name)
        assert_fits(fit(), table)


@pytest.mark.parametrize("seed", range(runs(3 * len(KINDS))))
def test_every_container_refuses_a_gap(seed):
    name = "a" if seed < len(KINDS) else ("b", "lo", "hi", "w")[seed % 4]
    for way, fit in ways(with_gap(draw_table(seed), name, seed % ROWS)):
        print(way)
        with pytest.raises(ri.InputError, match=r"missing|masked|NaN"):
            fit()


@pytest.mark.parametrize("seed", range(runs(len(KINDS))))
@pytest.mark.parametrize("form", FILES)
def test_every_typed_file_gives_the_same_fit(tmp_path, form, seed):
    table = draw_table(seed, workbook=form == "workbook")
    FILES[form](table, path := tmp_path / "data")
    add_data_arguments(parser := argparse.ArgumentParser())
    flags = ["--x=a", "--x=b", "--lower=lo", "--upper=hi", "--weights=w"]
    flags += ["--decimal=comma"] * (seed % 2 and all(c.kind is not KINDS["text"] for c in table.values()))
    rows = read_data(parser.parse_args([str(path), *flags]))
    assert_fits(ri.fit(rows.X, rows.y, weights=rows.weights), table)
