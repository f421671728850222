"""Which of 512 samples lie within the tolerance of a given one, from a few table look-ups.

The axis of values is cut into cells as wide as the tolerance. A sample matches all of its own cell,
those of the next cell that lie lower in theirs than it does in its own, and those of the previous
cell that lie higher. So a sample is written as three digits: its cell, and a coarse and a fine
digit for its place in the cell. For a block of 512 samples, a table holds as bitsets those of each
two adjacent cells, and those below each coarse and each fine digit. Nothing is sorted.

Digits cannot decide between two samples at the same place in adjacent cells. The look-up notices
this, about once in 300 rows, and that word of the row is compared in float64. So every bit is
exactly ``abs(a - b) <= tolerance``.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._typing import FloatArray, IntArray
from .jit import inline, kernel
from .simd import (
    any_bit,
    as_bits,
    convert,
    lane_numbers,
    largest,
    load,
    lowest_bit,
    maximum,
    minimum,
    rarely,
    repeat,
    smallest,
    store,
    where,
)

BITS = 64
WORDS = 8

_DIGIT_BITS = 7
_BASE = 1 << _DIGIT_BITS
_MOST_CELLS = 1024
# The table's first row for each digit. The coarse digit's is 0.
_FINE_ROWS, _CELL_ROWS = _BASE + 1, 2 * (_BASE + 1)
TABLE_SIZE = (_CELL_ROWS + _MOST_CELLS + 2) * WORDS
# Keeps samples on a lattice, as from a converter, away from the edges between places.
_OFFSET = (3 - 5**0.5) / 2
# A hundred times what rounding can move a sample by, in places.
_ROUNDING = 1e-6
_WIDTH = 16

Bitsets = NDArray[np.uint64]
# (3, n_slots): where in the table each sample's coarse digit, fine digit and cell have their rows.
Digits = NDArray[np.uint16]


@kernel
def _quantise(values: FloatArray, n: int, low: float, scale: float, digits: Digits) -> bool:
    """Write the digits, and say whether they are safe from rounding."""
    least = greatest = repeat(_OFFSET, _WIDTH)
    for start in range(0, n, _WIDTH):
        exact = (load(values, start, _WIDTH) - low) * scale + _OFFSET
        exact = maximum(exact, _OFFSET)  # not NaN, as from an overflow times a scale of zero
        place = convert(exact, np.int32)
        rest = exact - convert(place, np.float64)
        least, greatest = minimum(rest, least), maximum(rest, greatest)
        coarse, fine = place >> _DIGIT_BITS & _BASE - 1, (place & _BASE - 1) + _FINE_ROWS
        cell = (place >> 2 * _DIGIT_BITS) + _CELL_ROWS
        store(digits, start, convert(coarse * WORDS, np.uint16))
        store(digits, start + digits.shape[1], convert(fine * WORDS, np.uint16))
        store(digits, start + 2 * digits.shape[1], convert(cell * WORDS, np.uint16))
    # To misjudge a pair, rounding needs one sample just above an edge and one just below another.
    return smallest(least) > _ROUNDING or largest(greatest) < 1 - _ROUNDING


@kernel
def write_digits(values: FloatArray, n: int, tolerance: float, digits: Digits) -> int:
    """Write the digits of n values, a multiple of 64.

    Returns the number of cells. If there are too many, or if rounding could mislead, it gives all
    values the same digits and returns 0.
    """
    lows = highs = load(values, 0, _WIDTH)
    for start in range(0, n, _WIDTH):
        lanes = load(values, start, _WIDTH)
        lows, highs = minimum(lanes, lows), maximum(lanes, highs)
    low, scale = smallest(lows), _BASE**2 / tolerance
    span = (largest(highs) - low) * scale + _OFFSET
    if span < _MOST_CELLS * _BASE**2 and _quantise(values, n, low, scale, digits):
        return int(span) // _BASE**2 + 1
    _quantise(values, n, low, np.float64(0), digits)
    return 0


@kernel
def fill_table(digits: Digits, sizes: IntArray, first: int, n_cells: int, table: Bitsets) -> None:
    """Make the table for the block of words from ``first``, each of which ends at its top bit."""
    nothing = repeat(np.uint64(0), WORDS)
    end = (_CELL_ROWS + n_cells + 2) * WORDS
    for at in range(0, end, WORDS):
        store(table, at, nothing)
    for word in range(min(WORDS, len(sizes) - first)):
        # Each sample enters the row after its digit's.
        column, size = table[WORDS + word :], sizes[first + word]
        bit = np.uint64(1) << np.uint64(BITS - size)
        for slot in range((first + word + 1) * BITS - size, (first + word + 1) * BITS):
            for kind in range(3):
                column[digits[kind, np.uint64(slot)]] |= bit
            bit += bit
    coarse = fine = nothing
    for at in range(0, _FINE_ROWS * WORDS, WORDS):
        coarse |= load(table, at, WORDS)
        fine |= load(table, at + _FINE_ROWS * WORDS, WORDS)
        store(table, at, coarse)
        store(table, at + _FINE_ROWS * WORDS, fine)
    for at in range(_CELL_ROWS * WORDS, end - WORDS, WORDS):
        store(table, at, load(table, at, WORDS) | load(table, at + WORDS, WORDS))
    if (
        not n_cells
    ):  # as if all lay at the same place in the next cell, which puts every row in doubt
        store(table, _CELL_ROWS * WORDS, nothing)


@inline
def match_row(
    table: Bitsets, digits: Digits, values: FloatArray, first: int, slot: Any, tolerance: float
) -> tuple[Any, int]:
    """The samples that match the one in ``slot``, in the block of words from ``first``.

    Also returns the number of words that had to be compared in float64.
    """
    coarse, fine = np.int64(digits[0, slot]), np.int64(digits[1, slot])
    cell = np.int64(digits[2, slot])
    below, up_to = load(table, coarse, WORDS), load(table, coarse + WORDS, WORDS)
    lower = below | up_to & load(table, fine, WORDS)
    not_higher = below | up_to & load(table, fine + WORDS, WORDS)
    with_previous = load(table, cell, WORDS)
    adjacent = with_previous ^ load(table, cell + WORDS, WORDS)
    row, doubtful = with_previous ^ lower & adjacent, (lower ^ not_higher) & adjacent
    n_compared = 0
    if rarely(any_bit(doubtful)):
        words = as_bits(doubtful != 0)
        while words:
            word = lowest_bit(words)
            distances = abs(load(values, (first + word) * BITS, BITS) - values[slot])
            wrong = doubtful & (row ^ as_bits(distances <= tolerance))
            row ^= where(lane_numbers(row) == word, wrong, 0)
            words, n_compared = words & words - 1, n_compared + 1
    return row, n_compared
