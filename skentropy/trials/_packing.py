"""Many trials pickled as one array, which joblib hands to its workers once, as a memory map."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._sources import ArraySource, NonFiniteSample, TrialSource

_FEWEST_TRIALS = 4
_LEAST_BYTES = 2**20  # joblib's own threshold


class Packed(NamedTuple):
    """The samples of sources end to end, and all else that they hold. It unpickles as a list."""

    block: NDArray[Any]
    sources: Sequence[ArraySource]

    def __reduce__(self) -> tuple[Any, ...]:
        states = [{**vars(source), "_samples": None} for source in self.sources]
        return unpack, (self.block, states)


def pack(sources: Sequence[TrialSource]) -> Packed | None:
    """Move the sources' samples into one array, if they are many and all in memory."""
    arrays = [source for source in sources if type(source) is ArraySource]
    parts = [source._samples for source in arrays]
    if len(set(map(id, arrays))) < max(len(sources), _FEWEST_TRIALS):
        return None
    if len({part.dtype for part in parts}) > 1 or sum(part.nbytes for part in parts) < _LEAST_BYTES:
        return None
    block = _common_block(parts)
    del parts
    if block is None:
        block = _move_together(arrays)
    for source in arrays:
        # Checked and hashed here once, a trial that is in a worker's cache is not even read there.
        with suppress(NonFiniteSample):
            source.check()
        source.fingerprint()
    return Packed(block, arrays)


def _common_block(parts: Sequence[NDArray[Any]]) -> NDArray[Any] | None:
    """The array that these fill from end to end, if there is one."""
    whole = parts[0].base
    if type(whole) is not np.ndarray or whole.dtype != parts[0].dtype:
        return None
    edges = whole.ctypes.data + np.cumsum([0, *(part.nbytes for part in parts)])
    addresses = [*(part.ctypes.data for part in parts), whole.ctypes.data + whole.nbytes]
    is_in_order = all(each.flags.c_contiguous for each in [whole, *parts])
    return whole.reshape(-1) if is_in_order and edges.tolist() == addresses else None


def _move_together(sources: Sequence[ArraySource]) -> NDArray[Any]:
    size = sum(source._samples.size for source in sources)
    block, start = np.empty(size, sources[0]._samples.dtype), 0
    for source in sources:
        view = block[start : (start := start + source._samples.size)].reshape(source.shape)
        view[...] = source._samples
        source._samples = view
    return block


def unpack(block: NDArray[Any], states: Sequence[dict[str, Any]]) -> list[ArraySource]:
    sources, start, block = [], 0, np.asarray(block)
    for state in states:
        samples = block[start : (start := start + math.prod(state["shape"]))]
        sources.append(source := object.__new__(ArraySource))
        vars(source).update(state, _samples=samples.reshape(state["shape"]))
    return sources
