"""Cubic splines through several channels at once, and sums of splines that never evaluate a term.

The channels fill the lanes of a vector, so one elimination of the tridiagonal system serves all
of them. A spline is then kept as its cubic at the start of each block of 32 samples, and the jump
of the cubic coefficient at each knot. Splines in that form add up knot by knot, at a cost that
does not grow with the samples between knots, and only their sum is ever evaluated. Starting afresh
in each block keeps rounding errors, which grow with the cube of the distance, near 1e-12.

Knots are laid out as in ``extrema``. ``curves`` holds a sixth of the second derivative at each.
"""

from typing import Any

import numpy as np
from numba import types

from .._typing import FloatArray, IntArray
from .extrema import BLOCK
from .jit import kernel_with
from .simd import intrinsic, lane_numbers, load, repeat, square_root, store

# The minors of this many rows cannot overflow.
_ROWS_PER_RESCALING = 24
_TWO = np.uint64(2)

fused = kernel_with(fastmath={"contract"})


@intrinsic
def width_of(typing: Any, lanes: Any) -> Any:
    """A tuple's length as a constant. Passing a tuple is how a caller picks the vectors' width."""
    return types.literal(lanes.count)(lanes), lambda context, *_: context.get_constant(
        types.intp, lanes.count
    )


@fused
def solve(
    rows: FloatArray,
    samples: IntArray,
    times: FloatArray,
    inverse_widths: FloatArray,
    first: int,
    last: int,
    factors: FloatArray,
    curves: FloatArray,
    jumps: FloatArray,
    lanes: Any,
) -> None:
    """Find the not-a-knot spline through the knots ``first`` to ``last``, and add its ``jumps``.

    With three knots, it is the parabola.
    """
    size = width_of(lanes)
    middle = load(rows, samples[first + 2] * size, size)
    value = load(rows, samples[first + 4] * size, size)
    slope = (value - middle) * inverse_widths[first + 2]
    bend = slope - (middle - load(rows, samples[first] * size, size)) * inverse_widths[first]
    before, after = times[first + 2] - times[first], times[first + 4] - times[first + 2]
    if last == first + 4:
        for knot in range(first, last + 1, 2):
            store(curves, knot * size, bend * (1.0 / (3.0 * (before + after))))
        return

    # The pivots are ratios of leading minors, whose recurrence does not wait for a division.
    inverse = 1.0 / (before + 2.0 * after)
    above = after - before
    reduced = bend * (after / (before + after) * inverse)
    store(curves, (first + 2) * size, reduced)
    factors[first + 2] = above * inverse
    for start in range(first + 4, last - 2, 2 * _ROWS_PER_RESCALING):
        minor, older_minor = 1.0, inverse
        for row in range(min(_ROWS_PER_RESCALING, (last - 2 - start) // 2)):
            j = np.uint64(start + 2 * row)
            following = load(rows, samples[j + _TWO] * size, size)
            next_slope = (following - value) * inverse_widths[j]
            before, after = after, times[j + _TWO] - times[j]
            minor, older_minor = (
                2.0 * (before + after) * minor - before * above * older_minor,
                minor,
            )
            inverse, above = older_minor / minor, after
            reduced = (next_slope - slope) * inverse - reduced * (before * inverse)
            store(curves, np.int64(j) * size, reduced)
            factors[j] = above * inverse
            value, slope = following, next_slope
    bend = (load(rows, samples[last] * size, size) - value) * inverse_widths[last - 2] - slope
    before, after = after, times[last] - times[last - 2]
    inverse = 1.0 / (after + 2.0 * before - (before - after) * above * inverse)
    right = (bend * (before / (before + after)) - reduced * (before - after)) * inverse
    store(curves, (last - 2) * size, right)

    # The two outermost pieces at either end are one cubic, so only the knots between have jumps.
    left = reduced - right * factors[last - 4]
    term = (right - left) * inverse_widths[last - 4]
    store(curves, (last - 4) * size, left)
    store(curves, last * size, right + term * after)
    for row in range((last - first) // 2 - 3):
        j = np.uint64(last - 6 - 2 * row)
        right, next_term = left, term
        left = load(curves, np.int64(j) * size, size) - right * factors[j]
        store(curves, np.int64(j) * size, left)
        term = (right - left) * inverse_widths[j]
        at = samples[j + _TWO] * size
        store(jumps, at, load(jumps, at, size) + (next_term - term))
    store(curves, first * size, left - term * (times[first + 2] - times[first]))


@fused
def _shifted(
    low: Any, high: Any, left: Any, right: Any, width: float, inverse: float, x: float
) -> Any:
    """A piece's coefficients, lowest first, at the distance x from its left knot."""
    term = (right - left) * inverse
    slope = (high - low) * inverse - (left * 2.0 + right) * width
    first = left * 3.0 + term * x
    second, third = slope + first * x, first + term * x
    return low + second * x, second + third * x, third + term * x, term


@fused
def add_starts(
    rows: FloatArray,
    samples: IntArray,
    times: FloatArray,
    inverse_widths: FloatArray,
    firsts: tuple[int, int],
    lasts: tuple[int, int],
    reached: IntArray,
    curves: FloatArray,
    starts: FloatArray,
    gaps: FloatArray,
    lanes: Any,
) -> None:
    """Add both envelopes' cubics at each block to ``starts``, and put even less odd in ``gaps``."""
    size = width_of(lanes)
    zero = repeat(0.0, size)
    for block in range(len(starts)):
        even = odd = (zero, zero, zero, zero)
        for parity in range(2):
            piece = reached[block] - 1 - ((reached[block] - 1 - parity) & 1)
            piece = max(min(piece, lasts[parity] - 4), firsts[parity] + 2)
            j = np.uint64(piece)
            even, odd = (
                odd,
                _shifted(
                    load(rows, samples[j] * size, size),
                    load(rows, samples[j + _TWO] * size, size),
                    load(curves, piece * size, size),
                    load(curves, (piece + 2) * size, size),
                    times[j + _TWO] - times[j],
                    inverse_widths[j],
                    block * BLOCK - times[j],
                ),
            )
        for power in range(4):
            at = (4 * block + power) * size
            store(starts, at, load(starts, at, size) + (even[power] + odd[power]))
            store(gaps, at, even[power] - odd[power])


@fused
def add_distances(
    blocks: IntArray,
    samples: IntArray,
    inverse_widths: FloatArray,
    reached: IntArray,
    curves: FloatArray,
    gaps: FloatArray,
    n_channels: int,
    is_last: bool,
    cubes: FloatArray,
    kinks: FloatArray,
    squares: FloatArray,
    distances: FloatArray,
    lanes: Any,
) -> None:
    """Add the distance between the two envelopes in each ``blocks[i]`` to ``distances[i]``.

    It is called for each group of channels, and ``squares`` carries the sum to the last group.
    Here the samples fill the lanes: a block is its cubic, plus a truncated cube for each knot.
    """
    size = width_of(lanes)
    zero = repeat(0.0, BLOCK)
    x = lane_numbers(zero)
    for i in range(len(blocks)):
        block = np.uint64(blocks[i])
        first, start = reached[block], blocks[i] * BLOCK
        n_knots = reached[block + np.uint64(1)] - first
        for knot in range(n_knots):
            j = first + knot
            here = load(curves, j * size, size)
            after = (load(curves, (j + 2) * size, size) - here) * inverse_widths[np.uint64(j)]
            before = (here - load(curves, (j - 2) * size, size)) * inverse_widths[np.uint64(j - 2)]
            store(kinks, knot * size, (after - before) * (1.0 - 2.0 * (j & 1)))
        square = load(squares, i * BLOCK, BLOCK)
        for c in range(n_channels):
            gap = (x * gaps[block, 3, c] + gaps[block, 2, c]) * x + gaps[block, 1, c]
            gap = gap * x + gaps[block, 0, c]
            for knot in range(n_knots):
                offset = samples[np.uint64(first + knot)] - start
                gap += load(cubes, offset * BLOCK, BLOCK) * kinks[knot, c]
            square += gap * gap
        if is_last:
            store(distances, i * BLOCK, load(distances, i * BLOCK, BLOCK) + square_root(square))
        store(squares, i * BLOCK, zero if is_last else square)
