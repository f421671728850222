"""One scan's matches, kept for the other values of m.

Scanning for m = 1, 2 and 3 at once costs little more than for one. The counts are found again by
the signals' content, so a measure needs no change to share them, and cannot get another's.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xxhash

from .._typing import FloatArray, IntArray

SHARED_M = (1, 2, 3)
_MOST_BYTES = 2**25


class NotCounted(Exception):
    """These counts would need a scan of their own, and nobody has asked for them yet."""


@dataclass
class _Sharing:
    m: int
    known: dict[bytes, IntArray] = field(default_factory=dict)

    @property
    def n_bytes(self) -> int:
        return sum(counts.nbytes for counts in self.known.values())


_sharing: ContextVar[_Sharing | None] = ContextVar("sharing", default=None)


@contextmanager
def sharing_counts(m: int) -> Iterator[None]:
    """In this block, what has been counted for this m is known for the rest of ``SHARED_M``.

    Whatever else is asked for those raises :class:`NotCounted`.
    """
    token = _sharing.set(_Sharing(m))
    try:
        yield
    finally:
        _sharing.reset(token)


def refuse_ahead(m: int) -> None:
    """Raise NotCounted if this m is measured only because it was hoped to be cheap."""
    if (sharing := _sharing.get()) is not None and m != sharing.m:
        raise NotCounted


def shared_scan(
    signals: FloatArray,
    m: int,
    delay: int,
    tolerance: Any,
    scan_for_each: Callable[[], IntArray | None],
) -> IntArray | None:
    """The two counts for m on a last axis, or None if they have to be made in the usual way.

    ``scan_for_each`` gives those for all of ``SHARED_M``, or None if it cannot.
    """
    if (sharing := _sharing.get()) is None or not signals.size:
        return None
    digest = xxhash.xxh3_128(repr((signals.shape, delay)).encode() + np.array(tolerance).tobytes())
    digest.update(signals.data)
    if (counts := sharing.known.get(key := digest.digest())) is None:
        refuse_ahead(m)
        if sharing.n_bytes > _MOST_BYTES or (counts := scan_for_each()) is None:
            return None
        sharing.known[key] = counts
    first = 2 * SHARED_M.index(m)
    return counts[..., first : first + 2].copy()
