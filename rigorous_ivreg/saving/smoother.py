"""The record of a smoother. It holds no bounds: each band is proved when it is asked for."""

from typing import Any

from ..errors import InputError
from ..regression.smoother.fit import fit_smoother
from ..regression.smoother.ladder import ALL_SITES_UP_TO, NEAREST_SITES
from ..regression.smoother.model import SmootherModel
from ..results.fit import Fit
from .inputs import Inputs
from .numbers import exact_text, number
from .strict_json import fields

_SITES = {"all_sites_up_to": ALL_SITES_UP_TO, "nearest_sites": NEAREST_SITES}


def smoother_record(model: SmootherModel) -> dict[str, Any]:
    return {"smoothing": exact_text(model.smoothing), **_SITES}


def refit_smoother(record: Any, inputs: Inputs, progress: bool) -> Fit:
    X, y, weights = inputs
    _, smoothing, *sites = fields(record, "model", "coding", "smoothing", *_SITES)
    for (name, own), saved in zip(_SITES.items(), sites, strict=True):
        if type(saved) is not int or saved != own:
            raise InputError(f"{name} must be {own}")
    if weights is not None:
        raise InputError("a smoother has no weights")
    return fit_smoother(X, y, number(smoothing, "smoothing"))
