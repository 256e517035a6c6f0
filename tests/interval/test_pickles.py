"""Intervals and bounds that were pickled by a release load in every later one. Never regenerate the samples."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import rigorous_ivreg as ri

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("protocol", [2, 4, 5])
def test_pickles_of_version_1_load(protocol):
    stored = pickle.loads((SAMPLES / f"v1-protocol-{protocol}.pickle").read_bytes())
    assert [type(value) for value in stored.values()] == [ri.Interval] * 3 + [ri.Bounds] * 2
    assert stored["array"].equals(ri.Interval([["0.1", -np.inf], [2, 5e-324]], [["0.3", 1], [np.inf, 1]])).all()
    assert stored["scalar"].equals(ri.Interval("0.1"))
    assert stored["empty"].is_empty.tolist() == [True, True]
    bounds = stored["bounds"]
    assert (bounds.lo.tolist(), bounds.hi.tolist(), bounds.slack.tolist()) == ([0.5, 1 / 3], [1.5, np.inf], [0, 2**-54])
    assert (float(stored["scalar bounds"].lo), float(stored["scalar bounds"].slack)) == (1 / 3, 2**-54)
    assert not any(array.flags.writeable for array in (bounds.lo, bounds.hi, bounds.slack))
