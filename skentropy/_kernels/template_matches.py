"""Counts of matching templates, 512 comparisons at a time.

Signals are laid out in words of 64 samples that overlap by m, so that each template lies within
one word. (With a delay, a word holds every delay-th sample.) All samples are sorted once, so those
that match a given sample are one run of the sorted order. For a block of eight words, a table holds
a bitset for each prefix of that order, and a row of the match matrix is the XOR of two of them.
Templates match where rows of consecutive samples match along a diagonal: a shift, an AND and a
popcount. The table takes 32 kB whatever the length, and the counts are exactly those of
``abs(a - b) <= tolerance``.
"""

import numpy as np
from numpy.typing import NDArray

from .._typing import FloatArray, IntArray
from .jit import inline, kernel
from .moments import row_moments
from .ranks import PADDING, Positions, match_ranges, signed, sort_with_tags
from .simd import aligned_empty, lane_numbers, load, popcount, repeat, store, where

_BITS = 64
_WORDS = 8
_BLOCK = _BITS * _WORDS
_FILL = 32
# Beyond these, words are mostly overlap or mostly empty, and the plain loop is faster.
_LARGEST_M = 32
_SHORTEST_RUN = 24

Bitsets = NDArray[np.uint64]


@inline
def _suits_bitsets(n_times: int, m: int, delay: int) -> bool:
    return m <= _LARGEST_M and n_times // delay >= m + _SHORTEST_RUN


@kernel
def _count_plainly(
    x: FloatArray, y: FloatArray, m: int, delay: int, tolerance: float, same: bool
) -> tuple[int, int]:
    n_templates = len(x) - m * delay
    longer = shorter = 0
    for i in range(n_templates):
        for j in range(i + 1 if same else 0, n_templates):
            # Two samples are compared without a branch, which is then rarely taken.
            last = (m - 1) * delay
            ends = max(abs(x[i] - y[j]), abs(x[i + last] - y[j + last]))
            if ends <= tolerance:
                lag = delay
                while lag < last and abs(x[i + lag] - y[j + lag]) <= tolerance:
                    lag += delay
                if lag >= last:
                    shorter += 1
                    longer += abs(x[i + m * delay] - y[j + m * delay]) <= tolerance
    return longer, shorter


@kernel
def _lay_out(n_times: int, m: int, delay: int) -> tuple[IntArray, IntArray]:
    """The first sample and the number of samples of each word of a signal."""
    words = np.empty((2, n_times // (_BITS - m) + delay), np.int64)
    count = 0
    for phase in range(delay):
        run = (n_times - phase + delay - 1) // delay
        for start in range(0, run - m, _BITS - m):
            words[0, count], words[1, count] = phase + start * delay, min(_BITS, run - start)
            count += 1
    return words[0, :count], words[1, :count]


@kernel
def _index(
    signals: FloatArray, firsts: IntArray, sizes: IntArray, delay: int, tolerance: float
) -> tuple[Positions, Positions, Positions, Positions]:
    """Sort the samples of all words.

    A sample's slot is 64 × its word + its bit. Returns the run that each slot matches, as pairs of
    positions; the slot at each position; and each block's positions in order, with their count.
    """
    n = len(signals) * sizes.sum()
    n_blocks = (len(signals) * len(sizes) + _WORDS - 1) // _WORDS
    values, slots = np.empty(n + PADDING), np.empty(n, np.uint32)
    filled = word_end = 0
    for signal in signals:
        for word in range(len(sizes)):
            # A word ends at the top bit, where a match that cannot be extended is shifted out.
            word_end += _BITS
            size, samples = sizes[word], signal[firsts[word] :]
            own_values, own_slots = values[filled:], slots[filled:]
            for k in range(size):
                own_values[k] = samples[np.uint64(k * delay)]
                own_slots[k] = word_end - size + k
            filled += size
    sort_with_tags(values, slots)
    starts, stops = match_ranges(values, n, tolerance)
    runs = np.empty(2 * n_blocks * _BLOCK, np.uint32)
    members, counts = np.empty(n_blocks * _BLOCK, np.uint32), np.zeros(n_blocks, np.uint32)
    for position in range(n):
        slot = np.int64(slots[position])
        runs[np.uint64(2 * slot)], runs[np.uint64(2 * slot + 1)] = starts[position], stops[position]
        block = np.uint64(slot // _BLOCK)
        members[np.uint64(np.int64(block) * _BLOCK + counts[block])] = position
        counts[block] += 1
    return runs, slots, members, counts


@kernel
def _fill_block(
    members: Positions, slots: Positions, prefixes: Bitsets, rows: NDArray[np.uint16]
) -> None:
    """Make ``prefixes[rows[p]]`` the set of the block's samples that sort before position p."""
    prefix = repeat(np.uint64(0), _WORDS)
    word_starts = lane_numbers(prefix) * _BITS
    filled = 0
    for count in range(len(members) + 1):
        store(prefixes, count * _WORDS, prefix)
        last = len(slots)
        if count < len(members):
            last = signed(members[count])
            bit = slots[members[count]] % _BLOCK - word_starts
            prefix |= where(bit < _BITS, 1 << (bit & (_BITS - 1)), 0)
        row = repeat(np.uint16(count * _WORDS), _FILL)
        # Writing too far is harmless, since the next row overwrites it.
        store(rows, filled, row)
        for position in range(filled + _FILL, last + 1, _FILL):
            store(rows, position, row)
        filled = last + 1


@kernel
def _scan(
    runs: Positions,
    sizes: IntArray,
    first_word: int,
    m: int,
    prefixes: Bitsets,
    rows: NDArray[np.uint16],
    state: Bitsets,
    counts: Bitsets,
) -> None:
    """Count the matches of some words' templates in each word of the block.

    ``counts`` receives eight counts for length m + 1, then eight for length m.
    """
    nothing = repeat(np.uint64(0), _WORDS)
    longer = shorter = nothing
    for word in range(len(sizes)):
        end = (first_word + word + 1) * _BITS
        own = runs[2 * (end - sizes[word]) : 2 * end]
        # Where a match of one, two or three samples would continue.
        one = two = three = nothing
        if m > 3:
            for length in range(m):
                store(state, length * _WORDS, nothing)
        for k in range(sizes[word]):
            start, stop = rows[own[np.uint64(2 * k)]], rows[own[np.uint64(2 * k + 1)]]
            row = load(prefixes, start, _WORDS) ^ load(prefixes, stop, _WORDS)
            if m <= 3:
                matched = two if m == 2 else one if m == 1 else three
                one, two, three = row << 1, (one & row) << 1, (two & row) << 1
            else:
                extended = row
                for length in range(m):
                    matched = load(state, length * _WORDS, _WORDS)
                    store(state, length * _WORDS, extended << 1)
                    extended = matched & row
            shorter += popcount(matched)
            longer += popcount(matched & row)
    store(counts, 0, longer)
    store(counts, _WORDS, shorter)


@kernel
def count_self_matches(signals: FloatArray, m: int, delay: int, tolerances: FloatArray) -> IntArray:
    """For each row, the pairs of templates that match at length m + 1 and at length m.

    Returns ``(2, n_signals)``. A row whose tolerance is NaN has no matches.
    """
    n_signals, n_times = signals.shape
    result = np.zeros((2, n_signals), np.int64)
    firsts, sizes = _lay_out(n_times, min(m, _LARGEST_M), delay)
    prefixes = aligned_empty((_BLOCK + 1) * _WORDS, np.uint64)
    rows = np.empty(sizes.sum() + _FILL + 1, np.uint16)
    state, counts = np.empty(_LARGEST_M * _WORDS, np.uint64), np.empty(2 * _WORDS, np.uint64)
    for i in range(n_signals):
        if np.isnan(tolerances[i]):
            continue
        if not _suits_bitsets(n_times, m, delay):
            x = signals[i]
            result[0, i], result[1, i] = _count_plainly(x, x, m, delay, tolerances[i], True)
            continue
        runs, slots, members, n_members = _index(
            signals[i : i + 1], firsts, sizes, delay, tolerances[i]
        )
        for block in range(len(n_members)):
            _fill_block(members[block * _BLOCK :][: n_members[block]], slots, prefixes, rows)
            # Ordered pairs: those within the block are met both ways round, later ones only once.
            own, later = block * _WORDS, (block + 1) * _WORDS
            for first, stop, weight in ((own, later, 1), (later, max(later, len(sizes)), 2)):
                _scan(runs, sizes[first:stop], first, m, prefixes, rows, state, counts)
                for word in range(_WORDS):
                    result[0, i] += weight * np.int64(counts[word])
                    result[1, i] += weight * np.int64(counts[_WORDS + word])
        for length in range(2):
            result[length, i] = (result[length, i] - (n_times - m * delay)) // 2
    return result


@kernel
def count_one_signal(
    signal: FloatArray, m: int, delay: int, r: float, is_absolute: bool, ddof: int
) -> tuple[int, int, float]:
    """The two counts and the tolerance of one row, in one call. NaN or inf gives no matches."""
    moments = row_moments(signal, ddof)
    tolerance = moments[1]
    tolerance[0] = r if is_absolute and np.isfinite(moments[0, 0]) else r * tolerance[0]
    counts = count_self_matches(signal, m, delay, tolerance)
    return counts[0, 0], counts[1, 0], tolerance[0]


@kernel
def count_cross_matches(groups: FloatArray, m: int, delay: int, tolerance: float) -> IntArray:
    """For ``(n_groups, n_signals, n_times)``, the matches between each two signals of a group.

    Returns ``(2, n_groups, n_pairs)``: lengths m + 1 and m, with pairs in squareform order.
    """
    n_groups, n_signals, n_times = groups.shape
    result = np.zeros((2, n_groups, n_signals * (n_signals - 1) // 2), np.int64)
    firsts, sizes = _lay_out(n_times, min(m, _LARGEST_M), delay)
    prefixes = aligned_empty((_BLOCK + 1) * _WORDS, np.uint64)
    rows = np.empty(n_signals * sizes.sum() + _FILL + 1, np.uint16)
    state, counts = np.empty(_LARGEST_M * _WORDS, np.uint64), np.empty(2 * _WORDS, np.uint64)
    for group in range(n_groups):
        signals = groups[group]
        if not _suits_bitsets(n_times, m, delay):
            for a in range(n_signals):
                for b in range(a + 1, n_signals):
                    found = _count_plainly(signals[a], signals[b], m, delay, tolerance, False)
                    pair = _pair(a, b, n_signals)
                    result[0, group, pair], result[1, group, pair] = found
            continue
        runs, slots, members, n_members = _index(signals, firsts, sizes, delay, tolerance)
        for block in range(len(n_members)):
            owners = np.arange(block * _WORDS, (block + 1) * _WORDS) // len(sizes)
            if owners[0] == n_signals - 1:
                break
            _fill_block(members[block * _BLOCK :][: n_members[block]], slots, prefixes, rows)
            for b in range(owners[0] + 1, n_signals):
                _scan(runs, sizes, b * len(sizes), m, prefixes, rows, state, counts)
                for word in range(_WORDS):
                    if owners[word] < b:
                        pair = _pair(owners[word], b, n_signals)
                        result[0, group, pair] += np.int64(counts[word])
                        result[1, group, pair] += np.int64(counts[_WORDS + word])
    return result


@inline
def _pair(a: int, b: int, n_signals: int) -> int:
    return a * (2 * n_signals - a - 1) // 2 + b - a - 1
