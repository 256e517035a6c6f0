"""Run the paper's experiments again, and print the tables of docs/paper.md.

    python docs/examples/paper_experiments.py FOLDER [--only NAME] [--images docs/images] [--quick]

FOLDER holds winequality-red.csv, ames_train.csv and concrete.csv, at any depth. No picture shows their rows.
"""

import argparse
import csv
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np

import rigorous_ivreg as ri
from rigorous_ivreg import baselines
from rigorous_ivreg.training import interval_metrics, intervalize, synthetic_data

SELECTED = ["volatile acidity", "citric acid", "chlorides", "sulphates", "alcohol"]
SYNTHETIC = {
    1: {"hidden": (8,), "activation": "sigmoid", "batch_size": 250, "epochs": 6000},
    2: {"hidden": (16, 16), "activation": "tanh", "batch_size": 200, "epochs": 8000},
}
CONCRETE = {1: (8,), 2: (8, 8), 3: (24,), 4: (24, 24)}


def wine(run):
    """Tables 1 and 2."""
    columns = run.read("winequality-red.csv", ";")
    y = ri.Interval.from_midrad(columns["quality"], "0.5")
    for names in (["alcohol"], SELECTED):
        X = {name: columns[name] for name in names}
        shrunk = {name: [value / Fraction("14.9") for value in column] for name, column in X.items()}
        sharp, slinn = ri.fit(X, y), ri.fit_slinn(X, y, momentum=0.9)
        results = {"sharp": sharp.coef, "SLINN": slinn.coef}
        for sampling in ("uniform", "corner"):
            sampled = baselines.monte_carlo(X, y, run.count(10**7), sampling)
            results[f"Monte Carlo, {sampling}"] = ri.Interval(*sampled.coef)
        results["sharp, predictors / 14.9"] = ri.fit(shrunk, y).coef
        table(["", *results], [[name, *(f"{r[j]:.5}" for r in results.values())] for j, name in enumerate(sharp.names)])
        shares = [f"{name} {(r.width / sharp.coef.width).max():.1%}" for name, r in results.items() if "Monte" in name]
        print(f"Largest share of the sharp width: {'; '.join(shares)}. Largest gap: {slinn.gap.max():.1e}.\n")
        try:
            ri.fit_slinn(X, y, 3000, 5e-4, 0.9)
        except ri.InputError as error:
            print(f"With the paper's step on the predictors as they are: {error}.\n")

    rows = []
    for epochs in map(run.count, (3_000, 100_000, 1_000_000, 10_000_000)):
        slinn = ri.fit_slinn(shrunk, y, epochs, 5e-4, 0.9)
        rows.append([f"{epochs:,}", f"{slinn.coef[3]:.5}", f"{slinn.gap[3]:.2g}"])
    table(["epochs", "chlorides / 14.9", "gap"], rows)

    x = np.array(columns["alcohol"], dtype=float)
    grid = np.linspace(x.min(), x.max(), 80)
    rivals = {
        "Monte Carlo, 10⁴ samples": baselines.monte_carlo(x, y, 10**4),
        "CRM": baselines.center_range(x, y),
        "CCRM": baselines.constrained_center_range(x, y),
    }
    ends = {name: model.predict(grid) for name, model in rivals.items()}
    print(f"CRM and CCRM differ by at most {np.abs(np.subtract(ends['CRM'], ends.pop('CCRM'))).max():.0e}.\n")
    run.picture("wine", grid, ri.fit(x, y).band(grid), ends, "alcohol (%)", "quality")


def ames(run):
    """The cubic. The paper does not say how it scaled the years; here they run from 0 to 1."""
    columns = run.read("ames_train.csv")
    years, y = np.array(columns["YearBuilt"], dtype=float), intervalize(columns["SalePrice"], 15_000, 10_000)
    grid = np.arange(years.min(), years.max() + 1)
    x, points = ((values - grid[0]) / np.ptp(grid) for values in (years, grid))
    cubic = ri.Polynomial(3)
    sharp = ri.fit(years, y, basis=cubic).band(grid)
    bands = {"sharp": sharp}
    for epochs in map(run.count, (3_000, 100_000)):
        bands[f"SLINN, {epochs:,} epochs"] = ri.fit_slinn(x, y, epochs, 1e-3, 0.9, basis=cubic).band(points)
    rows = [
        [name, *(f"{band[j]:.6}" for j in (0, len(grid) // 2, -1)), f"{distance(band, sharp).max():.3g}"]
        for name, band in bands.items()
    ]
    table(["", *(f"{grid[j]:.0f}" for j in (0, len(grid) // 2, -1)), "furthest from the sharp ends"], rows)
    label, early = list(bands.items())[1]
    run.picture("ames", grid, sharp, {label: (early.lo, early.hi)}, "year built", "sale price (USD)")


def synthetic(run):
    """Table 3. The data are not scaled."""
    grid, rows = np.linspace(0, 1, 101), []
    for case, settings in SYNTHETIC.items():
        x, y = synthetic_data(case)
        settings = settings | {"epochs": run.count(settings["epochs"]), "learning_rate": 0.005, "scale": False}
        network = ri.fit_network(x, y, **settings)
        rivals = {"centre and radius": baselines.center_radius_network(x, y, **settings)}
        rivals["IPM"] = baselines.interval_predictor(x, y, **settings | {"learning_rate": "auto"})
        if settings["activation"] == "sigmoid":
            rivals["Ishibuchi"] = baselines.ishibuchi(x, y, **{k: v for k, v in settings.items() if k != "activation"})
        band = network.band(x)
        predictions = {"network": band} | {name: ri.Interval(*model.predict(x)) for name, model in rivals.items()}
        for name, predicted in predictions.items():
            counts = [np.count_nonzero(inner.subset(outer)) for inner, outer in ((predicted, band), (y, predicted))]
            figures = [f"{value:.3f}" for value in (predicted.width.mean(), *interval_metrics(predicted, y))]
            rows.append([case, name, *figures, *(f"{count} of {len(x)}" for count in counts)])
        if "Ishibuchi" in rivals:
            high = y.lo + (y.hi - y.lo) * np.random.default_rng(0).beta(5, 1, len(x))
            precise = ri.fit_network(x, high, **settings).band(x).mid
            for name in ("Ishibuchi", "network"):
                outside = np.count_nonzero(~predictions[name].contains(precise))
                print(f"A network trained on high outcomes is outside '{name}' on {outside} of {len(x)} rows.\n")
        ends = {name: model.predict(grid) for name, model in rivals.items() if name != "centre and radius"}
        run.picture(f"synthetic-{case}", grid, network.band(grid), ends, "x", "y", data=(x, y.lo, y.hi))
    table(["case", "method", "width", "D_min", "D_max", "D*", "MAE_mid", "inside our band", "data covered"], rows)


def concrete_split(run, seed):
    """The predictors, the outcomes with the paper's radii, and the test and training rows."""
    *predictors, strength = run.read("concrete.csv").values()
    X, y = np.array(predictors, dtype=float).T, intervalize(strength, 2, 1)
    return X, y, *np.split(np.random.default_rng(seed).permutation(len(X)), [round(0.3 * len(X))])


def concrete(run):
    """Tables 4 and 5."""
    X, y, test, train = concrete_split(run, 0)
    settings = {"epochs": run.count(12_000), "batch_size": 200, "decay_rate": 0.96}
    metrics, checks = [], []
    for number, hidden in CONCRETE.items():
        print(f"concrete, configuration {number}", file=sys.stderr)
        network = ri.fit_network(X[train], y[train], hidden, learning_rate=0.01, **settings)
        for name, rows in (("train", train), ("test", test)):
            metrics.append([number, name, *(f"{m:.2f}" for m in interval_metrics(network.band(X[rows]), y[rows]))])
        audit = network.audit(X[test])
        band, outside = audit.band, f"{np.count_nonzero(audit.excess)} of {len(test)}"
        averaged = ri.fit_network(X[train], y[train], hidden, learning_rate=0.01 / 200, **settings)
        mae = interval_metrics(averaged.band(X[test]), y[test]).mae_mid
        slack = (band.slack / band.width).max()
        checks.append(
            [number, f"{band.width.mean():.2f}", f"{slack:.1e}", outside, f"{audit.excess.max():.2f}", f"{mae:.2f}"]
        )
    table(["configuration", "rows", "D_min", "D_max", "D*", "MAE_mid"], metrics)
    table(["configuration", "width", "slack / width", "rows left", "by up to", "MAE_mid, step / 200"], checks)


def smoother(run):
    """The smoother on the concrete data. Split 0 is that of the networks, and the refits are those of their audit."""
    rows, figures = [], []
    for seed in range(3):
        X, y, test, train = concrete_split(run, seed)
        fit = ri.fit_smoother(X[train], y[train])
        band, (y_low, y_high) = fit.band(X[test]), fit.witness(X[test[:2]])
        left = np.zeros(len(test), dtype=bool)
        for outcomes in (y[train].lo, y[train].hi, *y_low, *y_high):
            refit = ri.fit_smoother(X[train], outcomes).band(X[test])
            left |= (refit.hi < band.lo) | (refit.lo > band.hi)
        figures.append([*interval_metrics(band, y[test]), band.width.mean()])
        checks = f"{(band.slack / band.width).max():.1e}", f"{left.sum()} of {len(test)}"
        rows.append([seed, *(f"{value:.2f}" for value in figures[-1]), *checks])
    rows.append(["mean", *(f"{value:.2f}" for value in np.mean(figures, axis=0)), "", ""])
    table(["split", "D_min", "D_max", "D*", "MAE_mid", "width", "slack / width", "rows left"], rows)


def distance(a, b):
    return np.maximum(np.abs(a.lo - b.lo), np.abs(a.hi - b.hi))


def table(header, rows):
    print(*(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows]), "", sep="\n")


class Run(argparse.Namespace):
    """The arguments of one run."""

    def count(self, full):
        return max(full // 1000, 1) if self.quick else full

    def read(self, name, delimiter=","):
        """The columns that hold only numbers, at their exact values."""
        path = next(self.folder.rglob(name), None)
        if path is None:
            sys.exit(f"error: there is no {name} in {self.folder}; docs/paper.md says where it comes from")
        with path.open(newline="", encoding="utf-8-sig") as file:
            columns = zip(*csv.reader(file, delimiter=delimiter), strict=True)
        return {head: list(map(Fraction, cells)) for head, *cells in columns if all(c[:1].isdigit() for c in cells)}

    def picture(self, name, grid, band, rivals, xlabel, ylabel, data=None):
        if self.images is None:
            return
        from matplotlib.figure import Figure

        ax = Figure(figsize=(5.6, 3.8), layout="constrained").subplots()
        if data is not None:
            ax.vlines(*data, color="0.65", linewidth=0.7, label="outcomes")
        ax.fill_between(grid, band.lo, band.hi, color="#0b63b6", alpha=0.2, linewidth=0, zorder=2)
        ax.plot([*grid, *grid], [*band.lo, *band.hi], ".", color="#0b63b6", ms=3, label="band, proved at the dots")
        for (label, ends), style in zip(rivals.items(), ("C1--", "C2-"), strict=False):
            ax.plot(grid, np.transpose(ends), style, linewidth=1.2)[0].set_label(label)
        ax.set(xlabel=xlabel, ylabel=ylabel)
        ax.spines[["top", "right"]].set_visible(False)
        ax.figure.legend(loc="outside upper center", ncols=2, frameon=False, fontsize="small")
        ax.figure.savefig(self.images / f"paper-{name}.png", dpi=80)


def main():
    experiments = {experiment.__name__: experiment for experiment in (wine, ames, synthetic, concrete, smoother)}
    parser = argparse.ArgumentParser(description="Run the paper's experiments again.")
    parser.add_argument("folder", type=Path, help="the folder with the public data")
    parser.add_argument("--only", action="append", choices=experiments, help="one experiment; repeat for more")
    parser.add_argument("--images", type=Path, metavar="FOLDER", help="where to save the plots")
    parser.add_argument("--quick", action="store_true", help="a thousandth of the samples and epochs")
    run = parser.parse_args(namespace=Run())
    if run.images is not None:
        run.images.mkdir(parents=True, exist_ok=True)
    for name in run.only or experiments:
        print(f"## {name}\n", flush=True)
        experiments[name](run)


if __name__ == "__main__":
    main()
