"""Cubic splines through several channels at once, and sums of splines that never evaluate a term.

The channels fill the lanes of a vector, so one elimination of the tridiagonal system serves all
of them. A spline is then kept as its cubic at the start of each block of 32 samples, and the jump
of the cubic coefficient at each knot. Splines in that form add up knot by knot, at a cost that
does not grow with the samples between knots, and only their sum is ever evaluated. Starting afresh
in each block keeps rounding errors, which grow with the cube of the distance, near 1e-12.

A cubic is the tuple of its coefficients, lowest first. ``curves`` holds a sixth of the second
derivative at each knot.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from .._typing import FloatArray, IntArray
from .jit import kernel, kernel_with
from .simd import load, repeat, store, total

BLOCK = 32
_LARGE = 2.0**600

fused = kernel_with(fastmath={"contract"})


@intrinsic
def width_of(typing: Any, lanes: Any) -> Any:
    """A tuple's length as a constant. Passing a tuple is how a caller picks the vectors' width."""
    return types.literal(lanes.count)(lanes), lambda context, *_: context.get_constant(
        types.intp, lanes.count
    )


@kernel
def index_knots(times: IntArray, n: int, widths: FloatArray, pieces: IntArray) -> None:
    """Note each piece's width and its reciprocal, and the piece in which each block starts."""
    for i in range(n - 1):
        widths[0, i] = width = np.float64(times[i + 1] - times[i])
        widths[1, i] = 1.0 / width
    pieces[:] = 0
    for i in range(1, n - 1):
        pieces[np.uint64(min(max(times[i] + BLOCK - 1, 0) // BLOCK, len(pieces) - 1))] = i
    piece = 0
    for block in range(len(pieces)):
        pieces[block] = piece = max(piece, pieces[block])


@fused
def solve(
    rows: FloatArray,
    samples: IntArray,
    n: int,
    widths: FloatArray,
    factors: FloatArray,
    curves: FloatArray,
    lanes: Any,
) -> None:
    """Find the not-a-knot spline through ``rows[samples[:n]]``, or the parabola if n is 3."""
    size = width_of(lanes)
    value = load(rows, samples[1] * size, size)
    slope = (value - load(rows, samples[0] * size, size)) * widths[1, 0]
    reduced = repeat(0.0, size)
    # The pivots are ratios of leading minors, whose recurrence does not wait for a division.
    minor, older_minor = 1.0, 0.0
    above = 0.0
    for i in range(1, n - 1):
        following = load(rows, samples[i + 1] * size, size)
        next_slope = (following - value) * widths[1, i]
        before, after = widths[0, i - 1], widths[0, i]
        below, coupling, bend = before, above, next_slope - slope
        diagonal, above = 2.0 * (before + after), after
        if i == 1:
            diagonal, above = before + 2.0 * after, after - before
            bend = bend * (after / (before + after))
        elif i == n - 2:
            below, diagonal = before - after, after + 2.0 * before
            bend = bend * (before / (before + after))
        minor, older_minor = diagonal * minor - below * coupling * older_minor, minor
        inverse = older_minor / minor
        reduced = bend * inverse - reduced * (below * inverse)
        store(curves, i * size, reduced)
        factors[i] = above * inverse
        value, slope = following, next_slope
        if minor > _LARGE:
            minor, older_minor = minor / _LARGE, older_minor / _LARGE
    if n == 3:
        reduced = reduced * ((widths[0, 0] + 2.0 * widths[0, 1]) * widths[1, 1] / 3.0)
        for i in range(3):
            store(curves, i * size, reduced)
        return
    for i in range(n - 3, 0, -1):
        reduced = load(curves, i * size, size) - reduced * factors[np.uint64(i)]
        store(curves, i * size, reduced)
    # Not-a-knot: the two outermost pieces at either end are one cubic.
    step = reduced - load(curves, 2 * size, size)
    store(curves, 0, reduced + step * (widths[0, 0] * widths[1, 1]))
    inner = load(curves, (n - 2) * size, size)
    step = inner - load(curves, (n - 3) * size, size)
    store(curves, (n - 1) * size, inner + step * (widths[0, n - 2] * widths[1, n - 3]))


@fused
def add_spline(
    rows: FloatArray,
    times: IntArray,
    samples: IntArray,
    n: int,
    widths: FloatArray,
    pieces: IntArray,
    curves: FloatArray,
    cubics: FloatArray,
    starts: FloatArray,
    jumps: FloatArray,
    lanes: Any,
) -> None:
    """Add a solved spline to the sum in ``starts`` and ``jumps``; keep its own in ``cubics``."""
    size = width_of(lanes)
    right = load(curves, size, size)
    term = (right - load(curves, 0, size)) * widths[1, 0]
    for i in range(1, n - 1):
        left, right = right, load(curves, (i + 1) * size, size)
        next_term = (right - left) * widths[1, i]
        # A jump at the first or the last sample has no effect, so those outside can go there.
        at = min(max(times[i], 0), len(rows) - 1) * size
        store(jumps, at, load(jumps, at, size) + (next_term - term))
        term = next_term
    for block in range(len(starts)):
        piece = pieces[block]
        i = np.uint64(piece)
        value = load(rows, samples[i] * size, size)
        rise = load(rows, samples[np.uint64(piece + 1)] * size, size) - value
        left, right = load(curves, piece * size, size), load(curves, (piece + 1) * size, size)
        square, term = left * 3.0, (right - left) * widths[1, i]
        slope = rise * widths[1, i] - (left + left + right) * widths[0, i]
        x = np.float64(block * BLOCK - times[i])
        first = square + term * x
        second = slope + first * x
        third = first + term * x
        cubic = (value + second * x, second + third * x, third + term * x, term)
        for power in range(4):
            at = (4 * block + power) * size
            store(cubics, at, cubic[power])
            store(starts, at, load(starts, at, size) + cubic[power])


@fused
def load_cubic(cubics: FloatArray, position: int, lanes: Any) -> Any:
    size = width_of(lanes)
    return (
        load(cubics, position, size),
        load(cubics, position + size, size),
        load(cubics, position + 2 * size, size),
        load(cubics, position + 3 * size, size),
    )


@fused
def advance(cubic: Any, jump: Any) -> Any:
    """The same spline's cubic one sample later, where its cubic coefficient changes by ``jump``."""
    value, slope, square, term = cubic
    first = square + term
    third = first + term
    return value + (slope + first), slope + (first + third), square + term * 3.0, term + jump


@fused
def add_squared_gaps(
    blocks: IntArray,
    times: IntArray,
    widths: FloatArray,
    pieces: IntArray,
    curves: FloatArray,
    cubics: FloatArray,
    jumps: FloatArray,
    squares: FloatArray,
    lanes: Any,
) -> None:
    """Add the squared distance between two splines to ``squares[j]``, in each ``blocks[j]``.

    The arrays of the splines have the two on their first axis. ``jumps`` is room for one block.
    """
    size = width_of(lanes)
    zero = repeat(0.0, size)
    for j in range(len(blocks)):
        block = np.uint64(blocks[j])
        start = blocks[j] * BLOCK
        for kind in range(2):
            piece = pieces[kind, block]
            term = load(cubics, ((kind * cubics.shape[1] + blocks[j]) * 4 + 3) * size, size)
            for i in range(piece + 1, pieces[kind, block + np.uint64(1)] + 1):
                at = (kind * curves.shape[1] + i) * size
                change = load(curves, at + size, size) - load(curves, at, size)
                next_term = change * widths[kind, 1, np.uint64(i)]
                jump = term - next_term if kind else next_term - term
                at = min(times[kind, np.uint64(i)] - start, BLOCK) * size
                store(jumps, at, load(jumps, at, size) + jump)
                term = next_term
        a = load_cubic(cubics, blocks[j] * 4 * size, lanes)
        b = load_cubic(cubics, (cubics.shape[1] + blocks[j]) * 4 * size, lanes)
        gap = (a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3])
        for t in range(BLOCK):
            squares[j, t] += total(gap[0] * gap[0])
            gap = advance(gap, load(jumps, (t + 1) * size, size))
            store(jumps, (t + 1) * size, zero)
