"""Draw the README's picture: `python docs/examples/readme_picture.py docs/images/beams.png`."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import rigorous_ivreg as ri
from rigorous_ivreg.plot import plot_band, plot_region

beams = np.genfromtxt(Path(__file__).with_name("beams.csv"), delimiter=",", names=True)
fit = ri.fit({"load (kN)": beams["load_kN"]}, ri.Interval(beams["deflection_low_mm"], beams["deflection_high_mm"]))

figure = Figure(figsize=(9, 3.6), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=(3, 2))
plot_band(fit, points=76, outcome="deflection (mm)", ax=left)
plot_region(fit, ax=right).set(xlabel="intercept (mm)", ylabel="slope (mm / kN)")
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "beams.png", dpi=100)
