"""The extrema of a signal's projections, and the knots of the envelopes through them.

A projection is never stored. Only the signs of its steps matter, and a step of the projection is
the projection of the signal's step. So 32 steps are projected at once, and kept as two bits each:
rising and falling. Extrema are the places where these bits flip.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .._typing import FloatArray, IntArray
from .jit import inline, kernel
from .simd import as_bits, load, multiply_add, repeat

WORD = 64
HALF_WORD = 32
_ONE = np.uint64(1)


@intrinsic
def _lowest_bit(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not zero."""
    return types.int64(word), lambda _, builder, __, args: builder.cttz(args[0], ir.IntType(1)(1))


@kernel
def mark_slopes(steps: FloatArray, directions: FloatArray, ties: FloatArray, slopes: Any) -> None:
    """Set ``slopes[k, word]`` to the bits of direction k's rising and falling steps.

    ``steps`` has the shape (half words, channels, 32). A step within ``ties[k]`` of zero is level.
    """
    n_channels = steps.shape[1]
    for word in range(len(steps) // 2):
        for k in range(len(directions)):
            rising = falling = 0
            for half in range(2):
                start = (2 * word + half) * n_channels * HALF_WORD
                step = repeat(0.0, HALF_WORD)
                for c in range(n_channels):
                    channel = load(steps, start + c * HALF_WORD, HALF_WORD)
                    step = multiply_add(channel, directions[k, c], step)
                rising |= as_bits(step > ties[k]) << half * HALF_WORD
                falling |= as_bits(step < -ties[k]) << half * HALF_WORD
            slopes[k, word, 0] = rising
            slopes[k, word, 1] = falling


@kernel
def find_extrema(slopes: Any, extrema: IntArray) -> tuple[int, bool]:
    """Fill ``extrema`` from one direction's slopes. Return their number, and if the last is a peak.

    Maxima and minima alternate. That of a level run lies at the run's middle.
    """
    count = np.uint64(0)
    previous = -2  # the last step that was not level
    rose = np.uint64(0)
    for word in range(len(slopes)):
        rising, start = slopes[word, 0], word * WORD
        moving = rising | slopes[word, 1]
        if previous == start - 1 and ~moving == 0:
            flips = rising ^ (rising << _ONE | rose)
            while flips:
                extrema[count] = start + _lowest_bit(flips)
                count += _ONE
                flips &= flips - _ONE
            previous, rose = start + WORD - 1, rising >> np.uint64(WORD - 1)
            continue
        while moving:
            bit = _lowest_bit(moving)
            rises = rising >> np.uint64(bit) & _ONE
            extrema[count] = (previous + 1 + start + bit) >> 1
            count += (rises ^ rose) & np.uint64(previous >= 0)
            previous, rose = start + bit, rises
            moving &= moving - _ONE
    return int(count), bool(rose == 0)


@inline
def _from_end(extrema: IntArray, count: int, last: int, right: bool, i: int) -> int:
    """How far the i-th extremum from one end is from that end, or -1 if there is none."""
    if i >= count:
        return -1
    return last - extrema[count - 1 - i] if right else extrema[i]


@kernel
def _mirror(
    extrema: IntArray, count: int, last: int, right: bool, inside: bool, outer: bool
) -> tuple[int, int, int]:
    """The pivot and the two samples that an envelope reflects, as distances from the end.

    ``outer`` says whether the envelope passes through the extremum nearest to the end, and
    ``inside`` whether the end's own sample is on that extremum's side of the next one.
    """
    e1, e2 = _from_end(extrema, count, last, right, 0), _from_end(extrema, count, last, right, 1)
    e3, e4 = _from_end(extrema, count, last, right, 2), _from_end(extrema, count, last, right, 3)
    e5 = _from_end(extrema, count, last, right, 4)
    if not inside:
        return (0, e1, e3) if outer else (0, 0, e2)
    if 2 * e1 > min(max(e3, e5), max(e2, e4)):  # reflections about e1 would not reach the end
        return (0, e1, e3) if outer else (0, e2, e4)
    return (e1, e3, e5) if outer else (e1, e2, e4)


@kernel
def place_knots(
    extrema: IntArray,
    count: int,
    kind: int,
    last: int,
    inside: tuple[bool, bool],
    times: IntArray,
    samples: IntArray,
) -> int:
    """Fill in the knots of the envelope through ``extrema[kind::2]``, and return their number.

    The knot at ``times[i]`` carries the signal's value at ``samples[i]``. The two differ only for
    the knots that are reflected past the ends, 0 and ``last``.
    """
    n = 0
    pivot, near, far = _mirror(extrema, count, last, False, inside[0], kind == 0)
    for sample in (far, near):
        if sample >= 0:
            times[n], samples[n] = 2 * pivot - sample, sample
            n += 1
    n_inner = (count - kind + 1) // 2
    for i in range(n_inner):
        knot = np.uint64(n + i)
        times[knot] = samples[knot] = extrema[np.uint64(kind + 2 * i)]
    n += n_inner
    pivot, near, far = _mirror(extrema, count, last, True, inside[1], kind != count % 2)
    for sample in (near, far):
        if sample >= 0:
            times[n], samples[n] = last - (2 * pivot - sample), last - sample
            n += 1
    return n
