"""Another program as a function: it is sent one line of JSON for each problem, and answers with one."""

import contextlib
import json
import os
import selectors
import signal
import subprocess
import time
from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..numerics.exact import Number
from ..saving.numbers import numbers
from .harness import MalformedError
from .vectors import json_line

MAX_LINE = 1_000_000
"""In bytes."""
_KEPT_ERRORS = 400
_POLL_SECONDS = 0.05


class DeclinedError(Exception):
    """The program answered that it refuses a problem."""


class Program:
    """It runs without a shell, in a process group of its own. Any fault ends that group, and the next call starts anew.

    Attributes
    ----------
    answered, refused
        How many problems it has given bounds for, and how many it has declined.
    seconds_hung
        The time spent waiting for answers that never came.
    """

    def __init__(self, command: Sequence[str], timeout: float) -> None:
        if os.name != "posix":
            raise InputError("hunt needs process groups, as on Linux and macOS; elsewhere, use vectors")
        self._command, self._timeout = list(command), timeout
        self._process: subprocess.Popen[bytes] | None = None
        self._errors = b""
        self.answered, self.refused, self.seconds_hung = 0, 0, 0.0

    def start(self) -> subprocess.Popen[bytes]:
        if self._process is None:
            pipe, self._errors = subprocess.PIPE, b""
            self._process = subprocess.Popen(
                self._command, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        return self._process

    def stop(self) -> None:
        if self._process is not None:
            with self._process as process, contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            self._process = None

    def __call__(self, X: Any, lower: Any, upper: Any) -> tuple[Any, Any]:
        request = json_line({"X": X, "lower": lower, "upper": upper}).encode() + b"\n"
        try:
            bounds = _read_answer(self._exchange(request), len(X[0]))
        except DeclinedError:
            self.refused += 1
            raise
        except MalformedError as fault:
            self.stop()
            said = self._errors.decode(errors="replace").strip()
            raise MalformedError(f"{fault}\nits standard error ended with:\n{said}" if said else str(fault)) from None
        self.answered += 1
        return bounds

    def _exchange(self, request: bytes) -> bytes:
        """Write the request and read one line. No pipe is ever waited on alone, so none can block the others."""
        process, answer, deadline = self.start(), b"", time.monotonic() + self._timeout
        assert process.stdin is not None and process.stdout is not None and process.stderr is not None  # noqa: PT018
        os.set_blocking(process.stdin.fileno(), False)
        with selectors.DefaultSelector() as pipes:
            pipes.register(process.stdin, selectors.EVENT_WRITE)
            pipes.register(process.stdout, selectors.EVENT_READ)
            pipes.register(process.stderr, selectors.EVENT_READ)
            while b"\n" not in answer.lstrip():
                if len(answer) > MAX_LINE:
                    raise MalformedError(f"it wrote more than {MAX_LINE:,} bytes without ending an answer")
                if time.monotonic() > deadline:
                    self.seconds_hung += self._timeout
                    raise MalformedError(f"it gave no answer in {self._timeout:g} s; it must flush each line")
                status = process.poll()  # first, so that all it wrote before it ended is read
                ready = pipes.select(0 if status is not None or not pipes.get_map() else _POLL_SECONDS)
                if status is not None and not ready:
                    raise MalformedError(f"it {_ending(status)} before it answered")
                if not pipes.get_map():
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        process.wait(_POLL_SECONDS)
                for key, _ in ready:
                    if key.fileobj is process.stdin:
                        rest = request = _unwritten(key.fd, request)
                    elif key.fileobj is process.stdout:
                        answer += (rest := os.read(key.fd, 65536))
                    else:
                        self._errors = (self._errors + (rest := os.read(key.fd, 65536)))[-_KEPT_ERRORS:]
                    if not rest:
                        pipes.unregister(key.fileobj)
        return answer


def _unwritten(descriptor: int, data: bytes) -> bytes:
    try:
        return data[os.write(descriptor, data) :]
    except BlockingIOError:
        return data
    except BrokenPipeError:
        return b""


def _ending(status: int) -> str:
    return f"exited with status {status}" if status >= 0 else f"was ended by signal {-status}"


def _read_answer(output: bytes, columns: int) -> tuple[Any, Any]:
    """A JSON number means its double, even if it is written as an integer. A string means its exact value."""
    line, _, more = output.strip().partition(b"\n")
    try:
        record = json.loads(line, parse_int=float)
    except (ValueError, RecursionError):
        record = None
    match record:
        case {"coef_lower": lower, "coef_upper": upper}:
            if more:
                raise MalformedError("it wrote more than one line for one problem")
            return _ends(lower, "coef_lower", columns), _ends(upper, "coef_upper", columns)
        case {"refused": _} if not more and "coef_lower" not in record:
            raise DeclinedError
    shown = line[:120].decode(errors="replace")
    raise MalformedError(f"it wrote {shown!r}, which is not JSON with lists of numbers as coef_lower and coef_upper")


def _ends(values: object, name: str, columns: int) -> list[Number]:
    """MATLAB and R write a list of one as a bare number."""
    try:
        return numbers(values if isinstance(values, list) else [values], name, columns)
    except InputError as error:
        raise MalformedError(f"in its answer, {error}") from None
