"""One sift of MEMD: the mean of the envelopes, and the test of whether to subtract it.

The signal is held as ``rows`` of shape (groups, times, lanes), a vector of channels per sample.
The local mean is a sum of splines, which costs little (see ``splines``). The amplitude is a sum
of norms, which must be evaluated sample by sample, but it serves the stopping test alone, and a
small part of the signal is usually enough to show that the test fails. So the amplitude is found
only in the watched blocks: those that were worst in the sift before. A mode is accepted only with
every block watched, so the choice of blocks changes the time taken, never the result.
"""

from typing import Any, NamedTuple

import numpy as np

from .._typing import FloatArray, IntArray
from .extrema import HALF_WORD, find_extrema, mark_slopes, place_knots
from .jit import kernel
from .simd import load, repeat, store, total
from .splines import (
    BLOCK,
    add_spline,
    add_squared_gaps,
    advance,
    index_knots,
    load_cubic,
    solve,
    width_of,
)

N_LEVELS = 2 * BLOCK + 1
_MARGIN = 1.1
_LEAST_DECAY = 1.1


class Scratch(NamedTuple):
    """One thread's working arrays. Those with a first axis of 2 have it for the two envelopes."""

    slopes: Any
    extrema: IntArray
    times: IntArray
    samples: IntArray
    pieces: IntArray
    widths: FloatArray
    factors: FloatArray
    curves: FloatArray
    cubics: FloatArray
    block_jumps: FloatArray
    squares: FloatArray


@kernel
def _projected_change(rows: FloatArray, direction: FloatArray, start: int, stop: int) -> float:
    size = rows.shape[2]
    change = 0.0
    for c in range(len(direction)):
        group, lane = divmod(c, size)
        change += direction[c] * (rows[group, stop, lane] - rows[group, start, lane])
    return change


@kernel
def _reaches(
    rows: FloatArray, direction: FloatArray, extrema: IntArray, count: int, floor: float
) -> bool:
    """Whether the projection's greatest value, at an extremum or an end, is at least ``floor``."""
    size = rows.shape[2]
    for i in range(count + 2):
        time = extrema[i] if i < count else (i - count) * (rows.shape[1] - 1)
        value = 0.0
        for c in range(len(direction)):
            value += direction[c] * rows[c // size, time, c % size]
        if value >= floor:
            return True
    return False


@kernel
def add_envelopes(
    rows: FloatArray,
    steps: FloatArray,
    directions: FloatArray,
    ties: FloatArray,
    floor: float,
    watched: IntArray,
    starts: FloatArray,
    jumps: FloatArray,
    gaps: FloatArray,
    work: Scratch,
    lanes: Any,
) -> int:
    """Sum the envelopes of the usable directions, and return how many were usable.

    Both envelopes are added to ``starts`` and ``jumps``. ``gaps[j]`` becomes the sum of the
    distances between the two in block ``watched[j]``.
    """
    last = rows.shape[1] - 1
    extrema, times, samples, pieces = work.extrema, work.times, work.samples, work.pieces
    widths, curves, cubics, squares = work.widths, work.curves, work.cubics, work.squares
    mark_slopes(steps, directions, ties, work.slopes)
    gaps[: len(watched)] = 0.0
    n_knots = np.empty(2, np.int64)
    n_usable = 0
    for k in range(len(directions)):
        direction = directions[k]
        count, ends_on_peak = find_extrema(work.slopes[k], extrema)
        if count < 3 or (floor > -np.inf and not _reaches(rows, direction, extrema, count, floor)):
            continue
        n_usable += 1
        last_side = 1.0 if ends_on_peak else -1.0
        first_side = last_side if count % 2 else -last_side
        inside = (
            first_side * _projected_change(rows, direction, extrema[1], 0) > ties[k],
            last_side * _projected_change(rows, direction, extrema[count - 2], last) > ties[k],
        )
        for e in range(2):
            n_knots[e] = place_knots(extrema, count, e, last, inside, times[e], samples[e])
            index_knots(times[e], n_knots[e], widths[e], pieces[e])
        for group in range(len(rows)):
            for e in range(2):
                solve(
                    rows[group], samples[e], n_knots[e], widths[e], work.factors, curves[e], lanes
                )
                add_spline(
                    rows[group], times[e], samples[e], n_knots[e], widths[e], pieces[e],
                    curves[e], cubics[e], starts[group], jumps[group], lanes,
                )  # fmt: skip
            add_squared_gaps(
                watched, times, widths, pieces, curves, cubics, work.block_jumps, squares, lanes
            )
        for j in range(len(watched)):
            for t in range(BLOCK):
                gaps[j, t] += np.sqrt(squares[j, t])
                squares[j, t] = 0.0
    return n_usable


@kernel
def take_steps(rows: FloatArray, steps: FloatArray, start: int, stop: int) -> None:
    """Write the steps from each sample in ``start:stop`` to the next, channel by channel."""
    size = rows.shape[2]
    stop = min(stop, rows.shape[1] - 1)
    for half in range(start // HALF_WORD, (stop + HALF_WORD - 1) // HALF_WORD):
        first = half * HALF_WORD
        for c in range(steps.shape[1]):
            group, lane = np.uint64(c // size), np.uint64(c % size)
            for t in range(max(start, first), min(stop, first + HALF_WORD)):
                step = rows[group, np.uint64(t + 1), lane] - rows[group, np.uint64(t), lane]
                steps[np.uint64(half), c, np.uint64(t - first)] = step


@kernel
def subtract_mean(
    rows: FloatArray,
    starts: FloatArray,
    jumps: FloatArray,
    n_usable: int,
    first_block: int,
    stop_block: int,
    sifted: FloatArray,
    steps: FloatArray,
    offsets: FloatArray,
    lanes: Any,
) -> None:
    """Write the signal less its local mean, with its steps, and the mean's norm in ``offsets``.

    The sums of the envelopes, which have the parts of the directions on their first axis, are
    left zero for the next sift. The step out of the last block is left to the caller.
    """
    size = width_of(lanes)
    n_groups, n_times = rows.shape[:2]
    n_blocks, padded = starts.shape[2], jumps.shape[2]
    zero = repeat(0.0, size)
    for block in range(first_block, stop_block):
        start = block * BLOCK
        length = min(BLOCK, n_times - start)
        offsets[block] = 0.0
        for group in range(n_groups):
            cubic = (zero, zero, zero, zero)
            for part in range(len(starts)):
                at = ((part * n_groups + group) * n_blocks + block) * 4 * size
                a, b, c, d = load_cubic(starts, at, lanes)
                cubic = (cubic[0] + a, cubic[1] + b, cubic[2] + c, cubic[3] + d)
                for power in range(4):
                    store(starts, at + power * size, zero)
            for t in range(length):
                jump = zero
                for part in range(len(jumps)):
                    at = ((part * n_groups + group) * padded + start + t) * size
                    jump = jump + load(jumps, at, size)
                    store(jumps, at, zero)
                if t:
                    cubic = advance(cubic, jump)
                mean = cubic[0] * (0.5 / n_usable)
                at = (group * n_times + start + t) * size
                store(sifted, at, load(rows, at, size) - mean)
                offsets[block, t] += total(mean * mean)
        for t in range(BLOCK):
            offsets[block, t] = np.sqrt(offsets[block, t])
        take_steps(sifted, steps, max(start - 1, first_block * BLOCK), start + length - 1)


@kernel
def count_excess(
    offsets: FloatArray,
    gaps: FloatArray,
    n_usable: int,
    watched: IntArray,
    usual: float,
    limit: float,
    amplitudes: FloatArray,
) -> tuple[int, int]:
    """At how many watched samples the mean exceeds ``usual`` and ``limit`` times the amplitude.

    Each watched block's mean amplitude is noted in ``amplitudes``.
    """
    n_over = n_far_over = 0
    amplitude = np.empty(BLOCK)
    for j in range(len(watched)):
        block = np.uint64(watched[j])
        for t in range(BLOCK):
            amplitude[t] = 0.0
        for part in range(len(gaps)):
            for t in range(BLOCK):
                amplitude[t] += gaps[part, j, t] * (0.5 / n_usable)
        for t in range(BLOCK):
            n_over += offsets[block, t] > usual * amplitude[t]
            n_far_over += offsets[block, t] > limit * amplitude[t]
        # Not the whole block, which may run past the signal's end.
        amplitudes[block] = amplitude[BLOCK // 2 if watched[j] < len(offsets) - 1 else 0]
    return n_over, n_far_over


@kernel
def choose_blocks(
    offsets: FloatArray,
    amplitudes: FloatArray,
    usual: float,
    allowed: float,
    excess_before: int,
    watched: IntArray,
) -> tuple[int, int]:
    """List in ``watched`` enough of the worst blocks to fail the next test, or else all blocks.

    The excess is the number of samples above ``usual``, of which the test allows ``allowed``. It
    is estimated from the amplitudes as last seen, and expected to go on shrinking at its last
    rate. Returns the number of blocks, and the excess.
    """
    n_blocks = len(offsets)
    excess, levels = np.empty(n_blocks, np.int64), np.empty(n_blocks, np.int64)
    by_level = np.zeros(N_LEVELS, np.int64)
    n_excess = 0
    for block in range(n_blocks):
        bound = usual * amplitudes[block]
        n_over = n_twice = 0
        for t in range(BLOCK):
            n_over += offsets[block, t] > bound
            n_twice += offsets[block, t] > 2.0 * bound
        excess[block], levels[block] = n_over, n_over + n_twice
        by_level[n_over + n_twice] += n_over
        n_excess += n_over
    wanted = (_MARGIN * allowed + 1.0) * max(excess_before / max(n_excess, 1), _LEAST_DECAY)
    cut = N_LEVELS - 1
    while cut > 0 and by_level[cut] < wanted:
        wanted -= by_level[cut]
        cut -= 1
    n_watched = 0
    for block in range(n_blocks):
        if levels[block] > cut or (levels[block] == cut and wanted > 0):
            watched[n_watched] = block
            n_watched += 1
            if levels[block] == cut:
                wanted -= excess[block]
    return n_watched, n_excess
