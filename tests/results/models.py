"""One small fit of every model, to the same rows."""

from functools import cache

import numpy as np

import rigorous_ivreg as ri
from rigorous_ivreg.regression.absorbed.fit import fit_absorbed

ROWS = 30
_rng = np.random.default_rng(0)
X = {"a": _rng.uniform(1, 5, ROWS), "b": _rng.uniform(1, 5, ROWS)}
SITE = {"site": ["north"] * 12 + ["south"] * 10 + ["west"] * 8}
TABLE = X | SITE
Y = ri.Interval.from_midrad(5 + X["a"] + _rng.normal(size=ROWS), 0.5)
BOXES = X | {"a": ri.Interval.from_midrad(X["a"], 0.125)}

MODELS = {
    "sharp": lambda: ri.fit(X, Y),
    "log and interaction": lambda: ri.fit_formula("log(y) ~ log(a) + b*site", TABLE | {"y": Y}),
    "spline": lambda: ri.fit_formula("y ~ bs(a, df=4) + b", TABLE | {"y": Y}),
    "absorbed": lambda: fit_absorbed(X, Y, SITE),
    "interval predictors": lambda: ri.fit(BOXES, Y),
    "quantile": lambda: ri.fit_quantile(X, Y, 0.25, work_limit=3e7),
    "grouped quantile": lambda: ri.fit_quantile(SITE, Y),
    "smoother": lambda: ri.fit_smoother(X, Y),
    "slinn": lambda: ri.fit_slinn(X, Y),
    "network": lambda: ri.fit_network(X, Y, 3, epochs=50),
    "two-stage network": lambda: ri.fit_network(X, Y, 3, training="two_stage", epochs=50),
}


@cache
def fitted(name):
    return MODELS[name]()
