"""Counts of matching templates in long signals, comparing only those that can match.

All samples are sorted once, so that those that match a given one are a run of ranks. The templates
are dealt into strips by their first sample, and ordered within a strip by their second. Each 512 in
a row are then a small cell of the plane of these two, and each 64 a smaller group. In each sample
of a template, a group's runs either miss a cell's ranks, so that nothing matches, or all cover
them, so that there is nothing to compare, or cut through them. For this last case a table holds the
cell's members below each rank as a bitset: those that match in the sample are the XOR of two rows,
and those that match in all are an AND. The counts are exactly those of ``abs(a - b) <= tolerance``.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import xxhash
from numpy.typing import NDArray

from .._memo import memo
from .._typing import FloatArray, IntArray
from .jit import inline, kernel
from .monitor import interrupted
from .ranks import PADDING, Positions, match_ranges, signed
from .simd import aligned_empty, count_bits, load, popcount, repeat, store, total
from .watching import watched

_WORDS = 8
_GROUP = 64
_CELL = _GROUP * _WORDS
_TABLE = (_CELL + 1) * _WORDS
# A sample's own rank, the first rank that it matches, and the one after the last.
_RANK, _START, _STOP = range(3)
_LEAST, _GREATEST = range(2)

Bitsets = NDArray[np.uint64]


class _Templates(NamedTuple):
    """A signal's templates in the order of the cells, and the extremes of each group and cell."""

    samples: Positions  # (m + 1, 3, n_templates)
    groups: Positions  # (n_groups, m + 1, 3, 2)
    cells: Positions


class _Tables(NamedTuple):
    """For each sample of a template: the ranks in a cell, and its members below each of them."""

    present: Bitsets  # a bit for each rank
    earlier: NDArray[np.uint16]  # the number of bits in all earlier words
    members: Bitsets


def count_in_cells(
    x: FloatArray, y: FloatArray | None, m: int, delay: int, tolerance: float
) -> tuple[int, int]:
    """The pairs of templates that match at length m + 1 and m: within x, or between x and y."""
    # Large arrays come from NumPy, which asks the system for large pages.
    joined = x if y is None else np.concatenate([x, y])
    n, n_templates = len(joined), len(x) - m * delay
    times = _sorting_order(x) if y is None else np.argsort(joined)
    ordered = np.empty(n + PADDING)
    ordered[:n], ordered[n:] = joined[times], np.inf
    starts, stops = match_ranges(ordered, n, tolerance)
    samples = np.empty((n, 3), np.uint32)
    samples[times, _RANK] = np.arange(n, dtype=np.uint32)
    _add_runs(samples, starts, stops)
    sides = [
        _arrange(samples, times, first, n_templates, m, delay) for first in range(0, n, len(x))
    ]
    tables = _Tables(
        np.zeros((m + 1, n // 64 + 1), np.uint64),
        np.empty((m + 1, n // 64 + 1), np.uint16),
        aligned_empty((m + 1) * _TABLE + _GROUP * _WORDS, np.uint64),
    )
    arguments = sides[0], sides[-1], y is None, tables
    return watched(_count, *arguments, n_signals=1, seconds=1e-11 * m * n * n)


def _sorting_order(x: FloatArray) -> IntArray:
    """``argsort(x)``, which serves every m and r. Like a signal, it is kept from its second use."""
    if not memo.limit:
        return np.argsort(x)
    key = "order", xxhash.xxh3_128_digest(np.ascontiguousarray(x).data)
    if isinstance(known := memo.get(key), np.ndarray):
        return known.astype(np.int64)
    order = np.argsort(x)
    if known is None:
        memo.put(key, True)
    else:
        memo.put(key, kept := order.astype(np.uint32), kept.nbytes)
    return order


def _arrange(
    samples: Positions, times: Any, first: int, n_templates: int, m: int, delay: int
) -> _Templates:
    """The templates that start from ``first`` on. ``times`` has the sample at each rank."""
    # Four times as many strips as cells in a strip was quickest, for noise and for smooth signals.
    width = math.ceil(math.sqrt(n_templates / _CELL) / 2) * _CELL
    strips, order = np.empty((2, n_templates), np.uint32)
    _deal(times, first, delay, width, strips, order)
    arranged = np.empty((m + 1, 3, n_templates), np.uint32)
    _gather(samples, order, delay, arranged)
    extremes = [
        extreme.reduceat(arranged, np.arange(0, n_templates, _GROUP), axis=2)
        for extreme in (np.minimum, np.maximum)
    ]
    groups = np.ascontiguousarray(np.stack(extremes).transpose(3, 1, 2, 0))
    edges = np.arange(0, len(groups), _WORDS)
    cells = np.minimum.reduceat(groups, edges)
    cells[..., _GREATEST] = np.maximum.reduceat(groups[..., _GREATEST], edges)
    return _Templates(arranged, groups, cells)


@kernel
def _add_runs(samples: Positions, starts: Positions, stops: Positions) -> None:
    for t in range(len(samples)):
        samples[t, _START], samples[t, _STOP] = starts[samples[t, _RANK]], stops[samples[t, _RANK]]


@kernel
def _deal(
    times: Any, first: int, delay: int, width: int, strips: Positions, order: Positions
) -> None:
    """Fill ``order`` with the templates' times, in strips sorted by the second sample."""
    n_templates, strip, room = len(order), 0, width
    for time in times:
        if 0 <= time - first < n_templates:
            strips[time - first] = strip
            strip, room = (strip, room - 1) if room > 1 else (strip + 1, width)
    filled = np.empty(strip + 1, np.int64)
    for strip in range(len(filled)):
        filled[strip] = strip * width
    for time in times:
        if 0 <= time - delay - first < n_templates:
            strip = signed(strips[time - delay - first])
            order[filled[strip]] = time - delay
            filled[strip] += 1


@kernel
def _gather(samples: Positions, order: Positions, delay: int, arranged: Positions) -> None:
    for place in range(len(order)):
        for k in range(len(arranged)):
            for kind in range(3):
                arranged[k, kind, place] = samples[np.uint64(order[place] + k * delay), kind]


@inline
def _n_below(tables: _Tables, k: int, rank: Any) -> int:
    """The number of the cell's members whose sample k is below this rank."""
    word, one = np.uint64(rank) >> np.uint64(6), np.uint64(1)
    lower = tables.present[k, word] & (one << (np.uint64(rank) & np.uint64(63))) - one
    return signed(tables.earlier[k, word]) + count_bits(lower)


@kernel
def _fill(tables: _Tables, k: int, ranks: Positions, least: int, greatest: int) -> None:
    """Make the tables of sample k, from the members' ranks in it and their extremes."""
    present, earlier, members = tables.present[k], tables.earlier[k], tables.members[k * _TABLE :]
    for rank in ranks:
        present[signed(rank) >> 6] |= np.uint64(1) << np.uint64(rank & 63)
    first, stop, count = least >> 6, (greatest >> 6) + 1, 0
    before, after = earlier[:first], earlier[stop:]
    for word in range(len(before)):
        before[word] = 0
    for word in range(first, stop):
        earlier[np.uint64(word)] = count
        count += count_bits(present[np.uint64(word)])
    for word in range(len(after)):
        after[word] = count
    below = repeat(np.uint64(0), _WORDS)
    for at in range(0, _TABLE, _WORDS):
        store(members, at, below)
    for member in range(len(ranks)):
        row = _n_below(tables, k, ranks[member]) + 1
        members[row * _WORDS + (member >> 6)] = np.uint64(1) << np.uint64(member & 63)
    for at in range(0, _TABLE, _WORDS):
        below |= load(members, at, _WORDS)
        store(members, at, below)


@inline
def _misses(runs: Positions, i: int, cells: Positions, cell: int, m: int) -> bool:
    """Whether group or cell i of ``runs`` is too far from the cell to match it at length m."""
    missed = False
    for k in range(m):
        missed |= runs[i, k, _START, _LEAST] > cells[cell, k, _RANK, _GREATEST]
        missed |= runs[i, k, _STOP, _GREATEST] <= cells[cell, k, _RANK, _LEAST]
    return missed


@inline
def _covers(runs: Positions, i: int, cells: Positions, cell: int, k: int) -> bool:
    """Whether all of group i of ``runs`` match all of the cell in sample k."""
    reaches_down = runs[i, k, _START, _GREATEST] <= cells[cell, k, _RANK, _LEAST]
    return reaches_down & (runs[i, k, _STOP, _LEAST] > cells[cell, k, _RANK, _GREATEST])


@inline
def _compare(
    others: _Templates, group: int, own: _Templates, cell: int, tables: _Tables
) -> tuple[int, int]:
    """The matches between a group and the cell that the tables are made for."""
    samples, m, first = others.samples, len(others.samples) - 1, group * _GROUP
    size = min(_GROUP, samples.shape[2] - first)
    longer = shorter = size * min(_CELL, own.samples.shape[2] - cell * _CELL)
    kept, is_cut = (m + 1) * _TABLE, False  # where each template's matches so far are kept
    for k in range(m + 1):
        shorter = longer
        if _covers(others.groups, group, own.cells, cell, k):
            continue
        n_matches, counts = 0, repeat(np.uint64(0), _WORDS)
        for i in range(size):
            start = _n_below(tables, k, samples[k, _START, np.uint64(first + i)])
            stop = _n_below(tables, k, samples[k, _STOP, np.uint64(first + i)])
            if k == m and not is_cut:
                n_matches += stop - start
                continue
            matched = load(tables.members, k * _TABLE + start * _WORDS, _WORDS)
            matched ^= load(tables.members, k * _TABLE + stop * _WORDS, _WORDS)
            if is_cut:
                matched &= load(tables.members, kept + i * _WORDS, _WORDS)
            store(tables.members, kept + i * _WORDS, matched)
            counts += popcount(matched)
        longer, is_cut = n_matches + signed(total(counts)), True
        if not longer and k < m:
            return 0, 0
    return longer, shorter


@kernel
def _count(
    own: _Templates, others: _Templates, same: bool, tables: _Tables, monitor: FloatArray
) -> tuple[int, int]:
    m, n_cells, n_templates = len(own.samples) - 1, len(own.cells), own.samples.shape[2]
    # Within one signal, pairs are counted both ways round, and each template matches itself.
    longer = shorter = -n_templates if same else 0
    for cell in range(n_cells):
        for k in range(m + 1):
            least, greatest = own.cells[cell, k, _RANK, 0], own.cells[cell, k, _RANK, 1]
            ranks = own.samples[k, _RANK][cell * _CELL : (cell + 1) * _CELL]
            _fill(tables, k, ranks, signed(least), signed(greatest))
        for near in range(cell if same else 0, n_cells):
            if _misses(others.cells, near, own.cells, cell, m):
                continue
            weight = 2 if same and near > cell else 1
            for group in range(near * _WORDS, min((near + 1) * _WORDS, len(others.groups))):
                if not _misses(others.groups, group, own.cells, cell, m):
                    found = _compare(others, group, own, cell, tables)
                    longer, shorter = longer + weight * found[0], shorter + weight * found[1]
        for k in range(m + 1):
            for place in range(cell * _CELL, min((cell + 1) * _CELL, n_templates)):
                tables.present[k, signed(own.samples[k, _RANK, place]) >> 6] = 0
        if interrupted(monitor, 1 / n_cells):
            break
    return (longer // 2, shorter // 2) if same else (longer, shorter)
