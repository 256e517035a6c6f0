"""Coverage of the 95% confidence intervals, by simulation: `python -m tests.benchmarks.coverage`.

x is standard normal, and the intervals are 1 + x + noise ± r, with noise that grows with |x|. The slope's identified
interval is then 1 ± r·E|x| = 1 ± r·√(2/π). Its ends are the least favourable points; the worse one is reported.

The second table is for prediction limits, and for upper tolerance limits of 90% content, on small samples with normal
noise. The true values lie at the ends of their intervals that pull the upper limit down most.
"""

import numpy as np
from scipy.stats import norm

import rigorous_ivreg as ri
from tests.benchmarks.measure import markdown

ROWS, SAMPLES, REPLICATIONS = 500, 2000, 400


def coverage(radius):
    rng, covered = np.random.default_rng(0), {"imbens-manski": [], "stoye": [], "set": []}
    ends = 1 + np.array([-1, 1]) * radius * np.sqrt(2 / np.pi)
    for sample in range(SAMPLES):
        x = rng.normal(size=ROWS)
        fit = ri.fit(x, ri.Interval.from_midrad(1 + x + rng.normal(size=ROWS) * np.sqrt(0.5 + x * x / 2), radius))
        for method, results in covered.items():
            found = fit.confidence("x", method=method, replications=REPLICATIONS, seed=sample)
            inside = (found.lower <= ends) & (ends <= found.upper)
            results.append([inside.all()] if method == "set" else inside)
    return [f"{100 * np.mean(results, axis=0).min():.1f}%" for results in covered.values()]


def new_specimens(width):
    """The limits are at x = 1, where the weights of the first rows are negative."""
    rng, x, inside, covered = np.random.default_rng(0), np.linspace(0, 1, 15), [], []
    below = width * (np.array([1, 1]) @ np.linalg.pinv(np.vander(x, 2)) > 0)
    for _ in range(SAMPLES):
        y = x + rng.normal(size=len(x))
        fit = ri.fit(x, ri.Interval(y - below, y + (width - below)))
        limits = fit.prediction(1.0)
        inside.append(norm.cdf(limits.upper, 1) - norm.cdf(limits.lower, 1))
        covered.append(norm.cdf(fit.prediction(1.0, content=0.9).upper, 1) >= 0.9)
    return [f"{100 * np.mean(results):.1f}%" for results in (inside, covered)]


if __name__ == "__main__":
    print(markdown(("radius", "imbens-manski", "stoye", "set"), [(r, *coverage(r)) for r in (0.02, 0.2, 5)]))
    print(markdown(("width", "prediction", "tolerance"), [(w, *new_specimens(w)) for w in (0, 0.2, 1)]))
