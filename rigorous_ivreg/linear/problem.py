"""One least-squares problem: the design, the rows and the ridge, with the scalings that its passes agree on."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ..data.rows.source import Source
from ..data.rows.statistics import RowStatistics
from ..errors import InputError, located
from ..numerics.binary64 import HUGE, TINY
from ..numerics.exact import Number, exact_number
from ..terms.design import Design


@dataclass(frozen=True)
class Scaling:
    """The solver works with (y − `shift`) / 2**`outcome` and √w / 2**`weight` (proofs/solver.md, S1 and S6)."""

    shift: float
    outcome: int
    weight: int
    open_ended: bool

    @staticmethod
    def of(statistics: RowStatistics, intercept: bool) -> Scaling:
        least, greatest = statistics.least, statistics.greatest
        # Within a factor of two of each other, outcomes can be shifted with no rounding (Sterbenz's lemma).
        shift = 0.0
        if intercept and least > 0 and greatest <= 2 * least:
            shift = least
        elif intercept and greatest < 0 and least >= 2 * greatest:
            shift = greatest
        size = max(abs(least - shift), abs(greatest - shift)) or abs(shift)
        return Scaling(
            shift,
            min(max(math.frexp(size)[1], -1020), 1020),
            min(max(math.frexp(statistics.heaviest)[1] // 2, -400), 400),
            statistics.open_rows > 0 or statistics.counted < statistics.rows,
        )


@dataclass(frozen=True)
class Problem:
    """Minimise Σ wᵢ(yᵢ − Aᵢθ)² + ridge·‖θ‖², where the norm leaves out the intercept."""

    design: Design
    source: Source
    ridge: Number
    statistics: RowStatistics
    scaling: Scaling

    @staticmethod
    def checked(design: Design, source: Source, ridge: Any) -> Problem:
        """A problem from a user's arguments."""
        try:
            penalty = exact_number(ridge)
        except InputError as error:
            raise located("ridge", error) from None
        if not (penalty == 0 or TINY < penalty <= HUGE):
            raise InputError("ridge must be zero or a number from 2.3e-308 to 1.7e308")
        statistics = source.statistics(source.sample_size(design.size))
        needed = 1 if penalty else design.size
        if statistics.counted < needed:
            kind = "rows" if statistics.counted == statistics.rows else "rows of positive weight"
            remedy = "add rows, use fewer terms or set a ridge" if statistics.counted else "add rows"
            raise InputError(f"too few {kind}: {statistics.counted} for {design.size} parameters; {remedy}")
        return Problem(design, source, penalty, statistics, Scaling.of(statistics, design.intercept))

    @property
    def block_rows(self) -> int:
        """Rows in a block: enough to hide Python's overhead, and few enough to stay in cache."""
        return 4096 * min(max(48 // self.design.size, 1), 4) if self.design.size <= 256 else 2048

    @property
    def penalised(self) -> slice:
        """The parameters that the ridge acts on."""
        return slice(int(self.design.intercept), None if self.ridge else 0)
