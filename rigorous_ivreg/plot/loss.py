"""The training loss."""

import numpy as np
from matplotlib.axes import Axes

from ..errors import InputError
from ..results.fit import Fit
from ..training.trained import TrainedFit
from .canvas import DATA, axes, require_fit


def plot_loss(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """Draw the loss of a SLINN's or a network's run on the midpoints. It is not certified.

    Parameters
    ----------
    ax
        Where to draw; by default a new figure.
    """
    require_fit(fit)
    if not isinstance(fit, TrainedFit):
        raise InputError("this fit was solved, not trained, so it has no loss to draw; use fit_slinn or fit_network")
    epochs, losses, ax = fit.loss_epochs, fit.loss_history, axes(ax)
    ax.plot(epochs, losses, color=DATA, linewidth=1.2, marker="." if len(epochs) <= 60 else "")
    if epochs[-1] >= 100:
        ax.set_xscale("log")
    if np.isfinite(losses).all() and 0 < losses.min() < losses.max() / 10:
        ax.set_yscale("log")
    ax.set(xlabel="epoch", ylabel="loss on the midpoints (not certified)")
    return ax
