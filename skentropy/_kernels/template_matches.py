"""Counts of matching templates, 512 comparisons at a time.

Signals are laid out in words of 64 samples that overlap by m, so that each template lies within
one word. (With a delay, a word holds every delay-th sample.) For a block of eight words,
``match_rows.py`` gives each row of the match matrix as a bitset. Templates match where the rows of
consecutive samples match along a diagonal: a shift, an AND and a popcount. The counts are exactly
those of ``abs(a - b) <= tolerance``.

Every pair is visited, so long signals are better served by ``match_cells.py``. So are those with
many rows in doubt, as when the tolerance is a multiple of the data's step: their count is −1.

With ``EACH_M`` in place of m, one scan gives the two counts for each of m = 1, 2 and 3.
"""

from typing import NamedTuple

import numpy as np

from .._typing import FloatArray, IntArray
from .jit import any_bool, any_int, inline, kernel, kernel_with
from .match_rows import (
    BITS,
    TABLE_SIZE,
    WORDS,
    Bitsets,
    Digits,
    fill_table,
    match_row,
    write_digits,
)
from .moments import row_moments
from .monitor import interrupted
from .simd import aligned_empty, load, popcount, reinterpret, repeat, store, total

EACH_M, _LARGEST_OF_EACH = 0, 3
_MOST_COUNTS = 2 * _LARGEST_OF_EACH
_GIVEN_UP = -1
# Comparing so many words for each sample costs about as much as the way of long signals.
_DOUBTS_PER_SAMPLE = 24
# Beyond these, words are mostly overlap or mostly empty, and the plain loop is faster.
_LARGEST_M = 32
_SHORTEST_RUN = 24
_MOST_PLAIN_TEMPLATES = 1024


class _Words(NamedTuple):
    """Signals in words, and room for counting. A sample's slot is 64 × its word + its bit."""

    firsts: IntArray  # each word's first sample, in the signals end to end
    sizes: IntArray
    owned: IntArray  # the bits of its samples that the word before does not hold too
    values: FloatArray
    digits: Digits
    table: Bitsets
    state: Bitsets
    counts: Bitsets


@inline
def _largest(m: int) -> int:
    return _LARGEST_OF_EACH if m == EACH_M else m


@inline
def _n_counts(m: int) -> int:
    return _MOST_COUNTS if m == EACH_M else 2


@inline
def _suits_bitsets(n_times: int, m: int, delay: int) -> bool:
    return m <= _LARGEST_M and n_times // delay >= _largest(m) + _SHORTEST_RUN


@kernel
def _count_plainly(
    x: FloatArray, y: FloatArray, m: int, delay: int, tolerance: float, same: bool
) -> tuple[int, int]:
    n_templates = len(x) - m * delay
    if n_templates > _MOST_PLAIN_TEMPLATES or m == EACH_M:
        return _GIVEN_UP, _GIVEN_UP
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
def _lay_out(n_signals: int, n_times: int, m: int, delay: int) -> _Words:
    m = min(_largest(m), _LARGEST_M)
    most = n_signals * (n_times // (BITS - m) + delay)
    spans, count = np.empty(3 * most + WORDS, np.int64), 0
    firsts, sizes, owned = spans[:most], spans[most:], spans[2 * most :]
    for signal in range(n_signals):
        for phase in range(delay):
            run = (n_times - phase + delay - 1) // delay
            for start in range(0, run - m, BITS - m):
                firsts[count] = signal * n_times + phase + start * delay
                sizes[count] = min(BITS, run - start)
                owned[count] = -1 << BITS - sizes[count] + m if start else -1
                count += 1
    bitsets = aligned_empty(TABLE_SIZE + (_LARGEST_M + _MOST_COUNTS) * WORDS, np.uint64)
    state, counts = bitsets[TABLE_SIZE:], bitsets[-_MOST_COUNTS * WORDS :]
    values, digits = np.empty(count * BITS), np.empty((3, count * BITS), np.uint16)
    return _Words(firsts[:count], sizes[:count], owned, values, digits, bitsets, state, counts)


@kernel
def _enter(words: _Words, samples: FloatArray, delay: int, tolerance: float) -> int:
    """Put signals, end to end, into their words. Returns what ``write_digits`` does."""
    for word in range(len(words.sizes)):
        # A word ends at the top bit, where a match that cannot be extended is shifted out.
        size = words.sizes[word]
        own, slots = samples[words.firsts[word] :], words.values[(word + 1) * BITS - size :]
        unused = words.values[word * BITS :]
        for k in range(BITS - size):
            unused[k] = samples[0]
        if delay == 1:  # apart, so that it is vectorised
            for k in range(size):
                slots[k] = own[k]
        else:
            for k in range(size):
                slots[k] = own[k * delay]
    return write_digits(words.values, len(words.sizes) * BITS, tolerance, words.digits)


@kernel_with(forceinline=True)
def _scan_for(words: _Words, block: int, first: int, stop: int, m: int, tolerance: float) -> int:
    """Count the matches of the templates in words ``first`` to ``stop`` in each word of a block.

    ``words.counts`` receives eight counts for length m + 1, then eight for length m. Returns the
    number of words that were in doubt.
    """
    _, sizes, _, values, digits, table, state, counts = words
    nothing = repeat(np.uint64(0), WORDS)
    longer = shorter = nothing
    n_doubts = 0
    for word in range(first, stop):
        # Where a match of one, two or three samples would continue.
        one = two = three = nothing
        if m > 3:
            for length in range(m):
                store(state, length * WORDS, nothing)
        for slot in range((word + 1) * BITS - sizes[word], (word + 1) * BITS):
            row, n_compared = match_row(table, digits, values, block, np.uint64(slot), tolerance)
            n_doubts += n_compared
            if m <= 3:
                matched = two if m == 2 else one if m == 1 else three
                one, two, three = row << 1, (one & row) << 1, (two & row) << 1
            else:
                extended = row
                for length in range(m):
                    matched = load(state, length * WORDS, WORDS)
                    store(state, length * WORDS, extended << 1)
                    extended = matched & row
            shorter += popcount(matched)
            longer += popcount(matched & row)
    store(counts, 0, longer)
    store(counts, WORDS, shorter)
    return n_doubts


@kernel_with(forceinline=True)
def _scan_for_each(words: _Words, block: int, first: int, stop: int, tolerance: float) -> int:
    """The same for ``EACH_M``.

    A short template may lie in two words. It counts in the one that owns its last sample.
    """
    _, sizes, owned, values, digits, table, _, counts = words
    columns = reinterpret(load(owned, block, WORDS), np.uint64)
    nothing = repeat(np.uint64(0), WORDS)
    longer_1 = shorter_1 = longer_2 = shorter_2 = longer_3 = shorter_3 = nothing
    n_doubts = 0
    for word in range(first, stop):
        one = two = three = nothing
        rows = owned[word] >> BITS - sizes[word]
        for slot in range((word + 1) * BITS - sizes[word], (word + 1) * BITS):
            row, n_compared = match_row(table, digits, values, block, np.uint64(slot), tolerance)
            n_doubts += n_compared
            if rows & 1:
                shorter_1 += popcount(one & columns)
                longer_1 += popcount(one & columns & row)
                shorter_2 += popcount(two & columns)
                longer_2 += popcount(two & columns & row)
                shorter_3 += popcount(three)
                longer_3 += popcount(three & row)
            one, two, three, rows = row << 1, (one & row) << 1, (two & row) << 1, rows >> 1
    for k, sums in enumerate((longer_1, shorter_1, longer_2, shorter_2, longer_3, shorter_3)):
        store(counts, k * WORDS, sums)
    return n_doubts


@kernel
def _scan(words: _Words, block: int, first: int, stop: int, m: int, tolerance: float) -> int:
    """Either, with a loop of its own compiled for each usual m."""
    if m == EACH_M:
        return _scan_for_each(words, block, first, stop, tolerance)
    if m == 1:
        return _scan_for(words, block, first, stop, any_int(1), tolerance)
    if m == 2:
        return _scan_for(words, block, first, stop, any_int(2), tolerance)
    if m == 3:
        return _scan_for(words, block, first, stop, any_int(3), tolerance)
    return _scan_for(words, block, first, stop, max(m, 4), tolerance)


@kernel
def _count_within(
    words: _Words, x: FloatArray, m: int, delay: int, tolerance: float, result: IntArray
) -> None:
    """Write the counts in ``result``, which holds zeros."""
    if np.isnan(tolerance):
        return
    if not _suits_bitsets(len(x), m, delay):
        result[0], result[1] = _count_plainly(x, x, m, delay, tolerance, any_bool(True))
        return
    n_cells, n_words = _enter(words, x, delay, tolerance), len(words.sizes)
    n_doubts = 0
    for block in range(0, n_words, WORDS):
        fill_table(words.digits, words.sizes, block, n_cells, words.table)
        # Ordered pairs: those within the block are met both ways round, later ones only once.
        later = min(block + WORDS, n_words)
        for weight in range(1, 3):
            first, stop = (block, later) if weight == 1 else (later, n_words)
            n_doubts += _scan(words, block, first, stop, m, tolerance)
            for k in range(len(result)):
                result[k] += weight * np.int64(total(load(words.counts, k * WORDS, WORDS)))
        if n_doubts > _DOUBTS_PER_SAMPLE * len(x):
            result[0] = result[1] = _GIVEN_UP
            return
    for k in range(len(result)):
        n_templates = len(x) - (k // 2 + 1 if m == EACH_M else m) * delay  # each matched itself
        result[k] = (result[k] - n_templates) // 2


@kernel
def count_self_matches(
    signals: FloatArray, m: int, delay: int, tolerances: FloatArray, monitor: FloatArray
) -> IntArray:
    """For each row, the pairs of templates that match at length m + 1 and at length m.

    Returns ``(n_signals, 2)``. A row whose tolerance is NaN has no matches.
    """
    result = np.zeros((len(signals), _n_counts(m)), np.int64)
    words = _lay_out(any_int(1), signals.shape[1], m, delay)
    for i in range(len(signals)):
        _count_within(words, signals[i], m, delay, tolerances[i], result[i])
        if interrupted(monitor, 1.0):
            break
    return result


@kernel
def count_one_signal(
    signal: FloatArray, m: int, delay: int, r: float, is_absolute: bool, ddof: int
) -> tuple[int, int, float]:
    """The two counts and the tolerance of one row, in one call. NaN or inf gives no matches."""
    moments = row_moments(signal, ddof)
    tolerance = r if is_absolute and np.isfinite(moments[0, 0]) else r * moments[1, 0]
    words, counts = _lay_out(any_int(1), signal.shape[1], m, delay), np.zeros(2, np.int64)
    _count_within(words, signal[0], m, delay, tolerance, counts)
    return counts[0], counts[1], tolerance


@kernel
def _count_between(
    words: _Words,
    signals: FloatArray,
    m: int,
    delay: int,
    tolerance: float,
    result: IntArray,
    monitor: FloatArray,
) -> None:
    """Add each pair's counts to its row of ``result``."""
    n_signals, n_times = signals.shape
    n_cells = _enter(words, signals.reshape(-1), delay, tolerance)
    each, n_doubts = len(words.sizes) // n_signals, 0
    for block in range(0, (n_signals - 1) * each, WORDS):
        fill_table(words.digits, words.sizes, block, n_cells, words.table)
        owner = block // each
        for b in range(owner + 1, n_signals):
            n_doubts += _scan(words, block, b * each, (b + 1) * each, m, tolerance)
            a, n_earlier = owner, min(WORDS, b * each - block)
            for word in range(n_earlier):
                a += block + word == (a + 1) * each
                pair = _pair(a, b, n_signals)
                result[pair, 0] += np.int64(words.counts[word])
                result[pair, 1] += np.int64(words.counts[WORDS + word])
                if m == EACH_M:
                    for k in range(2, _MOST_COUNTS):
                        result[pair, k] += np.int64(words.counts[k * WORDS + word])
            if interrupted(monitor, n_earlier / each):
                return
        if n_doubts > _DOUBTS_PER_SAMPLE * 2 * n_times * len(result):
            for pair in range(len(result)):
                result[pair, 0] = _GIVEN_UP
            return


@kernel
def count_cross_matches(
    groups: FloatArray, m: int, delay: int, tolerance: float, monitor: FloatArray
) -> IntArray:
    """For ``(n_groups, n_signals, n_times)``, the matches between each two signals of a group.

    Returns ``(n_groups, n_pairs, 2)``: pairs in squareform order, and lengths m + 1 and m. Each
    pair is reported to the monitor as one signal.
    """
    n_groups, n_signals, n_times = groups.shape
    result = np.zeros((n_groups, n_signals * (n_signals - 1) // 2, _n_counts(m)), np.int64)
    words = _lay_out(n_signals, n_times, m, delay)
    for group in range(n_groups):
        signals, own = groups[group], result[group]
        if interrupted(monitor, 0.0):
            break
        if _suits_bitsets(n_times, m, delay):
            _count_between(words, signals, m, delay, tolerance, own, monitor)
            continue
        for a in range(n_signals):
            for b in range(a + 1, n_signals):
                found = _count_plainly(signals[a], signals[b], m, delay, tolerance, any_bool(False))
                own[_pair(a, b, n_signals), 0], own[_pair(a, b, n_signals), 1] = found
                if interrupted(monitor, 1.0):
                    return result
    return result


@inline
def _pair(a: int, b: int, n_signals: int) -> int:
    return a * (2 * n_signals - a - 1) // 2 + b - a - 1
