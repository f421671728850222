"""The data in the compiled solver's layout, and its solution for the chosen features."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from typing import Any

import numpy as np

from .._kernels import WIDTH, Problem, aligned_empty, bound_hits, brief_slices, watched
from .._progress import called_off_when
from .._typing import FloatArray, IntArray
from ._folds import Folds

# The solver's tolerance, and the margin within which a decision is then in doubt. The rough pass
# only thins out the field. The fine one stops where libsvm does.
ROUGH = (0.015, 0.06)
FINE = (1e-3, 4e-3)


class Screen:
    """Bounds the cross-validated hits of each candidate, together with the chosen features."""

    def __init__(
        self, X: FloatArray, y: IntArray, folds: Folds, C: float, gamma: float | str, n_threads: int
    ) -> None:
        self.problem, place = _lay_out(y, folds, C)
        self.C, self.gamma, self.n_threads = C, gamma, n_threads
        size = len(self.problem.labels)
        self.trial_at = np.zeros(size, dtype=np.int64)
        self.trial_at[place] = np.arange(len(y))
        # Centred and scaled, so that float32 holds the differences in any unit.
        centered = X - X.mean(axis=0)
        self.scale = float(np.abs(centered).max()) or 1.0
        self.features = np.zeros((X.shape[1], size), dtype=np.float32)
        self.features[:, place] = centered.T / self.scale
        if gamma == "scale":
            self.means = np.array([X[train].mean(axis=0) for train, _ in folds]).T
            self.variances = np.array([X[train].var(axis=0) for train, _ in folds]).T
        self.distances = aligned_empty(size * size, np.float32).reshape(size, size)
        self.distances.fill(0)
        self.start = np.zeros((len(folds), len(self.problem.pairs), size), dtype=np.float32)

    def open_hits(self) -> IntArray:
        """The least and the most hits of each feature in each fold, before anything is known."""
        hits = np.zeros((len(self.features), len(self.start), 2), dtype=np.int64)
        hits[:, :, 1] = self.problem.n_tested
        return hits

    def narrow(self, hits: IntArray, candidates: IntArray, chosen: list[int], floor: float) -> None:
        """Narrow each candidate's range of hits, until it is out of the race or all but exact."""
        solve, n = self._solver(chosen), self.n_threads
        for precision in (ROUGH, FINE):
            hopes = (hits[candidates, :, 1] / self.problem.n_tested).sum(axis=1)
            order = candidates[np.argsort(-hopes, kind="stable")]
            rest = (precision, np.array([floor]), hits, len(self.start))
            is_over = threading.Event()
            with ThreadPoolExecutor(n) as pool:
                try:
                    shares = [(order[k::n].copy(), *rest) for k in range(n)]
                    tasks = [pool.submit(_help, solve, share, is_over) for share in shares[1:]]
                    solve(*shares[0])
                    for task in tasks:
                        task.result()
                finally:
                    is_over.set()

    def add(self, feature: int, chosen: list[int]) -> None:
        """Make the solution with this feature the start of the next step."""
        rest = ROUGH, np.zeros(1), self.open_hits(), len(self.start)
        self.start = self._solver(chosen)(np.array([feature]), *rest)[0]
        column = self.features[feature]
        differences = column[:, None] - column
        self.distances += np.square(differences, out=differences)

    def verdicts(self, feature: int, chosen: list[int], fold: int) -> tuple[IntArray, np.ndarray]:
        """The fold's held-out trials, and each pair of classes' verdict on each of them."""
        n = self.problem.n_tested[fold]
        hits = self.open_hits() * (np.arange(len(self.start)) == fold)[:, None]
        verdicts = self._solver(chosen)(np.array([feature]), FINE, np.zeros(1), hits, 1)[1]
        return self.trial_at[self.problem.tested[fold, :n]], verdicts[fold, :, :n]

    def _solver(self, chosen: list[int]) -> Callable[..., Any]:
        fixed = self.problem, self.features, self.distances, self.start, self._gammas(chosen)
        # A large C takes more steps, up to the solver's limit.
        each = 2e-9 * min(max(self.C, 1), 50) * len(self.start) * self.distances.size

        def solve(candidates: IntArray, *rest: Any) -> Any:
            for part in brief_slices(len(candidates), each):
                n = len(some := candidates[part])
                last = watched(bound_hits, *fixed, some, *rest, n_signals=n, seconds=n * each)
            return last

        return solve

    def _gammas(self, chosen: list[int]) -> FloatArray:
        """SVC's gamma for each candidate and fold, on the scale of ``self.features``."""
        n = len(chosen) + 1
        gammas = np.ones((len(self.features), len(self.start)))
        if self.gamma == "scale":
            # n times the variance of all the cells: within the columns, and between them.
            means = self.means - (self.means[chosen[0]] if chosen else self.means)
            between = (means[chosen] ** 2).sum(axis=0) + means**2
            between -= (means[chosen].sum(axis=0) + means) ** 2 / n
            spread = self.variances[chosen].sum(axis=0) + self.variances + between
            np.divide(1.0, spread, out=gammas, where=spread > 0)
        else:
            gammas *= 1 / n if self.gamma == "auto" else float(self.gamma)
        return gammas * self.scale**2


def _help(solve: Callable[..., Any], share: tuple[Any, ...], is_over: threading.Event) -> None:
    with called_off_when(is_over.is_set):
        solve(*share)


def _lay_out(y: IntArray, folds: Folds, C: float) -> tuple[Problem, IntArray]:
    """The problem with the trials sorted by class and padded, and each trial's place in it."""
    counts = np.bincount(y)
    padded = -(-counts // WIDTH) * WIDTH
    edges = np.concatenate([[0], np.cumsum(padded)])
    place = np.empty(len(y), dtype=np.int64)
    for label, count in enumerate(counts):
        place[y == label] = edges[label] + np.arange(count)

    pairs: list[list[int]] = []
    blocks: list[int] = []
    for first, second in combinations(range(len(counts)), 2):
        own = [t for c in (first, second) for t in range(edges[c], edges[c + 1], WIDTH)]
        pairs.append([first, second, edges[second], len(blocks), len(blocks) + len(own)])
        blocks += own

    n_tested = np.array([len(test) for _, test in folds], dtype=np.int64)
    tested = np.zeros((len(folds), n_tested.max()), dtype=np.int64)
    for fold, (_, test) in enumerate(folds):
        tested[fold, : len(test)] = np.sort(place[test])
    # A trial that a fold draws twice may carry twice the weight.
    draws = np.array([np.bincount(place[train], minlength=edges[-1]) for train, _ in folds])
    problem = Problem(
        labels=np.repeat(np.arange(len(counts), dtype=np.int64), padded),
        pairs=np.array(pairs, dtype=np.int64),
        blocks=np.array(blocks, dtype=np.int64),
        limits=(min(C, 1e15) * draws).astype(np.float32),
        present=np.add.reduceat(draws, edges[:-1], axis=1) > 0,
        tested=tested,
        n_tested=n_tested,
    )
    return problem, place
