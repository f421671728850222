"""Cross-validated hits of a Gaussian-kernel SVC, for many candidate features at once.

The trials are sorted by class, and each class is padded to whole vectors. One kernel matrix then
serves every fold and every pair of classes: a pair is two stretches of each row, and a held-out
trial is one whose coefficient is bounded by zero. Each pair is solved by sequential minimal
optimisation with libsvm's second-order choice of the working pair (Fan, Chen and Lin 2005, JMLR),
starting from the solution without the candidate, which is feasible and usually close.

Two solvers that stop at a tolerance disagree on trials that lie almost on a boundary. So the
result is a range per fold: the hits that are certain, and those that are possible. A candidate is
dropped as soon as its possible score is below another's certain one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._typing import BoolArray, FloatArray, IntArray
from .jit import kernel, kernel_with
from .simd import (
    aligned_empty,
    lane_numbers,
    largest,
    load,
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
# Scores closer than this are equal but for rounding.
TIE = 1e-12

_ZERO, _FAR = np.float32(0), np.float32(1e30)
# Counting references to the arrays would cost more than a short solve.
_leaf = kernel_with(_nrt=False)


class Problem(NamedTuple):
    """The classes and folds, in the padded order of the trials."""

    labels: IntArray  # (size,)
    pairs: IntArray  # two classes, the second's first position, and a range of ``blocks``
    blocks: IntArray  # the starts of each pair's vectors
    limits: Singles  # (n_folds, size): C for a training trial, and otherwise zero
    present: BoolArray  # (n_folds, n_classes): whether the fold trains on the class
    tested: IntArray  # (n_folds, most held-out trials)
    n_tested: IntArray  # (n_folds,)


@_leaf
def _fill_kernel(matrix: Singles, distances: Singles, feature: Singles, gamma: float) -> None:
    """exp(−γ (distances + the feature's squared differences)), to float32 precision."""
    size = len(feature)
    rate = min(gamma / np.log(2.0), 1e30)
    # Adding this rounds to a whole number n, and leaves n + 127 in the lowest bits.
    rounder = 1.5 * 2**23 + 127
    for i in range(size):
        own = feature[i]
        for t in range(0, size, WIDTH):
            step = load(feature, t, WIDTH) - own
            power = multiply_add(step, step, load(distances, i * size + t, WIDTH)) * -rate
            # The floor keeps the solver clear of slow subnormal numbers.
            power = maximum(power, -50.0)
            whole = power + rounder
            x = (power - (whole - rounder)) * np.log(2.0)
            series = multiply_add(multiply_add(x, 1 / 720, 1 / 120), x, 1 / 24)
            series = multiply_add(multiply_add(series, x, 1 / 6), x, 1 / 2)
            series = multiply_add(multiply_add(series, x, 1.0), x, 1.0)
            two_to_whole = reinterpret(reinterpret(whole, np.int32) << 23, np.float32)
            store(matrix, i * size + t, series * two_to_whole)


@_leaf
def _start_gradient(
    matrix: Singles,
    blocks: IntArray,
    split: int,
    weights: Singles,
    gradient: Singles,
    rows: IntArray,
) -> None:
    """±1 less the kernel's product with the weights, four support vectors at a time."""
    size, n = len(weights), 0
    for block in blocks:
        store(gradient, block, repeat(np.float32(1 if block < split else -1), WIDTH))
        for t in range(block, block + WIDTH):
            rows[n] = t
            n += weights[t] != 0
    rows[n : n + 3] = 0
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


@_leaf
def _position(values: Any, starts: Any, peak: float) -> int:
    """Where ``peak`` was seen, given each lane's best value and the start of its vector."""
    return int(largest(where(values == peak, starts + lane_numbers(starts), 0.0)))


@_leaf
def _optimise(
    matrix: Singles,
    blocks: IntArray,
    split: int,
    limits: Singles,
    weights: Singles,
    work: Singles,
    tolerance: float,
) -> bool:
    """Move the signed weights and their gradient to the optimum. Return whether it was reached.

    Positions below ``split`` are the positive class, with weights from 0 up to their limit.
    """
    size = len(limits)
    gradient, cannot_rise, cannot_fall = work[0], work[1], work[2]
    zeros = repeat(_ZERO, WIDTH)
    for t in blocks:
        own, limit = load(weights, t, WIDTH), load(limits, t, WIDTH)
        ceilings = limit if t < split else zeros
        store(cannot_rise, t, where(own < ceilings, zeros, _FAR))
        store(cannot_fall, t, where(own > ceilings - limit, zeros, _FAR))

    i = j = 0
    step = _ZERO
    for _ in range(200 * len(blocks) * WIDTH):
        best, starts = zeros - _FAR, zeros
        for t in blocks:
            change = load(matrix, j * size + t, WIDTH) - load(matrix, i * size + t, WIDTH)
            values = multiply_add(change, step, load(gradient, t, WIDTH))
            store(gradient, t, values)
            values = values - load(cannot_rise, t, WIDTH)
            starts = where(values > best, np.float32(t), starts)
            best = maximum(values, best)
        top = largest(best)
        i = _position(best, starts, top)

        best = starts = widest = zeros
        for t in blocks:
            gaps = maximum(top - (load(gradient, t, WIDTH) + load(cannot_fall, t, WIDTH)), 0.0)
            widest = maximum(gaps, widest)
            gains = gaps * gaps / (1.0000001 - load(matrix, i * size + t, WIDTH))
            starts = where(gains > best, np.float32(t), starts)
            best = maximum(gains, best)
        if largest(widest) < tolerance:
            return True
        j = _position(best, starts, largest(best))

        ceiling = limits[i] if i < split else _ZERO
        floor = _ZERO if j < split else -limits[j]
        room_i, room_j = ceiling - weights[i], weights[j] - floor
        curvature = np.float32(2) * max(np.float32(1) - matrix[i, j], np.float32(1e-12))
        step = min((top - gradient[j]) / curvature, min(room_i, room_j))
        weights[i] = ceiling if step == room_i else weights[i] + step
        weights[j] = floor if step == room_j else weights[j] - step
        cannot_rise[i] = _ZERO if weights[i] < ceiling else _FAR
        cannot_fall[j] = _ZERO if weights[j] > floor else _FAR
        cannot_fall[i] = cannot_rise[j] = _ZERO
    return False


@_leaf
def _intercept(
    blocks: IntArray, split: int, limits: Singles, weights: Singles, gradient: Singles
) -> tuple[float, float]:
    """The middle of the range that the gradients allow, and the size of float32's rounding."""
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


@_leaf
def _count_hits(labels: IntArray, tested: IntArray, votes: IntArray) -> tuple[int, int]:
    """How many trials certainly, and how many possibly, win the vote. A tie goes to the first."""
    certain = possible = 0
    for n in range(len(tested)):
        own = labels[tested[n]]
        surely = maybe = True
        for other in range(votes.shape[1]):
            lead = other < own
            surely &= (other == own) | (votes[0, own, n] >= votes[1, other, n] + lead)
            maybe &= votes[1, own, n] >= votes[0, other, n] + lead
        certain += surely
        possible += maybe
    return certain, possible


@_leaf
def _fold_hits(
    problem: Problem,
    fold: int,
    matrix: Singles,
    start: Singles,
    solution: Singles,
    precision: tuple[float, float],
    scratch: tuple[Singles, IntArray, IntArray],
) -> tuple[int, int]:
    work, rows, votes = scratch
    limits, tested = problem.limits[fold], problem.tested[fold, : problem.n_tested[fold]]
    votes.fill(0)
    for pair in range(len(problem.pairs)):
        first, second, split = (
            problem.pairs[pair, 0],
            problem.pairs[pair, 1],
            problem.pairs[pair, 2],
        )
        if not (problem.present[fold, first] and problem.present[fold, second]):
            continue
        blocks = problem.blocks[problem.pairs[pair, 3] : problem.pairs[pair, 4]]
        weights = solution[fold, pair]
        for t in blocks:
            store(weights, t, load(start[fold, pair], t, WIDTH))
        _start_gradient(matrix, blocks, split, weights, work[0], rows)
        converged = _optimise(matrix, blocks, split, limits, weights, work, precision[0])
        intercept, rounding = _intercept(blocks, split, limits, weights, work[0])
        doubt = precision[1] + rounding if converged else np.inf
        for n in range(len(tested)):
            t = tested[n]
            label = problem.labels[t]
            if (label == first) | (label == second):
                decision = (1 if t < split else -1) - work[0, t] + intercept
            else:
                sums = repeat(_ZERO, WIDTH)
                for block in blocks:
                    row = load(matrix, t * len(limits) + block, WIDTH)
                    sums = multiply_add(row, load(weights, block, WIDTH), sums)
                decision = total(sums) + intercept
            votes[0, first, n] += decision > doubt
            votes[0, second, n] += decision < -doubt
            votes[1, first, n] += not decision < -doubt
            votes[1, second, n] += not decision > doubt
    return _count_hits(problem.labels, tested, votes)


@kernel
def bound_hits(
    problem: Problem,
    features: Singles,
    distances: Singles,
    start: Singles,
    gammas: FloatArray,
    candidates: IntArray,
    precision: tuple[float, float],
    to_beat: FloatArray,
    hits: IntArray,
) -> Singles:
    """Narrow ``hits[candidate, fold]``, the certain and the possible number of hits.

    ``distances`` are the squared distances without the candidate, and ``start[fold, pair]`` the
    weights to start from; the last candidate's are returned. ``precision`` is the tolerance at
    which to stop, and how near zero a decision is then in doubt. ``to_beat[0]`` is the best certain
    score so far. Threads share it: every value that it takes is some candidate's certain score, so
    a lost update only costs time.
    """
    n_folds, size = problem.limits.shape
    matrix = aligned_empty(size * size, np.float32).reshape(size, size)
    solution = aligned_empty(start.size, np.float32).reshape(start.shape)
    solution.fill(0)
    scratch = (
        aligned_empty(3 * size, np.float32).reshape(3, size),
        np.empty(size + 4, np.int64),
        np.empty((2, problem.present.shape[1], problem.tested.shape[1]), np.int64),
    )
    for candidate in candidates:
        certain = 0.0
        for fold in range(n_folds):
            possible = 0.0
            for each in range(n_folds):
                possible += hits[candidate, each, 1] / problem.n_tested[each] / n_folds
            if possible < to_beat[0] - TIE:
                break
            gamma = gammas[candidate, fold]
            if fold == 0 or gamma != gammas[candidate, fold - 1]:
                _fill_kernel(matrix, distances, features[candidate], gamma)
            least, most = _fold_hits(problem, fold, matrix, start, solution, precision, scratch)
            hits[candidate, fold, 0], hits[candidate, fold, 1] = least, most
            certain += least / problem.n_tested[fold] / n_folds
        if certain > to_beat[0]:
            to_beat[0] = certain
    return solution
