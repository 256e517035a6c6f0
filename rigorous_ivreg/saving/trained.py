"""The records of the SLINN and the network. Loading one repeats its training."""

import math
from dataclasses import replace
from typing import Any

from ..data.coding.predictors import Coding
from ..data.rows.block import Block
from ..data.rows.source import MemorySource
from ..errors import InputError
from ..interval import Interval
from ..interval.core import exact_ends
from ..results.fit import Fit
from ..terms.design import Design
from ..training.inputs import read_start, read_training_data
from ..training.network.fit import NetworkFit
from ..training.network.model import NetworkModel, train_network
from ..training.schedule import Schedule
from ..training.slinn.fit import SlinnFit
from ..training.slinn.model import SlinnModel, train_slinn
from .inputs import Inputs
from .numbers import double, exact_texts, numbers
from .strict_json import fields, items
from .terms import model_fields

_SCHEDULE = ("epochs", "learning_rate", "momentum", "batch_size", "shuffle", "decay_rate", "decay_steps", "seed")


def slinn_record(model: SlinnModel) -> dict[str, Any]:
    return model.design.record() | {"schedule": _schedule_record(model.schedule), "init": _start_record(model.start)}


def refit_slinn(record: Any, inputs: Inputs, progress: bool) -> Fit:
    intercept, basis, (schedule, init) = model_fields(record, "schedule", "init")
    coding, data = _training_data(inputs, basis)
    design = Design.checked(coding, intercept, basis, MemorySource(data))
    start = read_start(_read_start(init), design.size)
    return SlinnFit(train_slinn(coding, design, data, start, _read_schedule(schedule, len(data)), progress))


def network_record(model: NetworkModel) -> dict[str, Any]:
    recipe = model.recipe
    return {
        "hidden": list(recipe.hidden),
        "activation": recipe.activation.name,
        "training": "joint" if model.ridge is None else "two_stage",
        "scale": recipe.scaled,
        "ridge": model.ridge,
        "schedule": _schedule_record(model.schedule),
        "init": _start_record(recipe.start),
        "layers": model.design.record()["layers"],
    }


def refit_network(record: Any, inputs: Inputs, progress: bool) -> Fit:
    coding, data = _training_data(inputs)
    names = ("coding", "schedule", "init", "ridge", "layers", "hidden", "activation", "training", "scale")
    _, settings, init, ridge, layers, hidden, activation, training, scale = fields(record, "model", *names)
    schedule, start = _read_schedule(settings, len(data)), _read_start(init)
    model = train_network(coding, data, schedule, hidden, activation, training, scale, start, ridge, progress)
    if model.design.record()["layers"] != layers:
        raise InputError("its hidden weights are not those that its inputs and settings give; it has been edited")
    return NetworkFit(model)


def _training_data(inputs: Inputs, basis: object = None) -> tuple[Coding, Block]:
    X, y, weights = inputs
    if weights is not None:
        raise InputError("a trained model has no weights")
    return read_training_data(X, y, basis)


def _schedule_record(schedule: Schedule) -> dict[str, Any]:
    sizes = None if schedule.decay_rate == 1 else list(map(schedule.step_size, range(schedule.epochs)))
    return {name: getattr(schedule, name) for name in _SCHEDULE} | {"step_sizes": sizes}


def _start_record(start: Interval | None) -> dict[str, list[float | str]] | None:
    if start is None:
        return None
    lower, upper = exact_ends(start) or (start.lo, start.hi)
    return {"lower": exact_texts(lower.tolist()), "upper": exact_texts(upper.tolist())}


def _read_start(init: Any) -> Interval | None:
    return None if init is None else Interval(*(numbers(end, "init") for end in fields(init, "init", "lower", "upper")))


def _read_schedule(record: Any, rows: int) -> Schedule:
    *settings, sizes = fields(record, "schedule", *_SCHEDULE, "step_sizes")
    schedule = Schedule.checked(rows, *settings)
    if not (schedule.epochs and schedule.learning_rate) or (sizes is None) != (schedule.decay_rate == 1):
        raise InputError("schedule must give the epochs, the learning rate and, just if it decays, the step sizes")
    if sizes is None:
        return schedule
    steps = tuple(double(size, "step_sizes") for size in items(sizes, "step_sizes", schedule.epochs))
    if not all(
        math.isclose(size, schedule.step_size(e), rel_tol=1e-14, abs_tol=1e-300) for e, size in enumerate(steps)
    ):
        raise InputError("step_sizes do not follow from the learning rate and its decay")
    return replace(schedule, recorded_steps=steps)
