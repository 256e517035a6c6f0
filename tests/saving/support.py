"""Saved fits as JSON values, and what `check` and `load` make of them."""

import json
from pathlib import Path

import rigorous_ivreg as ri
from rigorous_ivreg.verification import checker

SAMPLES = Path(__file__).parent / "samples"


def sample(name):
    return json.loads((SAMPLES / f"{name}.json").read_text())


def record_of(fit, path, check=None):
    fit.save(path, check=check)
    return json.loads(path.read_text())


def status(record, path):
    path.write_text(json.dumps(record))
    return checker.main(str(path))


def outcomes(record, path):
    """The status of `check`, and what `load` does. Any other exception fails the test."""
    found = status(record, path)
    try:
        ri.load(path)
    except (ri.InputError, ri.CertificationError) as error:
        return found, type(error)
    return found, None
