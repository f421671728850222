"""Sequential minimal optimisation of support vector machines, in steps that can be interleaved.

The working pair is libsvm's second-order choice (Fan, Chen and Lin 2005, JMLR). Each half of a step
ends in a search across lanes, on which the next half waits. So the halves are separate kernels, and
the caller fills one machine's waits with another's work.

A machine sees the vectors of a kernel matrix that start at its ``blocks``. Positions below
``split`` are the positive class, with signed weights from 0 up to their limit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._typing import IntArray
from .jit import kernel_with
from .simd import (
    as_bits,
    lane_numbers,
    largest,
    load,
    lowest_bit,
    maximum,
    minimum,
    multiply_add,
    reinterpret,
    repeat,
    smallest,
    store,
    total,
    where,
)

Singles = NDArray[np.float32]

WIDTH = 16
# Enough for a matrix of 256 GB.
_POSITION_BITS = 2**18 - 1
_CANNOT_FALL = -(2**31)
# Going somewhat past the best step, as in over-relaxation, zigzags less. Any below 2 gains.
_OVERSHOOT = np.float32(1.3)
_ZERO, _FAR = np.float32(0), np.float32(1e30)
# Counting references to the arrays would cost more than a short solve.
leaf = kernel_with(_nrt=False)
_step = kernel_with(_nrt=False, forceinline=True)


class Machine(NamedTuple):
    """One pair of classes in one fold."""

    blocks: IntArray
    split: int
    limits: Singles
    weights: Singles
    gradient: Singles
    cannot_rise: Singles  # zero, or so large that the position is never picked
    tags: NDArray[np.int32]  # each position, with the sign bit set if its weight cannot fall
    moved: IntArray  # the position whose weight rose last, and the one whose weight fell
    step: Singles  # by how much


@leaf
def reset(machine: Machine) -> None:
    """Note which weights can move, and set the gradient to ±1, as it is without any weights."""
    blocks, split, limits, weights, gradient, cannot_rise, tags, moved, step = machine
    zeros = repeat(_ZERO, WIDTH)
    moved[0] = moved[1] = step[0] = 0
    for block in blocks:
        own, limit = load(weights, block, WIDTH), load(limits, block, WIDTH)
        ceilings = limit if block < split else zeros
        store(cannot_rise, block, where(own < ceilings, zeros, _FAR))
        positions = lane_numbers(load(tags, block, WIDTH)) + block
        store(tags, block, where(own > ceilings - limit, positions, positions | _CANNOT_FALL))
        store(gradient, block, repeat(np.float32(1 if block < split else -1), WIDTH))


@leaf
def subtract_rows(matrix: Singles, machine: Machine, first: int, stop: int, rows: IntArray) -> None:
    """Take these rows of the kernel, times their weights, from the gradient, four at a time."""
    blocks, weights, gradient = machine.blocks, machine.weights, machine.gradient
    size, n = len(weights), 0
    for block in range(first, stop, WIDTH):
        used = as_bits(load(weights, block, WIDTH) != 0)
        while used:
            rows[n] = block + lowest_bit(used)
            used, n = used & used - 1, n + 1
    rows[n] = rows[n + 1] = rows[n + 2] = 0
    for k in range(0, n, 4):
        a, b, c, d = rows[k], rows[k + 1], rows[k + 2], rows[k + 3]
        weight_a = weights[a]
        weight_b = weights[b] if k + 1 < n else _ZERO
        weight_c = weights[c] if k + 2 < n else _ZERO
        weight_d = weights[d] if k + 3 < n else _ZERO
        for t in blocks:
            sums = multiply_add(
                load(matrix, a * size + t, WIDTH), -weight_a, load(gradient, t, WIDTH)
            )
            sums = multiply_add(load(matrix, b * size + t, WIDTH), -weight_b, sums)
            sums = multiply_add(load(matrix, c * size + t, WIDTH), -weight_c, sums)
            store(gradient, t, multiply_add(load(matrix, d * size + t, WIDTH), -weight_d, sums))


@_step
def pick_rising(matrix: Singles, machine: Machine) -> None:
    """Apply the last step to the gradient, and pick the weight that most wants to rise."""
    size, gradient = len(matrix), machine.gradient
    i, j, step = machine.moved[0], machine.moved[1], machine.step[0]
    best, tags = repeat(-_FAR, WIDTH), repeat(np.int32(0), WIDTH)
    for t in machine.blocks:
        change = load(matrix, j * size + t, WIDTH) - load(matrix, i * size + t, WIDTH)
        values = multiply_add(change, step, load(gradient, t, WIDTH))
        store(gradient, t, values)
        values = values - load(machine.cannot_rise, t, WIDTH)
        tags = where(values > best, load(machine.tags, t, WIDTH), tags)
        best = maximum(values, best)
    machine.moved[0] = largest(where(best == largest(best), tags & _POSITION_BITS, 0))


@_step
def take_step(matrix: Singles, machine: Machine, tolerance: float) -> bool:
    """Pick the weight that falls, and move the two. Returns False instead at the optimum."""
    blocks, split, limits, weights, gradient, cannot_rise, tags, moved, _ = machine
    size, i = len(matrix), moved[0]
    top = gradient[np.uint64(i)] - cannot_rise[np.uint64(i)]
    best = repeat(np.int32(0), WIDTH)
    for t in blocks:
        gaps = top - load(gradient, t, WIDTH)
        # A float's bits are nearly its logarithm. So this ranks gap² / curvature well enough,
        # without a division, and leaves the lowest bits free for the position.
        curvatures = 1.0000001 - load(matrix, i * size + t, WIDTH)
        gains = reinterpret(gaps, np.int32) - (reinterpret(curvatures, np.int32) >> 1)
        gains = gains & ~_POSITION_BITS | load(tags, t, WIDTH)
        best = where(gaps >= tolerance, maximum(gains, best), best)
    if not as_bits(best > 0):
        return False
    moved[1] = largest(best) & _POSITION_BITS
    rising, falling = np.uint64(i), np.uint64(moved[1])
    # Products, since branches on these would be mispredicted half of the time.
    ceiling = limits[rising] * np.float32(i < split)
    floor = -limits[falling] * np.float32(moved[1] >= split)
    room_up, room_down = ceiling - weights[rising], weights[falling] - floor
    curvature = np.float32(2) * max(np.float32(1) - matrix[rising, falling], np.float32(1e-12))
    wanted = _OVERSHOOT * (top - gradient[falling]) / curvature
    machine.step[0] = step = min(wanted, min(room_up, room_down))
    # In vectors, so that the choices are made without a branch too.
    steps = repeat(step, 1)
    up = where(steps == room_up, ceiling, steps + weights[rising])
    down = where(steps == room_down, floor, weights[falling] - steps)
    store(weights, i, up)
    store(weights, moved[1], down)
    store(cannot_rise, i, where(up < ceiling, repeat(_ZERO, 1), _FAR))
    tag = repeat(np.int32(moved[1]), 1)
    store(tags, moved[1], where(down > floor, tag, tag | _CANNOT_FALL))
    tags[rising], cannot_rise[falling] = i, _ZERO
    return True


@leaf
def find_intercept(machine: Machine) -> tuple[float, float]:
    """The middle of the range that the gradients allow, and the size of float32's rounding."""
    blocks, split, limits, weights, gradient = machine[:5]
    zeros = squares = repeat(_ZERO, WIDTH)
    for t in blocks:
        squares = multiply_add(load(weights, t, WIDTH), load(weights, t, WIDTH), squares)
    rounding = 2e-6 * np.sqrt(total(squares))
    low, high = zeros - _FAR, zeros + _FAR
    for t in blocks:
        own, limit = load(weights, t, WIDTH), load(limits, t, WIDTH)
        ceilings = limit if t < split else zeros
        # A weight that is off its bound by rounding alone must not narrow the range.
        low = maximum(low, where(ceilings - own > rounding, load(gradient, t, WIDTH), -_FAR))
        high = minimum(
            high, where(own - (ceilings - limit) > rounding, load(gradient, t, WIDTH), _FAR)
        )
    usable = largest(low) > -_FAR and smallest(high) < _FAR
    return (largest(low) + smallest(high)) / 2, rounding if usable else np.inf
