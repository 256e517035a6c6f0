"""Draw the picture of docs/concepts.md: `python docs/examples/concepts_picture.py docs/images/concepts.png`."""

import sys

import numpy as np
from matplotlib.figure import Figure

import rigorous_ivreg as ri

x, y = np.array([1, 2, 3, 4]), ri.Interval([1, 1, 3, 4], [2, 3, 4, 5])
fit, grid = ri.fit(x, y), np.linspace(0.6, 4.4, 200)
band = fit.band(grid)

figure = Figure(figsize=(7, 4), layout="constrained")
ax = figure.subplots()
ax.vlines(x, y.lo, y.hi, color="#3d3d3d", linewidth=3, label="outcomes")
ax.fill_between(grid, band.lo, band.hi, color="#0b63b6", alpha=0.2, linewidth=0, label="band of all fitted lines")
styles = [("flattest", "#00805c", "s", "--"), ("steepest", "#d55e00", "o", "-")]
for outcomes, (name, color, marker, line) in zip(fit.witness("x"), styles, strict=True):
    slope, intercept = np.polyfit(x, outcomes, 1)
    ax.plot(grid, intercept + slope * grid, line, color=color, label=f"{name} fit, slope {slope:.1f}")
    ax.plot(x, outcomes, marker, color=color, markersize=7, label="its witness")
ax.set(xlabel="predictor x", ylabel="outcome y", xticks=x)
ax.spines[["top", "right"]].set_visible(False)
ax.legend(frameon=False)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "concepts.png", dpi=100)
