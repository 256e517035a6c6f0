"""The proofs of tolerance factors need a level and a content of at least a half (proofs/scatter.md, V6)."""

import pytest

import rigorous_ivreg as ri


@pytest.mark.parametrize("name", ["level", "content"])
def test_a_share_that_only_rounds_to_a_half_is_refused(name):
    fit, halves = ri.fit([1, 2, 3, 4], [1, 3, 2, 5]), {"level": "0.5", "content": "0.5"}
    assert fit.prediction([2], **halves).upper[0] >= 2.2
    with pytest.raises(ri.InputError, match=f"{name} must be from 0.5"):
        fit.prediction([2], **halves | {name: "0.49999999999999999999"})
