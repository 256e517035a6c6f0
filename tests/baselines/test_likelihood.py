import numpy as np
import pytest
from scipy import optimize, stats

import rigorous_ivreg as ri
from rigorous_ivreg.baselines import interval_mle


def test_the_fit_is_that_of_a_plain_search_of_the_likelihood():
    rng = np.random.default_rng(0)
    x = rng.normal(size=120)
    y = 1 + 2 * x + rng.normal(size=120)
    lo, hi = np.where(y < -1, -np.inf, np.minimum(np.floor(y), 3)), np.where(y > 3, np.inf, np.maximum(np.ceil(y), -1))
    lo[:20] = hi[:20] = y[:20]

    def loss(point):
        normal = stats.norm(point[0] + point[1] * x, np.exp(point[2]))
        return -normal.logpdf(y)[:20].sum() - np.log((normal.cdf(hi) - normal.cdf(lo))[20:]).sum()

    best, found = optimize.minimize(loss, [1, 2, 0]).x, interval_mle(x, ri.Interval(lo, hi))
    assert [*found.coef, np.log(found.sigma)] == pytest.approx(best, abs=1e-5)
    assert found.predict([2])[1] == pytest.approx(best[0] + 2 * best[1], abs=1e-4)
    moved = interval_mle(x + 2000, ri.Interval(lo, hi) * 1e-8 + 1e-3)
    assert (moved.coef[1] * 1e8, moved.sigma * 1e8) == pytest.approx((found.coef[1], found.sigma), rel=1e-6)
    assert moved.coef[0] == pytest.approx(1e-3 + 1e-8 * (found.coef[0] - 2000 * found.coef[1]), rel=1e-9)


def test_exact_decimals_give_least_squares():
    found = interval_mle([0, 0, 1, 1], ri.Interval(["0.1", "0.3", "0.4", "0.6"]))
    assert [*found.coef, found.sigma] == pytest.approx([0.2, 0.3, 0.1])


@pytest.mark.parametrize(
    ("x", "lo", "hi"),
    [
        ([0, 1, 2], [0, 1, 2], [0, 1, 2]),
        ([0, 1, 2, 3], [0, 0.5, 2, 2.5], [1, 2, 3, 4]),
        ([0, 0, 0, 1, 1], [0, 2, 4, 5, 6], [1, 3, 5, np.inf, np.inf]),
        ([0, 1, 2], [0, 1, 5], [np.inf] * 3),
    ],
)
def test_a_likelihood_without_a_maximum_is_refused(x, lo, hi):
    with pytest.raises(ri.InputError, match="no single maximum"):
        interval_mle(x, ri.Interval(lo, hi))
