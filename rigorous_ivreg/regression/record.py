"""The parts of a saved fit that all kinds share (docs/saved-fits.md)."""

import json
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from ..errors import InputError
from ..interval.exact import MAX_DECIMAL_DIGITS, Number
from .basis import Polynomial, Trigonometric
from .design import Design
from .source import Block
from .summary import json_number
from .tables.predictors import Coding

FORMAT = "rigorous-ivreg fit"
FORMAT_VERSION = 1
MAX_BYTES = 256_000_000


def exact_text(value: Number) -> float | str:
    """A double as a JSON number; any other rational as a decimal string, or as "p/q" if its digits do not end."""
    if isinstance(value, float):
        return json_number(value)
    numerator, denominator = value.as_integer_ratio()
    twos = (denominator & -denominator).bit_length() - 1
    fives, rest = 0, denominator >> twos
    while rest % 5 == 0:
        fives, rest = fives + 1, rest // 5
    places = max(twos, fives)
    sign, digits, _ = Decimal(numerator * 10**places // denominator if rest == 1 else numerator).as_tuple()
    if max(len(digits), denominator.bit_length() * 0.302 if rest != 1 else 0) > MAX_DECIMAL_DIGITS:
        raise InputError(f"a number has more than {MAX_DECIMAL_DIGITS} digits, which is too long to save")
    return str(Decimal((sign, digits, -places))) if rest == 1 else f"{Decimal(numerator)}/{Decimal(denominator)}"


def exact_texts(values: Iterable[Number]) -> list[float | str]:
    return list(map(exact_text, values))


def design_record(design: Design) -> dict[str, Any]:
    basis = design.basis
    assert isinstance(basis, Polynomial | Trigonometric)
    kind, size = ("polynomial", basis.degree) if isinstance(basis, Polynomial) else ("trigonometric", basis.order)
    return {"intercept": design.intercept, "basis": kind, "degree": size}


def inputs_record(coding: Coding, data: Block) -> dict[str, Any]:
    names = coding.names
    if 4 * len(data) * (len(names) + 2) > MAX_BYTES:
        raise _too_large()
    return {
        "predictors": [
            {"name": name, "indicator": j in coding.indicators, "values": exact_texts(data.X.column(j))}
            for j, name in enumerate(names)
        ],
        "lower": exact_texts(data.lo.tolist()),
        "upper": exact_texts(data.hi.tolist()),
        "weights": None if data.weights is None else exact_texts(data.weights.column(0)),
    }


def serialised(record: dict[str, Any]) -> bytes:
    """Strict JSON, with a line for each field and each coefficient."""

    def text(key: str, value: Any) -> str:
        if key == "coefficients":
            return "[\n  " + ",\n  ".join(json.dumps(item, allow_nan=False) for item in value) + "\n ]"
        return json.dumps(value, allow_nan=False)

    data = ("{\n" + ",\n".join(f' "{key}": {text(key, value)}' for key, value in record.items()) + "\n}\n").encode()
    if len(data) > MAX_BYTES:
        raise _too_large()
    return data


def _too_large() -> InputError:
    return InputError(f"a saved fit holds its inputs, and these are above the limit of {MAX_BYTES // 10**6} MB")
