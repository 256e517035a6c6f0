"""Statistics packages' files, archives, folders of Parquet, and files that hold no table."""

import bz2
import gzip
import json
import random
import sys
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import rdata

from rigorous_ivreg.data.formats import archive, r_data, readstat
from tests.support import ROOT

FRAME = pd.DataFrame({"x": [1.0, 2, 3], "lo": [1.0, 2, 5], "hi": [2.0, 4, 6]})
ENDS = ("--lower", "lo", "--upper", "hi", "--x", "x", "--json")


def bounds(result):
    assert result.status == 0, result.err
    return {term["name"]: (term["lower"], term["upper"]) for term in json.loads(result.out)["coefficients"]}


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, data in members.items():
            file.writestr(name, data)
    return path


WRITERS = {
    "dta": lambda path: pyreadstat.write_dta(FRAME, str(path)),
    "sav": lambda path: pyreadstat.write_sav(FRAME, str(path)),
    "zsav": lambda path: pyreadstat.write_sav(FRAME, str(path), compress=True),
    "xpt": lambda path: pyreadstat.write_xport(FRAME, str(path)),
    "rds": lambda path: rdata.write_rds(path, FRAME),
    "rda": lambda path: rdata.write_rda(path, {"other": FRAME[["x"]], "table": FRAME}, compression="xz"),
    "zip": lambda path: zipped(path, README="x", **{"a/t.csv": FRAME.to_csv(), "__MACOSX/a/._t.csv": "x"}),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_each_format_whole_in_a_zip_and_cut_short(run, tmp_path, kind):
    WRITERS[kind](path := tmp_path / "data")
    assert bounds(run("fit", path, *ENDS))["x"] == (1.5, 2.5)
    data = path.read_bytes()
    if kind != "zip":
        assert bounds(run("fit", zipped(tmp_path / "z", data=data), *ENDS))["x"] == (1.5, 2.5)
    path.write_bytes(data[: len(data) // 2])
    assert run("fit", path, *ENDS).status == 2


def test_value_labels_and_declared_missing_values(run, tmp_path):
    frame = pd.DataFrame({"pay": [1.0, 2, 9, 2], "sex": [1.0, 2, 1, 2], "conc": [0.5, -1, 99, 2]})
    labels = {"pay": {1: "Under 10", 2: "10 to 20", 9: "Refused"}, "sex": {1: "f", 2: "m"}, "conc": {-1: "<LOD"}}
    missing = {"pay": [9], "conc": [-1, {"lo": 90, "hi": 99}]}
    pyreadstat.write_sav(frame, str(path := tmp_path / "a"), variable_value_labels=labels, missing_ranges=missing)
    assert bounds(run("fit", path, "--y", "pay", "--x", "sex", "--limits", 0, 99, "--json"))["sex=m"] == (0, 20)
    assert bounds(run("fit", path, "--y", "pay#code", "--x", "sex#code", "--rounded", "--json"))["sex#code"] == (0, 2)
    assert "--detection-limit" in run("fit", path, "--y", "conc").err
    result = run("fit", path, "--y", "conc", "--detection-limit", "0.5", "--limits", 0, 9, "--json")
    assert (bounds(result)["intercept"][1], json.loads(result.out)["read"]["left_out"]) == (1, 1)


def test_the_lettered_missing_values_of_stata(run, tmp_path):
    frame = pd.DataFrame({"y": [1.5, "a", 2.5]})
    options = {"missing_user_values": {"y": ["a"]}, "variable_value_labels": {"y": {"a": "Refused"}}}
    pyreadstat.write_dta(frame, str(tmp_path / "a"), **options)
    assert bounds(run("fit", tmp_path / "a", "--y", "y", "--json")) == {"intercept": (2, 2)}


def test_factors_logicals_and_a_choice_of_frames_in_r(run, tmp_path):
    flags, counts = pd.array([True, False, False, False]), pd.array([1, 2, 2, None], "Int32")
    frame = pd.DataFrame({"y": counts, "k": pd.Categorical(["1", "2", "2", "1"]), "flag": flags})
    rdata.write_rda(path := tmp_path / "a", {"one": frame, "two": frame})
    command = "fit", path, "--y", "y", "--x", "k", "--left-censored", "flag", "--limits", 0, 9, "--json"
    assert "'one', 'two'; choose one with --sheet" in run(*command).err
    assert bounds(run(*command, "--sheet", "two"))["k=2"] == (1, 2)


def test_the_classes_of_r_for_dates_long_integers_and_labels(run, tmp_path):
    def plain(values):
        return rdata.conversion.convert_python_to_r_object(np.array(values))

    def having(vector, **attributes):
        vector.attributes = rdata.conversion.ConverterFromPythonToR().convert_to_r_attributes(attributes)
        vector.info.attributes, vector.info.object = True, "class" in attributes
        return vector

    labels = having(plain([1.0, 2, 9]), names=np.array(["<1", "2-3", "Refused"]))
    columns = {
        "day": having(plain([1.0, 2, 3]), **{"class": np.array(["Date"])}),
        "time": having(plain([86400.0, 172800, 0]), **{"class": np.array(["POSIXct", "POSIXt"])}),
        "long": having(plain(np.int64([1, 2, 3]).view(float)), **{"class": np.array(["integer64"])}),
        "y": having(
            plain([1.0, 2, 9]), labels=np.zeros(1), na_values=np.array([9.0]), **{"class": np.array(["haven_labelled"])}
        ),
    }
    columns["y"].attributes.value = labels, columns["y"].attributes.value[1]
    saved = rdata.conversion.convert_python_to_r_data(pd.DataFrame(dict.fromkeys(columns, FRAME.x)))
    saved.object.value = list(columns.values())
    rdata.unparser.unparse_file(tmp_path / "a", saved)
    for name in ("day", "time", "long"):
        assert bounds(run("fit", tmp_path / "a", "--y", "y", "--x", name, "--limits", 0, 9, "--json"))[name] == (1, 3)


def test_a_missing_library_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    assert "pip install pyreadstat" in run("fit", ROOT / "tests/cli/samples/cases/tiny.dta", *ENDS).err


@pytest.mark.parametrize(
    ("kind", "module", "limit"),
    [("zip", archive, "LARGEST_UNPACKED"), ("rda", r_data, "LARGEST_R_DATA"), ("zsav", readstat, "MOST_CELLS")],
)
def test_limits_on_unpacked_size(run, tmp_path, monkeypatch, kind, module, limit):
    WRITERS[kind](tmp_path / "data")
    monkeypatch.setattr(module, limit, 8)
    assert "more than the limit" in run("fit", tmp_path / "data", *ENDS).err


def test_a_zip_of_several_files_or_of_an_archive(run, tmp_path):
    path = zipped(tmp_path / "z", a=FRAME.to_csv(), b=gzip.compress(b"x"))
    assert "'a', 'b'; choose one with --sheet" in run("fit", path, *ENDS).err
    assert bounds(run("fit", path, *ENDS, "--sheet", "a"))["x"] == (1.5, 2.5)
    assert "another archive" in run("fit", path, *ENDS, "--sheet", "b").err


@pytest.mark.parametrize("flag", ["--stream", "--no-stream"])
def test_a_folder_of_parquet_parts(run, tmp_path, flag):
    pq.write_to_dataset(pa.Table.from_pandas(FRAME.astype({"x": int})), tmp_path, partition_cols=["x"])
    (tmp_path / "_SUCCESS").touch()
    assert bounds(run("fit", tmp_path, *ENDS, flag))["x"] == (1.5, 2.5)
    assert bounds(run("fit", tmp_path, *ENDS, flag, "--skip-lines", 3))["x"] == (0, 3)
    pq.write_table(pa.table({"lo": ["1"], "hi": [2.0]}), tmp_path / "x=3" / "more.parquet")
    assert "of another type" in run("fit", tmp_path, *ENDS, flag).err
    (tmp_path / "more.csv").write_text("x,lo,hi")
    assert "more.csv in it is not Parquet" in run("fit", tmp_path, *ENDS, flag).err


@pytest.mark.parametrize(
    "data",
    [
        b"\x89PNG\r\n\x1a\n\0\0",
        b"%PDF-1.4\n%a\n",
        bz2.compress(b"x,y\n1,2\n"),
        *(random.Random(k).randbytes(900) for k in range(5)),
    ],
    ids=range(8),
)
def test_a_binary_file_is_never_shown_as_column_names(run, tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    assert "is not delimited text" in run("fit", tmp_path / "a", "--y", "y").err


def test_an_encrypted_workbook_is_called_that(run, tmp_path):
    (tmp_path / "a").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(1020) + "EncryptedPackage".encode("utf-16-le"))
    assert "is encrypted" in run("fit", tmp_path / "a", "--y", "y").err
