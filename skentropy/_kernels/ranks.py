"""Sorting, and the run of sorted values that each value matches.

Sorting takes longer than counting for a few hundred samples, and a comparison sort spends that time
on mispredicted branches. So values are dealt into as many equal buckets as there are values. Each
then finds its exact place by comparing itself with its few neighbours, eight values at a time. A
crowded bucket, as next to an artefact, is first dealt again on its own range.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._typing import FloatArray
from .jit import kernel
from .simd import as_bits, convert, largest, load, maximum, minimum, repeat, smallest, store

_WIDTH = 8
_CROWD = 24
# Room after the values, so that vectors can read past the last one.
PADDING = _CROWD + 2 * _WIDTH

Positions = NDArray[np.uint32]
# Positions are stored unsigned, which indexes faster, and widened for arithmetic.
signed: Any = np.int64


@kernel
def value_range(values: FloatArray) -> tuple[float, float]:
    """The least and the greatest value."""
    low = high = repeat(values[0], _WIDTH)
    whole = len(values) - len(values) % _WIDTH
    for start in range(0, whole, _WIDTH):
        lanes = load(values, start, _WIDTH)
        low, high = minimum(low, lanes), maximum(high, lanes)
    for index in range(whole, len(values)):
        low, high = minimum(low, values[index]), maximum(high, values[index])
    return smallest(low), largest(high)


@kernel
def _deal(
    values: FloatArray,
    tags: Positions,
    dealt: FloatArray,
    dealt_tags: Positions,
    buckets: Positions,
    ends: Positions,
) -> int:
    """Copy the values bucket by bucket, and return the fullest one's size, or 0 if all are equal.

    Afterwards ``ends[b]`` is where bucket b ends.
    """
    n = len(values)
    low, high = value_range(values)
    # Both ends are scaled into a range where their difference and its inverse are finite.
    magnitude = max(-low, high)
    shrink = 2.0**-600 if magnitude > 1e150 else 2.0**600 if magnitude < 1e-150 else 1.0
    low, high = low * shrink, high * shrink
    scale = (n - 0.5) / (high - low) if high > low else 0.0
    for index in range(n):
        buckets[index] = np.uint32((values[index] * shrink - low) * scale)
        ends[index] = 0
    for index in range(n):
        ends[buckets[index]] += 1
    fullest = start = np.uint32(0)
    for bucket in range(n):
        size = ends[bucket]
        ends[bucket] = start
        start = np.uint32(start + size)
        fullest = max(fullest, size)
    for index in range(n):
        place = ends[buckets[index]]
        ends[buckets[index]] = place + 1
        dealt[place] = values[index]
        dealt_tags[place] = tags[index]
    return signed(fullest) if high > low else 0


@kernel
def _thin_out(
    dealt: FloatArray,
    dealt_tags: Positions,
    spare: FloatArray,
    spare_tags: Positions,
    buckets: Positions,
    ends: Positions,
) -> None:
    """Deal crowded buckets again, until every one is small or holds one value only."""
    crowded = [(0, 0)][:0]
    first, stop = 0, len(dealt_tags)
    while True:
        start = first
        for bucket in range(stop - first):
            end = first + signed(ends[bucket])
            if end - start > _CROWD:
                crowded.append((start, end))
            start = end
        fullest = 0
        while fullest <= _CROWD:
            if not crowded:
                return
            first, stop = crowded.pop()
            for index in range(first, stop):
                spare[index], spare_tags[index] = dealt[index], dealt_tags[index]
            fullest = _deal(
                spare[first:stop],
                spare_tags[first:],
                dealt[first:],
                dealt_tags[first:],
                buckets,
                ends,
            )


@kernel
def sort_with_tags(values: FloatArray, tags: Positions) -> None:
    """Sort ``values[:len(tags)]`` and its tags in place, and fill its PADDING with inf."""
    n = len(tags)
    padded = np.empty(PADDING + n + PADDING)
    padded[:PADDING], padded[PADDING + n :] = -np.inf, np.inf
    dealt = padded[PADDING:]
    work = np.empty((3, n + _WIDTH), np.uint32)
    dealt_tags, places, ends = work[0, :n], work[1], work[2]
    reach = _deal(values[:n], tags, dealt, dealt_tags, places, ends)
    if reach > _CROWD:
        _thin_out(dealt, dealt_tags, values, tags, places, ends)
        reach = _CROWD
    for start in range(0, n, _WIDTH):
        own = load(dealt, start, _WIDTH)
        shift = repeat(0, _WIDTH)
        for distance in range(1, reach):
            shift += convert(load(dealt, start + distance, _WIDTH) < own, np.int64)
            shift -= convert(load(dealt, start - distance, _WIDTH) > own, np.int64)
        store(places, start, convert(shift + start, np.uint32))
    for index in range(n):
        place = np.uint32(places[index] + index % _WIDTH)
        values[place], tags[place] = dealt[index], dealt_tags[index]
    values[n:] = np.inf


@kernel
def match_ranges(ordered: FloatArray, n: int, tolerance: float) -> tuple[Positions, Positions]:
    """For each sorted value, the first position that it matches, and the one after the last.

    Rounding never reverses an order, so the values with ``abs(a - b) <= tolerance`` are one run.
    """
    bounds = np.empty((2, n + _WIDTH), np.uint32)
    starts, stops = bounds[0], bounds[1]
    known = 0  # what lies below this is not too large for any value from here on
    for first in range(0, n, _WIDTH):
        own = load(ordered, first, _WIDTH)
        stop = repeat(known, _WIDTH)
        position = known
        while position < n:
            for ahead in range(_WIDTH - 1):
                stop += convert(ordered[np.uint64(position + ahead)] - own <= tolerance, np.int64)
            last = ordered[np.uint64(position + _WIDTH - 1)] - own <= tolerance
            stop += convert(last, np.int64)
            position += _WIDTH
            if not as_bits(last):
                break
        store(stops, first, convert(stop, np.uint32))
        known = signed(stops[first + _WIDTH - 1])
    # Matching is symmetric: a value's run starts after all values whose runs stop at or before it.
    starts[:] = 0
    for index in range(n):
        starts[stops[index]] = index + 1
    latest = np.uint32(0)
    for index in range(n):
        latest = max(latest, starts[index])
        starts[index] = latest
    return starts, stops
