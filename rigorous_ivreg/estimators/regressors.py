"""The regressors. scikit-learn reads their parameters from the signature of `__init__`."""

from typing import Self

from ..regression.least_squares.fit import fit
from ..regression.smoother.fit import fit_smoother
from ..terms.basis import Basis
from ..terms.formula.formula import Formula
from ..training import fit_network, fit_slinn
from .base import IntervalRegressor


class SharpRegressor(IntervalRegressor):
    """Bounds on every least-squares fit. The parameters are those of `rigorous_ivreg.fit`.

    Attributes
    ----------
    result_
        The `Fit`, with the bounds on the coefficients and the guarantee.

    Examples
    --------
    >>> model = SharpRegressor().fit([[0], [0], [1], [1]], [[0, 1], [1, 2], [2, 3], [3, 4]])
    >>> model.predict([[1]]).tolist()
    [[2.5, 3.5]]
    """

    def __init__(
        self,
        *,
        intercept: bool = True,
        basis: Basis | Formula | None = None,
        ridge: object = 0.0,
        precision: str | int = "auto",
    ) -> None:
        self.intercept, self.basis, self.ridge, self.precision = intercept, basis, ridge, precision

    def fit(self, X: object, y: object, weights: object = None) -> Self:
        """Fit to y as points, as two columns of lower and upper ends, as an `Interval` or as pandas intervals."""
        return self._fit(fit, X, y, weights=weights)


class SlinnRegressor(IntervalRegressor):
    """Bounds on every run of gradient descent. The parameters are those of `rigorous_ivreg.fit_slinn`.

    Attributes
    ----------
    result_
        The `SlinnFit`. Until it has `converged`, its band may leave out least-squares fits.
    """

    def __init__(
        self,
        *,
        epochs: int | str = "auto",
        learning_rate: float | str = "auto",
        momentum: float = 0.0,
        batch_size: int | None = None,
        shuffle: bool = False,
        decay_rate: float = 1.0,
        decay_steps: int = 1000,
        init: object = None,
        seed: int = 0,
        intercept: bool = True,
        basis: Basis | Formula | None = None,
    ) -> None:
        self.intercept, self.basis, self.init, self.seed = intercept, basis, init, seed
        self.epochs, self.learning_rate, self.momentum = epochs, learning_rate, momentum
        self.batch_size, self.shuffle, self.decay_rate, self.decay_steps = batch_size, shuffle, decay_rate, decay_steps

    def fit(self, X: object, y: object) -> Self:
        """Fit to y as for `SharpRegressor`. Outcomes must be bounded."""
        return self._fit(fit_slinn, X, y)


class NetworkRegressor(IntervalRegressor):
    """Bounds on the output layer of a network. The parameters are those of `rigorous_ivreg.fit_network`.

    Attributes
    ----------
    result_
        The `NetworkFit`. Its band does not cover retraining the hidden layers.
    """

    def __init__(
        self,
        *,
        hidden: int | tuple[int, ...] = (8,),
        activation: str = "tanh",
        training: str = "joint",
        scale: bool = True,
        ridge: float | None = None,
        epochs: int | str = "auto",
        learning_rate: float | str = "auto",
        momentum: float = 0.9,
        batch_size: int | None = None,
        shuffle: bool = False,
        decay_rate: float = 1.0,
        decay_steps: int = 1000,
        init: object = None,
        seed: int = 0,
    ) -> None:
        self.hidden, self.activation, self.training, self.scale = hidden, activation, training, scale
        self.ridge, self.init, self.seed = ridge, init, seed
        self.epochs, self.learning_rate, self.momentum = epochs, learning_rate, momentum
        self.batch_size, self.shuffle, self.decay_rate, self.decay_steps = batch_size, shuffle, decay_rate, decay_steps

    def fit(self, X: object, y: object) -> Self:
        """Fit to y as for `SharpRegressor`. Outcomes must be bounded."""
        return self._fit(fit_network, X, y)


class SmootherRegressor(IntervalRegressor):
    """Bounds on every fit of the smoother. The parameter is that of `rigorous_ivreg.fit_smoother`.

    Attributes
    ----------
    result_
        The `Fit`. Its band does not cover a search that chooses `smoothing` from the outcomes.
    """

    def __init__(self, *, smoothing: object = 0.1) -> None:
        self.smoothing = smoothing

    def fit(self, X: object, y: object) -> Self:
        """Fit to y as for `SharpRegressor`."""
        return self._fit(fit_smoother, X, y)
