"""Rows in partitions on Dask's workers."""

from __future__ import annotations

import hashlib
import itertools
import pickle
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import dask
import numpy as np

from ..data.coding.predictors import Coding
from ..data.coding.wanted import Wanted
from ..data.rows.block import Block
from ..data.rows.fingerprint import CHANGED, Fingerprint
from ..data.rows.source import Source, merge_pairwise
from ..data.rows.stream import read_block
from ..errors import CertificationError, InputError, located
from ..numerics.environment import require_ieee_blas
from .transport import packed

T = TypeVar("T")


class _Summary(NamedTuple):
    """A packed result, or None for no rows; a hash of the rows; and what the partitions say of their reading."""

    result: bytes | None
    digest: bytes
    account: Any


class DaskSource(Source):
    """Each partition is, or is a delayed, iterable of (X, y, weights). Tasks are pure, so Dask may repeat them.

    A partition's `account`, if it has one after a pass, is added up and given to `on_first_pass`.
    """

    def __init__(
        self,
        partitions: Sequence[Any],
        client: Any,
        coding: Coding | None = None,
        on_first_pass: Callable[[Any], None] | None = None,
        wanted: Wanted | None = None,
    ) -> None:
        self._partitions, self._client, self._on_first_pass = partitions, client, on_first_pass
        self._digest: bytes | None = None
        learnt = (self._compute(dask.delayed(partial(_first_coding, wanted))(partition)) for partition in partitions)
        if (coding := coding or next(filter(None, learnt), None)) is None:
            raise InputError("too few rows: the partitions hold none")
        self.coding: Coding = coding

    def sample_size(self, parameters: int) -> int:
        return max(32, 4 * parameters)

    def reduce(self, work: Callable[[Block], T], merge: Callable[[T, T], T], rows: int) -> T:
        job, combine = dask.delayed(packed((work, merge, rows, self.coding))), dask.delayed(_combine)
        leaves = (dask.delayed(_summarise)(job, partition, k) for k, partition in enumerate(self._partitions))
        total = self._compute(merge_pairwise(leaves, partial(combine, packed(merge))))
        if self._digest is None and self._on_first_pass is not None:
            self._on_first_pass(total.account)
        self._digest = self._digest or total.digest
        if total.digest != self._digest:
            raise InputError(CHANGED)
        if total.result is None:
            raise InputError("too few rows: the partitions hold none")
        result: T = pickle.loads(total.result)
        return result

    def _compute(self, task: Any) -> Any:
        try:
            return dask.compute(task, scheduler=self._client)[0]
        except Exception as error:
            if type(error).__module__.startswith("distributed"):
                raise CertificationError(f"the cluster did not finish a pass: {error!r}") from error
            raise


def _first_coding(wanted: Wanted | None, partition: Iterable[Any]) -> Coding | None:
    require_ieee_blas()
    return next((read_block(item, None, wanted)[0] for item in partition if len(item[1])), None)


def _summarise(job: bytes, partition: Iterable[Any], number: int) -> _Summary:
    """Each task tests the floating-point state of the thread that it runs in."""
    require_ieee_blas()
    work, merge, rows, coding = pickle.loads(job)
    fingerprint = Fingerprint()
    try:
        blocks = (fingerprint.add(read_block(item, coding)[1]) for item in partition if len(item[1]))
        pieces = (piece for block in blocks for piece in block.pieces(rows))
        with np.errstate(all="ignore"):
            # None stands for no rows, so that an empty partition has a result too.
            result = merge_pairwise(itertools.chain(map(work, pieces), [None]), partial(_either, merge))
    except InputError as error:
        raise error if hasattr(partition, "account") else located(f"partition {number}", error) from None
    digest = hashlib.sha256(repr(sorted(fingerprint.digest().items(), key=str)).encode()).digest()
    return _Summary(None if result is None else packed(result), digest, getattr(partition, "account", None))


def _combine(merge: bytes, first: _Summary, second: _Summary) -> _Summary:
    require_ieee_blas()

    def merged(a: bytes, b: bytes) -> bytes:
        with np.errstate(all="ignore"):
            return packed(pickle.loads(merge)(pickle.loads(a), pickle.loads(b)))

    digest = hashlib.sha256(first.digest + second.digest).digest()
    account = None if first.account is None else first.account + second.account
    return _Summary(_either(merged, first.result, second.result), digest, account)


def _either(merge: Callable[[T, T], T], first: T | None, second: T | None) -> T | None:
    return second if first is None else first if second is None else merge(first, second)
