import runpy
import sys

import pytest

from tests.support import ROOT, public_data


@pytest.mark.parametrize(
    ("name", "file", "expected"),
    [
        ("wine", "winequality-red.csv", "| intercept | [-2.2417, 5.9917] |"),
        ("ames", "ames_train.csv", "| 1872 | 1941 | 2010 |"),
        ("synthetic", None, "| 0 of 200 | 200 of 200 |"),
        ("concrete", "concrete.csv", " of 309 |"),
        ("smoother", "concrete.csv", "| 0 of 309 |"),
    ],
)
def test_the_script_runs_each_experiment(name, file, expected, tmp_path, monkeypatch, capsys):
    folder = tmp_path if file is None else public_data(f"paper/{file}").parent
    monkeypatch.setattr(sys, "argv", ["", str(folder), "--only", name, "--quick", "--images", str(tmp_path)])
    runpy.run_path(str(ROOT / "docs/examples/paper_experiments.py"), run_name="__main__")
    assert expected in capsys.readouterr().out
    assert bool(list(tmp_path.glob("*.png"))) == (file != "concrete.csv")
