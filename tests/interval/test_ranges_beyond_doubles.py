import numpy as np
import pytest

from rigorous_ivreg import Interval, range_of


@pytest.mark.parametrize("box", [Interval("1e400", "inf"), Interval("-inf", "-1e400")])
def test_a_half_line_that_holds_no_double_is_not_sampled_at_infinity(box):
    with pytest.warns(RuntimeWarning, match="slack"):
        bounds = range_of(np.sin, box, max_work=100)
    assert (bounds.lo, bounds.hi) == (-1, 1)
