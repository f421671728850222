"""The extrema of a signal's projections, which are the knots of its envelopes.

A projection is never stored. Only the signs of its steps matter, and a step of the projection is
the projection of the signal's step. So a block of steps is projected at once, and kept as two bits
each: rising and falling. Extrema are the places where these bits flip.

Maxima and minima alternate, so one list holds the knots of both envelopes, each at every second
place. The extrema start at ``FIRST``, and the knots reflected past the ends go before and after
them. Knot j lies at ``times[j]`` and carries the signal's value at ``samples[j]``.
"""

from typing import Any

import numpy as np

from .._typing import FloatArray, IntArray
from .jit import kernel
from .simd import as_bits, convert, count_bits, load, lowest_bit, multiply_add, repeat, store

BLOCK = 32
WORD = 2 * BLOCK
FIRST = 4
_WIDTH = 8
# Room for the reflected knots, and for vectors to read past the last one.
EXTRA_KNOTS = 2 * FIRST + 2 * _WIDTH
_ONE = np.uint64(1)
# For each byte, the positions of its set bits, and then the others.
_SET_BITS = np.argsort(~np.arange(256)[:, None] >> np.arange(8) & 1, stable=True).astype(np.int8)


@kernel
def mark_slopes(steps: FloatArray, directions: FloatArray, ties: FloatArray, slopes: Any) -> None:
    """Set ``slopes[k, word]`` to the bits of direction k's rising and falling steps.

    ``steps`` has the shape (words, channels, 64). A step within ``ties[k]`` of zero is level.
    """
    n_channels = steps.shape[1]
    for word in range(len(steps)):
        for k in range(len(directions)):
            step = repeat(0.0, WORD)
            for c in range(n_channels):
                channel = load(steps, (word * n_channels + c) * WORD, WORD)
                step = multiply_add(channel, directions[k, c], step)
            slopes[k, word, 0] = as_bits(step > ties[k])
            slopes[k, word, 1] = as_bits(step < -ties[k])


@kernel
def find_extrema(slopes: Any, k: int, samples: IntArray, reached: IntArray) -> tuple[Any, Any]:
    """List direction k's extrema. Return the place after the last, and whether that is a peak.

    The extremum of a level run lies at the run's middle. ``reached[block]`` becomes the place after
    the last extremum at or before the block's first sample.
    """
    for block in range(len(reached)):
        reached[block] = 0
    stop = np.uint64(FIRST)
    previous = -2  # the last step that was not level
    rose = np.uint64(0)
    for word in range(slopes.shape[1]):
        rising, start = slopes[k, word, 0], word * WORD
        moving = rising | slopes[k, word, 1]
        if word == 0 and moving & _ONE:
            previous, rose = -1, rising & _ONE
        if previous == start - 1 and moving and moving & (moving + _ONE) == 0:
            # No step is level, except perhaps the last ones.
            flips = (rising ^ (rising << _ONE | rose)) & moving
            reached[2 * word] = stop + (flips & _ONE)
            reached[2 * word + 1] = np.int64(stop) + count_bits(flips << np.uint64(BLOCK - 1))
            for shift in range(0, WORD if flips else 0, _WIDTH):
                byte = np.int64(flips >> np.uint64(shift)) & 255
                bits = convert(load(_SET_BITS, byte * _WIDTH, _WIDTH), np.int64)
                store(samples, stop, bits + (start + shift))
                stop += np.uint64(count_bits(byte))
            reached[2 * word + 2] = stop
            bit = lowest_bit(moving ^ moving >> _ONE)
            previous, rose = start + bit, rising >> np.uint64(bit)
            continue
        while moving:
            bit = lowest_bit(moving)
            rises = rising >> np.uint64(bit) & _ONE
            if rises != rose and previous >= 0:
                samples[stop] = sample = (previous + 1 + start + bit) // 2
                stop += _ONE
                reached[(sample + BLOCK - 1) // BLOCK] = stop
            previous, rose = start + bit, rises
            moving &= moving - _ONE
    latest = FIRST
    for block in range(len(reached)):
        reached[block] = latest = max(latest, reached[block])
    return np.int64(stop), rose == 0


@kernel
def _reflect(
    samples: IntArray, times: FloatArray, outer: Any, way: Any, count: int, end: Any, inside: bool
) -> tuple[int, int]:
    """Add the knots past one end, and return the places of the two envelopes' outermost ones.

    The extremum nearest to the ``end`` sample is at ``outer``, and the others follow in the
    direction ``way``. Its envelope comes first. ``inside`` says whether the end's own value is on
    that extremum's side of the next one.
    """
    # Distances from the end. Extrema that do not exist are negative.
    e1, e2 = way * (samples[outer] - end), way * (samples[outer + way] - end)
    e3 = way * (samples[outer + 2 * way] - end)
    e4 = way * (samples[outer + 3 * way] - end) if count > 3 else -1
    e5 = way * (samples[outer + 4 * way] - end) if count > 4 else -1
    if not inside:
        pivot, reflected = 0, (0, e1, e2, e3)
    elif 2 * e1 > min(max(e3, e5), max(e2, e4)):  # reflections about e1 would not reach the end
        pivot, reflected = 0, (e2, e1, e4, e3)
    else:
        pivot, reflected = e1, (e2, e3, e4, e5)
    for i in range(4):
        place = outer - way * (i + 1)
        samples[place] = end + way * reflected[i]
        times[place] = end + way * (2 * pivot - reflected[i])
    return outer - way * (2 if reflected[3] < 0 else 4), outer - way * (
        1 if reflected[2] < 0 else 3
    )


@kernel
def complete_knots(
    samples: IntArray,
    stop: int,
    last_sample: int,
    inside: tuple[bool, bool],
    times: FloatArray,
    inverse_widths: FloatArray,
) -> tuple[tuple[int, int], tuple[int, int]]:
    """Add the reflected knots, and the reciprocal of the distance from each knot to its next.

    Returns the places of the first knots of the even and the odd envelope, and of their last ones.
    """
    for j in range(0, stop, _WIDTH):
        store(times, j, convert(load(samples, j, _WIDTH), np.float64))
    count = stop - FIRST
    # As int64, not as literals, for each of which numba would compile the function anew.
    firsts = _reflect(samples, times, np.int64(FIRST), np.int64(1), count, np.int64(0), inside[0])
    a, b = _reflect(samples, times, stop - 1, np.int64(-1), count, last_sample, inside[1])
    for j in range(0, stop + 2, _WIDTH):
        store(inverse_widths, j, 1.0 / (load(times, j + 2, _WIDTH) - load(times, j, _WIDTH)))
    return firsts, (a, b) if count % 2 else (b, a)
