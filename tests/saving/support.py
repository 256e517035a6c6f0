"""Saved fits as JSON values, and what `check` and `load` make of them."""

import json
from pathlib import Path

import rigorous_ivreg as ri
from rigorous_ivreg.verification import checker, excerpt

SAMPLES = Path(__file__).parent / "samples"
CHECKED = ["sharp", "formula", "trigonometric", "absorbed", "quantile", "quantile-grouped"]
CHECKED += ["interval-predictors", "interval-predictors-cones", "interval-predictors-open"]


def sample(name):
    return json.loads((SAMPLES / f"{name}.json").read_text())


def record_of(fit, path, check=None):
    fit.save(path, check=check)
    return json.loads(path.read_text())


def status(record, path):
    path.write_text(json.dumps(record))
    return checker.main(str(path))


def copy_for(record):
    """The names that the checker defines once it is cut down for this record."""
    exec(excerpt.needed_for(record), names := {"__name__": "copy"})
    return names


def outcomes(record, path):
    """The status of `check`, and what `load` does. Any other exception fails the test."""
    found = status(record, path)
    try:
        ri.load(path)
    except (ri.InputError, ri.CertificationError) as error:
        return found, type(error)
    return found, None
