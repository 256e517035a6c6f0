"""A file's indicators must stand for levels, or its claims are not about the levels that they name."""

import json

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.verification import checker


@pytest.mark.parametrize(
    ("column", "row", "value"),
    [(0, 1, 2), (0, 1, "0.99999999999999999999"), (0, 0, "1e-400"), (1, 1, 1), (2, 0, -1)],
)
def test_values_that_stand_for_no_level_are_refused(tmp_path, capsys, column, row, value):
    path, X = tmp_path / "fit.json", pd.DataFrame({"alloy": list("abcabcab"), "aged": [True] * 4 + [False] * 4})
    ri.fit(X, ri.Interval(np.arange(8.0), np.arange(8.0) + 1)).save(path)
    assert checker.main(str(path)) == 0
    record = json.loads(path.read_text())
    record["inputs"]["predictors"][column]["values"][row] = value
    for claim in record["coefficients"]:
        claim.update(lower=-1e6, upper=1e6, slack="inf")
    path.write_text(json.dumps(record))
    assert checker.main(str(path)) == 2
    assert "do not give each row one level" in capsys.readouterr().err
    with pytest.raises(ri.InputError, match="do not give each row one level"):
        ri.load(path)
