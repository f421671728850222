"""Cross-validated hits of a Gaussian-kernel SVC, for many candidate features at once.

The trials are sorted by class, and each class is padded to whole vectors. One kernel matrix then
serves every fold and every pair of classes: a pair is two stretches of each row, and a held-out
trial is one whose coefficient is bounded by zero. Each pair is solved as in ``smo``, starting from
the solution without the candidate, which is feasible and usually close.

Two solvers that stop at a tolerance disagree on trials that lie almost on a boundary. So the
result is a range per fold: the hits that are certain, and those that are possible. A candidate is
dropped as soon as its possible score is below another's certain one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._typing import BoolArray, FloatArray, IntArray
from .gram import Gram, fill_row
from .jit import kernel, kernel_with
from .monitor import interrupted
from .simd import aligned_empty, load, multiply_add, repeat, store, total
from .smo import (
    WIDTH,
    Machine,
    Singles,
    find_intercept,
    leaf,
    pick_rising,
    reset,
    subtract_rows,
    take_step,
)

# Scores closer than this are equal but for rounding.
TIE = 1e-12

_AT_ONCE = 3
_STRIP = 8 * WIDTH
# A pair of classes votes for its first, for its second, perhaps for either, or not at all.
FIRST, SECOND, IN_DOUBT, ABSENT = range(4)

_UNTRAINED = -1.0

Verdicts = NDArray[np.int8]


class Problem(NamedTuple):
    """The classes and folds, in the padded order of the trials."""

    labels: IntArray  # (size,)
    pairs: IntArray  # two classes, the second's first position, and a range of ``blocks``
    blocks: IntArray  # the starts of each pair's vectors
    limits: Singles  # (n_folds, size): C for a training trial, and otherwise zero
    present: BoolArray  # (n_folds, n_classes): whether the fold trains on the class
    tested: IntArray  # (n_folds, most held-out trials)
    n_tested: IntArray  # (n_folds,)


class _Room(NamedTuple):
    """What the machines of one fold work in. The first seven have an entry for each pair."""

    arrays: Singles
    tags: NDArray[np.int32]
    moved: IntArray
    steps: Singles
    steps_left: IntArray
    intercepts: FloatArray
    doubts: FloatArray  # how near zero a decision is in doubt
    waiting: IntArray
    rows: IntArray
    votes: IntArray


@kernel_with(_nrt=False, forceinline=True)
def _machine(problem: Problem, fold: int, pair: int, weights: Singles, room: _Room) -> Machine:
    return Machine(
        problem.blocks[problem.pairs[pair, 3] : problem.pairs[pair, 4]],
        problem.pairs[pair, 2],
        problem.limits[fold],
        weights[pair],
        room.arrays[pair, 0],
        room.arrays[pair, 1],
        room.tags[pair],
        room.moved[pair],
        room.steps[pair],
    )


@leaf
def _is_trained(problem: Problem, fold: int, pair: int) -> bool:
    present = problem.present[fold]
    return present[problem.pairs[pair, 0]] and present[problem.pairs[pair, 1]]


@leaf
def _start(problem: Problem, fold: int, gram: Gram, weights: Singles, room: _Room) -> None:
    """Fill the training trials' rows, and take them into the gradients while they are at hand."""
    for pair in range(len(problem.pairs)):
        machine = _machine(problem, fold, pair, weights, room)
        reset(machine)
        room.steps_left[pair] = 200 * len(machine.blocks) * WIDTH
    fill_row(gram, 0)  # the solver reads it with a weight of zero
    for first in range(0, len(gram.matrix), _STRIP):
        stop = min(first + _STRIP, len(gram.matrix))
        for row in range(first, stop):
            if problem.limits[fold, row] > 0:
                fill_row(gram, row)
        for pair in range(len(problem.pairs)):
            machine = _machine(problem, fold, pair, weights, room)
            subtract_rows(gram.matrix, machine, first, stop, room.rows)


@leaf
def _solve(
    problem: Problem, fold: int, matrix: Singles, weights: Singles, tolerance: float, room: _Room
) -> None:
    """Optimise each pair's weights, a few pairs at a time. One that fails has no steps left."""
    waiting, n_waiting, pair = room.waiting, 0, 0
    while n_waiting or pair < len(problem.pairs):
        while n_waiting < _AT_ONCE and pair < len(problem.pairs):
            if _is_trained(problem, fold, pair):
                waiting[n_waiting], n_waiting = pair, n_waiting + 1
            pair += 1
        for k in range(n_waiting):
            pick_rising(matrix, _machine(problem, fold, waiting[k], weights, room))
        n_before, n_waiting = n_waiting, 0
        for k in range(n_before):
            own = waiting[k]
            if take_step(matrix, _machine(problem, fold, own, weights, room), tolerance):
                room.steps_left[own] -= 1
                if room.steps_left[own]:
                    waiting[n_waiting], n_waiting = own, n_waiting + 1


@leaf
def _judge(
    problem: Problem,
    fold: int,
    gram: Gram,
    weights: Singles,
    margin: float,
    room: _Room,
    verdicts: Verdicts,
) -> None:
    """Write each pair's verdict on each held-out trial.

    The gradients hold the decisions of a trial's own class against each other. Most often those
    settle whether it is a hit, and the rest, which need its row of the kernel, are given at will.
    """
    n_rivals = -1
    for is_present in problem.present[fold]:
        n_rivals += is_present
    for pair in range(len(problem.pairs)):
        room.doubts[pair] = _UNTRAINED
        if _is_trained(problem, fold, pair):
            intercept, rounding = find_intercept(_machine(problem, fold, pair, weights, room))
            room.intercepts[pair] = intercept
            room.doubts[pair] = margin + rounding if room.steps_left[pair] else np.inf
    for n in range(problem.n_tested[fold]):
        t = problem.tested[fold, n]
        label, n_won, n_lost = problem.labels[t], 0, 0
        for pair in range(len(problem.pairs)):
            is_first, is_second = label == problem.pairs[pair, 0], label == problem.pairs[pair, 1]
            decision = (1 if is_first else -1) - room.arrays[pair, 0, t]
            verdict = _verdict(decision, room, pair) * (is_first | is_second)  # or else FIRST
            verdicts[pair, n] = verdict = ABSENT if room.doubts[pair] == _UNTRAINED else verdict
            n_won += is_first & (verdict == FIRST) | is_second & (verdict == SECOND)
            n_lost += is_first & (verdict == SECOND) | is_second & (verdict == FIRST)
        if n_won == n_rivals or 2 * n_lost > n_rivals:
            continue
        fill_row(gram, t)
        for pair in range(len(problem.pairs)):
            is_own = (label == problem.pairs[pair, 0]) | (label == problem.pairs[pair, 1])
            if room.doubts[pair] != _UNTRAINED and not is_own:
                sums, size = repeat(np.float32(0), WIDTH), len(gram.matrix)
                for k in range(problem.pairs[pair, 3], problem.pairs[pair, 4]):
                    row = load(gram.matrix, t * size + problem.blocks[k], WIDTH)
                    own = load(weights, pair * size + problem.blocks[k], WIDTH)
                    sums = multiply_add(row, own, sums)
                verdicts[pair, n] = _verdict(total(sums), room, pair)


@kernel_with(_nrt=False, forceinline=True)
def _verdict(without_intercept: float, room: _Room, pair: int) -> int:
    decision, doubt = without_intercept + room.intercepts[pair], room.doubts[pair]
    return IN_DOUBT - 2 * (decision > doubt) - (decision < -doubt)


@leaf
def _count_hits(
    problem: Problem, fold: int, verdicts: Verdicts, votes: IntArray
) -> tuple[int, int]:
    """How many trials certainly, and how many possibly, win the vote. A tie goes to the first.

    Doubts that cannot change whether a trial is a hit are resolved at will.
    """
    certain = possible = 0
    for n in range(problem.n_tested[fold]):
        for label in range(len(votes)):
            votes[label, 0] = votes[label, 1] = 0
        for pair in range(len(problem.pairs)):
            for side in (FIRST, SECOND):
                voted, verdict = np.uint64(problem.pairs[pair, side]), verdicts[pair, n]
                votes[voted, 0] += verdict == side
                votes[voted, 1] += (verdict == side) | (verdict == IN_DOUBT)
        own = problem.labels[problem.tested[fold, n]]
        surely = maybe = True
        for other in range(len(votes)):
            lead = other < own
            surely &= (other == own) | (votes[own, 0] >= votes[other, 1] + lead)
            maybe &= votes[own, 1] >= votes[other, 0] + lead
        certain += surely
        possible += maybe
        for pair in range(len(problem.pairs)):
            verdicts[pair, n] -= IN_DOUBT * ((verdicts[pair, n] == IN_DOUBT) & (surely == maybe))
    return certain, possible


@leaf
def _most_in_doubt(hits: IntArray, is_solved: BoolArray) -> int:
    """The fold that can narrow a candidate's score most, and so drop it soonest."""
    widest, most = 0, -1
    for fold in range(len(hits)):
        if not is_solved[fold] and hits[fold, 1] - hits[fold, 0] > most:
            widest, most = fold, hits[fold, 1] - hits[fold, 0]
    return widest


@leaf
def _score(problem: Problem, hits: IntArray, end: int) -> float:
    """A candidate's certain score for ``end`` 0, and its possible one for 1."""
    score = 0.0
    for fold in range(len(hits)):
        score += hits[fold, end] / problem.n_tested[fold] / len(hits)
    return score


@kernel
def bound_hits(
    problem: Problem,
    features: Singles,
    distances: Singles,
    initial: Singles,
    gammas: FloatArray,
    candidates: IntArray,
    precision: tuple[float, float],
    to_beat: FloatArray,
    hits: IntArray,
    most_folds: int,
    monitor: FloatArray,
) -> tuple[Singles, Verdicts]:
    """Narrow ``hits[candidate, fold]``, the certain and the possible number of hits.

    ``distances`` are the squared distances without the candidate, and ``initial[fold, pair]``
    the weights to start from. ``precision`` is the tolerance at which to stop, and how near zero a
    decision is then in doubt. ``to_beat[0]`` is the best certain score so far. Threads share it:
    every value that it takes is some candidate's certain score, so a lost update only costs time.
    Up to ``most_folds`` are solved for a candidate, beginning with those most in doubt.

    Returns the last candidate's weights, and its verdicts by fold, pair and held-out trial.
    """
    n_folds, n_pairs, size = initial.shape
    matrix = aligned_empty(size * size, np.float32).reshape(size, size)
    is_filled, is_solved = np.zeros(size, np.bool_), np.zeros(n_folds, np.bool_)
    solution = aligned_empty(initial.size, np.float32).reshape(initial.shape)
    verdicts = np.empty((n_folds, n_pairs, problem.tested.shape[1]), np.int8)
    room = _Room(
        aligned_empty(n_pairs * 2 * size, np.float32).reshape(n_pairs, 2, size),
        aligned_empty(n_pairs * size, np.int32).reshape(n_pairs, size),
        np.empty((n_pairs, 2), np.int64),
        np.empty((n_pairs, 1), np.float32),
        np.empty(n_pairs, np.int64),
        np.zeros(n_pairs),
        np.zeros(n_pairs),
        np.empty(_AT_ONCE, np.int64),
        np.empty(_STRIP + 4, np.int64),
        np.empty((problem.present.shape[1], 2), np.int64),
    )
    for candidate in candidates:
        own, gamma = hits[candidate], np.nan
        for fold in range(n_folds):
            is_solved[fold] = False
        for _ in range(most_folds):
            if interrupted(monitor, 1 / most_folds):
                return solution, verdicts
            fold = _most_in_doubt(own, is_solved)
            if _score(problem, own, 1) < to_beat[0] - TIE:
                break
            is_same, gamma = gamma == gammas[candidate, fold], gammas[candidate, fold]
            for t in range(size):
                is_filled[t] &= is_same
            gram = Gram(matrix, is_filled, distances, features[candidate], gamma)
            weights = solution[fold]
            for t in range(0, n_pairs * size, WIDTH):
                store(weights, t, load(initial, fold * n_pairs * size + t, WIDTH))
            _start(problem, fold, gram, weights, room)
            _solve(problem, fold, matrix, weights, precision[0], room)
            _judge(problem, fold, gram, weights, precision[1], room, verdicts[fold])
            own[fold, 0], own[fold, 1] = _count_hits(problem, fold, verdicts[fold], room.votes)
            is_solved[fold] = True
        to_beat[0] = max(to_beat[0], _score(problem, own, 0))
    return solution, verdicts
