"""Share work that releases the GIL among a few threads. The results never depend on how many there are."""

import contextlib
import contextvars
import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from ..environment import require_ieee_arithmetic

Item = TypeVar("Item")
Result = TypeVar("Result")

SETTINGS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")


def allowed() -> int:
    """One thread for each core that the process may use, but no more than the environment allows BLAS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limits = (os.environ.get(name, "").partition(",")[0].strip() for name in SETTINGS)
    return min([cores, *(int(limit) for limit in limits if limit.isdecimal() and int(limit))])


def shared_map(function: Callable[[Item], Result], items: Sequence[Item], threads: int) -> list[Result]:
    """The results in order, from at most `threads` threads. The caller is one, and waits for the others."""
    if threads < 2 or (threads := min(threads, len(items), allowed())) < 2:
        return list(map(function, items))
    waiting = list(enumerate(items))[::-1]
    results: dict[int, Result] = {}
    errors: list[BaseException] = []
    lock = threading.Lock()

    def work() -> None:
        try:
            require_ieee_arithmetic()  # each thread has a floating-point state of its own
            while not errors:
                with lock:
                    if not waiting:
                        return
                    index, item = waiting.pop()
                results[index] = function(item)
        except BaseException as error:
            errors.append(error)

    helpers = []
    with contextlib.suppress(RuntimeError):  # no more threads can be started, so fewer do the work
        for _ in range(threads - 1):
            helper = threading.Thread(target=contextvars.copy_context().run, args=(work,))  # keeps `np.errstate`
            helper.start()
            helpers.append(helper)
    work()
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
    return [results[index] for index in range(len(items))]
