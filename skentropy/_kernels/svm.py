"""Cross-validated hits of a Gaussian-kernel SVC, for many candidate features at once.

The trials are sorted by class, and each class is padded to whole lanes. One kernel matrix then
serves every fold and every pair of classes: a pair is two stretches of each row, and a held-out
trial is one whose coefficient is bounded by zero. Each pair is solved by sequential minimal
optimisation with libsvm's second-order choice of the working pair (Fan, Chen and Lin 2005, JMLR),
starting from the solution without the candidate, which is feasible and usually close.

Two solvers that stop at a tolerance disagree on trials that lie almost on a boundary. So the
result is a range per fold: the hits that are certain, and those that are possible. A candidate is
dropped as soon as its possible score is below another's certain one.
"""

import numpy as np
from numpy.typing import NDArray

from .._typing import FloatArray, IntArray
from .jit import inline, kernel, kernel_with
from .lanes import (
    WIDTH,
    largest,
    load,
    multiply_add,
    repeat,
    shift_bits,
    store,
    total,
    where_greater,
)

Singles = NDArray[np.float32]

# Where the solver stops, as libsvm does, and how near zero a decision is then in doubt.
TOLERANCE = 1e-3
DOUBT = 4e-3
# Scores closer than this are equal but for rounding.
TIE = 1e-12

_FAR = np.float32(1e30)
_LANE_NUMBERS = np.arange(WIDTH, dtype=np.float32)
# Counting references to the arrays would cost more than a short solve.
_leaf = kernel_with(_nrt=False)


@_leaf
def fill_kernel(matrix: Singles, distances: Singles, feature: Singles, gamma: float) -> None:
    """exp(−γ (distances + the feature's squared differences)), to float32 precision."""
    size = len(feature)
    rate = min(gamma / np.log(2.0), 1e30)
    # Adding this rounds to a whole number n, and leaves n + 127 in the lowest bits.
    rounder = 1.5 * 2**23 + 127
    for i in range(size):
        for t in range(0, size, WIDTH):
            step = load(feature, t) - feature[i]
            power = multiply_add(step, step, load(distances, i * size + t)) * -rate
            # The floor keeps the solver clear of slow subnormal numbers.
            power = where_greater(power, -50.0, power, -50.0)
            whole = power + rounder
            x = (power - (whole - rounder)) * np.log(2.0)
            series = multiply_add(x, 1 / 5040, 1 / 720)
            series = multiply_add(multiply_add(series, x, 1 / 120), x, 1 / 24)
            series = multiply_add(multiply_add(series, x, 1 / 6), x, 1 / 2)
            series = multiply_add(multiply_add(series, x, 1.0), x, 1.0)
            store(matrix, i * size + t, series * shift_bits(whole))


@inline
def _position(values, starts, peak):  # type: ignore[no-untyped-def]
    """Where ``peak`` was seen, given each lane's best value and the start of its block."""
    return int(largest(where_greater(peak, values, -1.0, starts + load(_LANE_NUMBERS, 0))))


@_leaf
def _solve_pair(
    matrix: Singles,
    blocks: IntArray,
    split: int,
    limits: FloatArray,
    coefficients: FloatArray,
    work: Singles,
) -> tuple[float, float]:
    """Optimise the signed coefficients in place. Return the intercept and the margin of doubt.

    ``blocks`` are the starts of the pair's lanes; positions below ``split`` are the positive class.
    """
    size = len(limits)
    gradient, cannot_rise, cannot_fall, weights = work[0], work[1], work[2], work[3]
    for block in blocks:
        for t in range(block, block + WIDTH):
            ceiling = limits[t] if t < split else 0.0
            cannot_rise[t] = 0.0 if coefficients[t] < ceiling else _FAR
            cannot_fall[t] = 0.0 if coefficients[t] > ceiling - limits[t] else _FAR
            weights[t] = coefficients[t]
    for t in blocks:
        sums = repeat(1.0 if t < split else -1.0)
        second = third = fourth = repeat(0.0)
        for block in blocks:
            for i in range(block, block + WIDTH, 4):
                row = i * size + t
                sums = multiply_add(load(matrix, row), -weights[i], sums)
                second = multiply_add(load(matrix, row + size), -weights[i + 1], second)
                third = multiply_add(load(matrix, row + 2 * size), -weights[i + 2], third)
                fourth = multiply_add(load(matrix, row + 3 * size), -weights[i + 3], fourth)
        store(gradient, t, (sums + second) + (third + fourth))

    i = j = 0
    step = 0.0
    converged = False
    for _ in range(2000 * len(blocks) * WIDTH):
        best = starts = repeat(-_FAR)
        for t in blocks:
            change = load(matrix, j * size + t) - load(matrix, i * size + t)
            values = multiply_add(change, step, load(gradient, t))
            store(gradient, t, values)
            values = values - load(cannot_rise, t)
            starts = where_greater(values, best, t, starts)
            best = where_greater(values, best, values, best)
        top = largest(best)
        i = max(_position(best, starts, top), 0)

        best = starts = widest = repeat(0.0)
        for t in blocks:
            gaps = top - (load(gradient, t) + load(cannot_fall, t))
            gaps = where_greater(gaps, 0.0, gaps, 0.0)
            widest = where_greater(gaps, widest, gaps, widest)
            gains = gaps * gaps / (1.0000001 - load(matrix, i * size + t))
            starts = where_greater(gains, best, t, starts)
            best = where_greater(gains, best, gains, best)
        if largest(widest) < TOLERANCE:
            converged = True
            break
        j = max(_position(best, starts, largest(best)), 0)

        ceiling = limits[i] if i < split else 0.0
        floor = 0.0 if j < split else -limits[j]
        room_i, room_j = ceiling - coefficients[i], coefficients[j] - floor
        step = (top - gradient[j]) / max(2.0 - 2.0 * matrix[i, j], 1e-12)
        step = min(step, min(room_i, room_j))
        coefficients[i] = ceiling if step == room_i else coefficients[i] + step
        coefficients[j] = floor if step == room_j else coefficients[j] - step
        cannot_rise[i] = _FAR if step == room_i else 0.0
        cannot_fall[j] = _FAR if step == room_j else 0.0
        cannot_fall[i] = cannot_rise[j] = 0.0

    # The intercept lies between the gradients that may rise and those that may fall. A
    # coefficient that is off its bound by rounding alone must not narrow that range.
    low, high, squares = -np.inf, np.inf, 0.0
    for block in blocks:
        for t in range(block, block + WIDTH):
            room = (limits[t] if t < split else 0.0) - coefficients[t]
            low = max(low, gradient[t] if room > 1e-9 * limits[t] else -np.inf)
            high = min(high, gradient[t] if room < (1 - 1e-9) * limits[t] else np.inf)
            weights[t] = coefficients[t]
            squares += coefficients[t] ** 2
    # The second term is float32's rounding, which tells only at a large C.
    return (low + high) / 2, DOUBT + 2e-6 * np.sqrt(squares) if converged else np.inf


@_leaf
def _count_hits(labels: IntArray, tested: IntArray, won: IntArray, doubtful: IntArray) -> tuple:
    """How many trials certainly, and how many possibly, win the vote. A tie goes to the first."""
    certain = possible = 0
    for n, t in enumerate(tested):
        own = labels[t]
        surely = maybe = True
        for other in range(won.shape[1]):
            if other != own:
                lead = won[n, own] - won[n, other] - (other < own)
                surely &= lead - doubtful[n, other] >= 0
                maybe &= lead + doubtful[n, own] >= 0
        certain += surely
        possible += maybe
    return certain, possible


@kernel
def bound_hits(
    features: Singles,
    candidates: IntArray,
    gammas: FloatArray,
    distances: Singles,
    labels: IntArray,
    pairs: IntArray,
    blocks: IntArray,
    limits: FloatArray,
    tested: IntArray,
    n_tested: IntArray,
    start: FloatArray,
    to_beat: FloatArray,
    hits: IntArray,
    solution: FloatArray,
    matrix: Singles,
) -> None:
    """Fill ``hits[candidate, fold]`` with the certain and the possible number of hits.

    A row of ``pairs`` holds two classes, the second one's first position, and their stretch of
    ``blocks``. ``limits[fold]`` is C for a training trial and zero otherwise. ``start[fold, pair]``
    are the coefficients to start from, and ``solution`` receives the last candidate's.
    ``to_beat[0]`` is the best certain score so far; threads share it, and since every value that
    it takes is some candidate's certain score, a lost update only costs time.
    """
    n_folds, size = limits.shape
    n_classes = labels.max() + 1
    work = np.zeros((4, size), np.float32)
    won = np.zeros((tested.shape[1], n_classes), np.int64)
    doubtful = np.zeros((tested.shape[1], n_classes), np.int64)
    present = np.zeros((n_folds, n_classes), np.bool_)
    for fold in range(n_folds):
        for t in range(size):
            present[fold, labels[t]] |= limits[fold, t] > 0

    for candidate in candidates:
        certain, possible = 0.0, 1.0
        for fold in range(n_folds):
            if possible < to_beat[0] - TIE:
                break
            gamma = gammas[candidate, fold]
            if fold == 0 or gamma != gammas[candidate, fold - 1]:
                fill_kernel(matrix, distances, features[candidate], gamma)
            held_out = tested[fold, : n_tested[fold]]
            won.fill(0)
            doubtful.fill(0)
            for pair in range(len(pairs)):
                first, second = pairs[pair, 0], pairs[pair, 1]
                if not (present[fold, first] and present[fold, second]):
                    continue
                stretch = blocks[pairs[pair, 3] : pairs[pair, 4]]
                coefficients = solution[fold, pair]
                for t in range(size):
                    coefficients[t] = start[fold, pair, t]
                intercept, doubt = _solve_pair(
                    matrix, stretch, pairs[pair, 2], limits[fold], coefficients, work
                )
                for n in range(len(held_out)):
                    sums = repeat(0.0)
                    for t in stretch:
                        row = load(matrix, held_out[n] * size + t)
                        sums = multiply_add(row, load(work, 3 * size + t), sums)
                    decision = total(sums) + intercept
                    unsure = not abs(decision) > doubt
                    won[n, first] += decision > doubt
                    won[n, second] += decision < -doubt
                    doubtful[n, first] += unsure
                    doubtful[n, second] += unsure
            least, most = _count_hits(labels, held_out, won, doubtful)
            hits[candidate, fold, 0], hits[candidate, fold, 1] = least, most
            certain += least / len(held_out) / n_folds
            possible -= (1 - most / len(held_out)) / n_folds
        to_beat[0] = max(to_beat[0], certain)
