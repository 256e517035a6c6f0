"""Certified training beside plain floats: `python -m tests.benchmarks.training`."""

import itertools

import numpy as np

import rigorous_ivreg as ri
from tests.benchmarks.measure import markdown, peak_megabytes, ratio, seconds
from tests.benchmarks.peers import problem

SETTINGS = {"learning_rate": 0.002, "momentum": 0.9, "batch_size": 200, "decay_rate": 0.96}


def plain_training(X, y, hidden, epochs, learning_rate, momentum, batch_size, decay_rate):
    """The paper's joint scheme with numpy's tanh, carrying the output layer's Jacobian, with no error bounds."""
    rng = np.random.default_rng(0)
    X, y = (X - X.min(axis=0)) / np.ptp(X, axis=0), (y - y.min()) / np.ptp(y)
    shapes = list(itertools.pairwise((X.shape[1], *hidden, 1)))
    weights = [rng.uniform(-0.5, 0.5, shape) for shape in [*shapes, *(shape[1] for shape in shapes)]]
    speeds, depth = [np.zeros_like(w) for w in weights], len(shapes)
    jacobian, jacobian_speed = np.zeros((2, hidden[-1] + 1, len(y)))
    for epoch, start in itertools.product(range(epochs), range(0, len(y), batch_size)):
        step, rows = learning_rate * decay_rate ** (epoch / 1000), slice(start, start + batch_size)
        seen = [X[rows]]
        for k in range(depth - 1):
            seen.append(np.tanh(seen[-1] @ weights[k] + weights[depth + k]))
        error, slopes = seen[-1] @ weights[depth - 1] + weights[-1] - y[rows, None], [None] * 2 * depth
        for k in reversed(range(depth)):
            slopes[k], slopes[depth + k] = seen[k].T @ error, error.sum(axis=0)
            if k:
                error = error @ weights[k].T * (1 - seen[k] ** 2)
        features = np.hstack([np.ones((len(seen[-1]), 1)), seen[-1]])
        pull = features.T @ features @ jacobian
        pull[:, rows] -= features.T
        for value, speed, slope in zip([*weights, jacobian], [*speeds, jacobian_speed], [*slopes, pull], strict=True):
            speed *= momentum
            speed += (1 - momentum) * slope
            value -= step * speed
    return weights, jacobian


def rows():
    X, _, mid, _, y = problem(721, 9)

    def ours(hidden, epochs=500):
        return lambda: ri.fit_network(X, y, hidden, epochs=epochs, **SETTINGS)

    def plain(hidden):
        return lambda: plain_training(X, mid, hidden, 500, **SETTINGS)

    def step(n):
        X, *_, y = problem(n, 4)
        short, long = (seconds(lambda k=k: ri.fit_slinn(X, y, k, decay_rate=0.96), 3) for k in (2000, 22000))
        return long - short

    for hidden in [(8,), (8, 8), (24,), (24, 24)]:
        yield (
            f"joint training over plain floats, hidden {hidden}, n = 721",
            ratio(ours(hidden), plain(hidden), 5),
        )
    growth = peak_megabytes(ours((24,), 4000)) / peak_megabytes(ours((24,), 400))
    yield "peak memory of 4,000 epochs over 400", growth
    yield "a full-batch SLINN step at n = 1e5 over n = 100", step(10**5) / step(100)


if __name__ == "__main__":
    print(markdown(("ratio", "measured"), rows()))
