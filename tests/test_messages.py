"""One error is worded with arguments in Python, and with flags by the command."""

import pickle

import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.cli.terminal import with_flags
from rigorous_ivreg.errors import located, text_of


@pytest.mark.parametrize(
    ("call", "argument", "flag"),
    [
        (lambda: ri.parse_intervals(["1,234"]), 'decimal="point"', "--decimal point"),
        (lambda: ri.parse_intervals(["1"], keep_missing=True), "limits=(LO, HI)", "--limits LO HI"),
        (lambda: ri.parse_intervals(["soon"]), "name it with missing", "name it with --missing"),
        (lambda: ri.fit(pd.DataFrame({"g": ["a", "A", "b"]}), [1, 2, 3]), "categorical dtype", "--ignore-case"),
        (lambda: ri.fit({"t": ["01/02/2024", "02/03/2024"]}, [1, 2]), "2024-12-31", "--date-format %m/%d/%Y"),
        (lambda: ri.fit_slinn([0, 1, 2], [1, 2, 3], 100, 5), "learning_rate=5", "--learning-rate 5"),
    ],
)
def test_a_remedy_survives_wrapping_and_pickling(call, argument, flag):
    with pytest.raises(ri.InputError) as caught:
        call()
    error = pickle.loads(pickle.dumps(located("block 3", caught.value)))
    assert str(error) == f"block 3: {caught.value}"
    assert argument in str(error)
    assert "--" not in str(error)
    assert flag in with_flags(text_of(error))


def test_a_users_text_is_never_read_as_a_template():
    with pytest.raises(ri.InputError) as caught:
        ri.parse_intervals(["{} {0} --y"])
    assert "'{} {0} --y'" in with_flags(text_of(caught.value))
