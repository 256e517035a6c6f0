"""The shrinking search, run against another program."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

from ..data.arguments import real_number
from ..errors import InputError
from .counterexample import Counterexample
from .harness import problem_judge, search
from .program import DeclinedError, Program

_PATIENCE = 10
"""Shrinking stops once hangs have cost this many seconds."""


def hunt(
    command: Sequence[str],
    *,
    cases: int,
    seed: int,
    timeout: float,
    tolerance: object,
    excess: object,
    open_ended: bool,
) -> tuple[Counterexample | None, int, int]:
    """Any counterexample, and how many problems the program answered and refused."""
    strategies = import_module(".strategies", __package__)  # first, since it explains a missing hypothesis
    from hypothesis import strategies as st

    program = Program(command, real_number(timeout, "timeout", lambda x: 0 < x <= 86400, "from above 0 to 86400"))
    judge, refusals = problem_judge(tolerance, excess), (DeclinedError,)
    problems = strategies.problems(open_ended=open_ended)
    try:
        program.start()  # a command that cannot start is the user's mistake, and no counterexample
        found = search(
            program, problems, judge, refusals, cases, seed, enough=lambda: program.seconds_hung >= _PATIENCE
        )
        if found is not None and not found.arguments:
            raise InputError("the program refused every problem, so nothing was checked")
        if found is not None and not (program.answered or program.refused):
            note = "No problem got a proper answer, so the fault may lie in the command or in the form of its output."
            found = replace(found, reason=f"{found.reason}\n{note}")
        elif found is not None and not program.seconds_hung:
            program.stop()
            again = search(program, st.just(found.arguments), judge, refusals, 1, seed, enough=lambda: True)
            if again is None or not again.arguments:
                note = "A fresh run does not fail on this problem alone, so earlier input or chance plays a part."
                found = replace(found, reason=f"{found.reason}\n{note}")
        return found, program.answered, program.refused
    finally:
        program.stop()
