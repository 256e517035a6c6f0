"""The true value of an expression at one row: a rational as long as it is one, and then a ball."""

from __future__ import annotations

from collections.abc import Mapping

from flint import arb, fmpq, fmpz

from ...errors import CertificationError, InputError
from ...limits import MAX_DEGREE, MAX_EXPRESSION_SIZE
from ...numerics.arb_bridge import to_fmpq
from ...numerics.exact import exact_number, nearest
from ...numerics.precise_arithmetic import Scalar, to_fraction
from .tree import Node

LOG_BASES = {"log": None, "log2": 2, "log10": 10}
FUNCTIONS = (*LOG_BASES, "sqrt", "exp", "sin", "cos")
_MAX_EXPONENT = 10_000

Row = Mapping[str, Scalar]


def value_at(node: Node, row: Row) -> Scalar:
    """An `fmpq` or an `arb`. Raises `InputError` where it is proved undefined. Call it inside `working_precision`."""
    match node.op:
        case "column":
            return row[node.text]
        case "number":
            return to_fmpq(exact_number(node.text))
        case "pi":
            return arb.pi()
    args = [value_at(arg, row) for arg in node.args]
    if cause := _why_undefined(node, args):
        raise InputError(f"{node.brief} is {cause}{place(node, row)}; correct that value, or leave it out")
    match node.op:
        case "sum":
            return sum(args[1:], args[0])
        case "neg":
            return -args[0]
        case "*":
            return args[0] * args[1]
        case "/":
            value = args[0] / args[1]
        case "**":
            value = _power(args[0], args[1], MAX_EXPRESSION_SIZE if is_plain(node.args[1]) else MAX_DEGREE)
        case _:
            value = applied(node.text, args[0])
    if isinstance(value, arb) and not value.is_finite():
        raise CertificationError(f"{node.brief} was not proved to be defined and finite{place(node, row)}")
    return value


def place(node: Node, row: Row) -> str:
    """The values of a row that an expression depends on."""
    values = [f"{name!r} is {nearest(to_fraction(row[name]))!r}".removesuffix(".0") for name in node.columns()[:4]]
    return f" where {' and '.join(values)}" if values else ""


def applied(function: str, x: Scalar) -> Scalar:
    """One of `FUNCTIONS`, or I, at a point of its domain."""
    if function == "I":
        return x
    if isinstance(x, fmpq) and (exact := rational_value(function, x)) is not None:
        return exact
    base = LOG_BASES.get(function)
    return arb(x).log_base(base) if base else getattr(arb(x), function)()


def rational_value(function: str, x: fmpq) -> fmpq | None:
    """The value of one of `FUNCTIONS`, if it is rational (proofs/design.md, D6)."""
    if function == "sqrt":
        return _root(x, 2)
    if base := LOG_BASES.get(function):
        whole, sign = (x.p, 1) if x.q == 1 else (x.q, -1)
        k = int(whole.bit_length()) - 1 if base == 2 else len(whole.str()) - 1
        return fmpq(sign * k) if x == fmpq(base) ** (sign * k) else None
    if x != (1 if function == "log" else 0):
        return None
    return fmpq(int(function in ("exp", "cos")))


def _root(x: fmpq, order: int) -> fmpq | None:
    root = fmpq(fmpz(x.p).root(order), fmpz(x.q).root(order))
    return root if root**order == x else None


def _power(base: Scalar, exponent: Scalar, longest: int) -> Scalar:
    if isinstance(exponent, fmpq) and max(abs(exponent.p), exponent.q) <= longest:
        if exponent.q == 1:
            return base ** int(exponent.p)
        if isinstance(base, fmpq) and (root := _root(base, int(exponent.q))) is not None:
            return root ** int(exponent.p)
    return fmpq(0) if base == 0 and exponent > 0 else arb(base) ** arb(exponent)


def is_plain(node: Node) -> bool:
    """Whether this is numbers joined by + - * / alone."""
    return all(part.op in ("number", "sum", "neg", "*", "/") for part in node.walk())


def _why_undefined(node: Node, args: list[Scalar]) -> str | None:
    x = args[0]
    if node.calls(*LOG_BASES) and x <= 0:
        return "the log of a negative number" if x < 0 else "the log of zero"
    if node.calls("sqrt") and x < 0:
        return "the root of a negative number"
    if node.calls("exp") and x > _MAX_EXPONENT:
        return "too large"
    if (node.op == "/" and args[1] == 0) or (node.op == "**" and x == 0 and args[1] < 0):
        return "a division by zero"
    if node.op == "**" and x <= 0 and node.args[1].columns():
        return "a varying power of a number that is not positive"
    if node.op == "**" and x > 0 and not is_plain(node.args[1]) and arb(x).log() * args[1] > _MAX_EXPONENT:
        return "too large"
    if node.op == "**" and x < 0 and not (is_plain(node.args[1]) and args[1].q == 1):
        return "a power of a negative number that is not plainly a whole power"
    return None
