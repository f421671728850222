"""One step of forward selection: screen every candidate fast, then settle the close calls."""

from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
from sklearn import config_context
from sklearn.svm import SVC

from .._kernels.lanes import WIDTH
from .._kernels.svm import TIE, Singles, bound_hits
from .._typing import FloatArray, IntArray
from ._folds import Folds

# The screen holds square matrices of 4 bytes a cell. Beyond this, SVC scores every candidate.
MAX_SCREENED_TRIALS = 12_000


class ForwardSearch:
    """The features chosen so far, and the means to find the best next one."""

    def __init__(
        self, X: FloatArray, y: IntArray, folds: Folds, C: float, gamma: float | str, n_threads: int
    ) -> None:
        self.X, self.y, self.folds, self.C, self.gamma = X, y, folds, C, gamma
        self.chosen: list[int] = []
        self.n_tested = np.array([len(test) for _, test in folds], dtype=np.int64)
        screened = len(y) <= MAX_SCREENED_TRIALS
        self.screen = _Screen(X, y, folds, C, gamma, n_threads) if screened else None

    def best_candidate(self, at_least: float) -> tuple[int, float] | None:
        """The first feature with the best score, and that score; None if none is ``at_least``."""
        candidates = np.setdiff1d(np.arange(self.X.shape[1]), self.chosen)
        hits = np.zeros((self.X.shape[1], len(self.folds), 2), dtype=np.int64)
        hits[candidates, :, 1] = self.n_tested
        if self.screen is not None:
            self.screen.narrow(hits, candidates, self.chosen, at_least)
        while True:
            # Scores are averaged as scikit-learn does it, so that even rounding breaks ties alike.
            possible = (hits[candidates, :, 1] / self.n_tested).mean(axis=1)
            leader = int(candidates[possible.argmax()])
            if possible.max() < at_least - TIE:
                return None
            doubts = hits[leader, :, 1] - hits[leader, :, 0]
            if not doubts.any():
                return leader, float(possible.max())
            fold = int(doubts.argmax())
            hits[leader, fold] = self._exact_hits(leader, fold)

    def add(self, feature: int) -> None:
        """Choose the feature."""
        if self.screen is not None:
            self.screen.add(feature, self.chosen)
        self.chosen.append(feature)

    def _exact_hits(self, feature: int, fold: int) -> int:
        train, test = self.folds[fold]
        X = self.X[:, sorted([*self.chosen, feature])]
        with config_context(assume_finite=True, skip_parameter_validation=True):
            model = SVC(C=self.C, gamma=self.gamma).fit(X[train], self.y[train])
            return int((model.predict(X[test]) == self.y[test]).sum())


class _Screen:
    """The data in the compiled solver's layout, and its solution for the chosen features."""

    def __init__(
        self, X: FloatArray, y: IntArray, folds: Folds, C: float, gamma: float | str, n_threads: int
    ) -> None:
        counts = np.bincount(y)
        padded = -(-counts // WIDTH) * WIDTH
        edges = np.concatenate([[0], np.cumsum(padded)])
        size = int(edges[-1])
        place = np.empty(len(y), dtype=np.int64)
        for label, count in enumerate(counts):
            place[y == label] = edges[label] + np.arange(count)
        self.labels = np.repeat(np.arange(len(counts), dtype=np.int64), padded)

        pairs: list[list[int]] = []
        blocks: list[int] = []
        for first, second in combinations(range(len(counts)), 2):
            own = [t for c in (first, second) for t in range(edges[c], edges[c + 1], WIDTH)]
            pairs.append([first, second, edges[second], len(blocks), len(blocks) + len(own)])
            blocks += own
        self.pairs, self.blocks = np.array(pairs, np.int64), np.array(blocks, np.int64)

        # A trial that a fold draws twice may carry twice the weight.
        self.limits = C * np.array([np.bincount(place[rows], minlength=size) for rows, _ in folds])
        self.n_tested = np.array([len(test) for _, test in folds], dtype=np.int64)
        self.tested = np.zeros((len(folds), self.n_tested.max()), dtype=np.int64)
        for fold, (_, test) in enumerate(folds):
            self.tested[fold, : len(test)] = place[test]

        # Centred and scaled, so that float32 holds the differences in any unit.
        centered = X - np.median(X, axis=0)
        self.scale = float(np.abs(centered).max()) or 1.0
        self.features = np.zeros((X.shape[1], size), dtype=np.float32)
        self.features[:, place] = centered.T / self.scale
        self.gamma = gamma
        if gamma == "scale":
            self.means = np.array([X[train].mean(axis=0) for train, _ in folds]).T
            self.variances = np.array([X[train].var(axis=0) for train, _ in folds]).T
        self.distances = _aligned_square(size)
        self.matrices = [_aligned_square(size) for _ in range(n_threads)]
        self.start = np.zeros((len(folds), len(pairs), size))

    def narrow(self, hits: IntArray, candidates: IntArray, chosen: list[int], floor: float) -> None:
        """Narrow each candidate's range of hits, until it is out of the race or all but exact."""
        gammas, to_beat, n = self._gammas(chosen), np.array([floor]), len(self.matrices)

        def run(thread: int) -> None:
            self._solve(candidates[thread::n].copy(), gammas, to_beat, hits, thread)

        if n == 1:
            run(0)
        else:
            with ThreadPoolExecutor(n) as pool:
                list(pool.map(run, range(n)))

    def add(self, feature: int, chosen: list[int]) -> None:
        """Make the solution with this feature the start of the next step."""
        hits = np.zeros((len(self.features), len(self.limits), 2), dtype=np.int64)
        self.start = self._solve(np.array([feature]), self._gammas(chosen), np.zeros(1), hits, 0)
        column, squares = self.features[feature], self.matrices[0]
        np.subtract(column[:, None], column, out=squares)
        self.distances += np.square(squares, out=squares)

    def _solve(
        self, which: IntArray, gammas: FloatArray, to_beat: FloatArray, hits: IntArray, thread: int
    ) -> FloatArray:
        solution = np.zeros_like(self.start)
        bound_hits(
            self.features,
            which,
            gammas,
            self.distances,
            self.labels,
            self.pairs,
            self.blocks,
            self.limits,
            self.tested,
            self.n_tested,
            self.start,
            to_beat,
            hits,
            solution,
            self.matrices[thread],
        )
        return solution

    def _gammas(self, chosen: list[int]) -> FloatArray:
        """SVC's gamma for each candidate and fold, on the scale of ``self.features``."""
        n = len(chosen) + 1
        gammas = np.ones((len(self.features), len(self.limits)))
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


def _aligned_square(size: int) -> Singles:
    """Zeros whose rows start on a cache line, so that no load straddles two."""
    buffer = np.zeros(size * size + WIDTH, dtype=np.float32)
    offset = -buffer.ctypes.data % 64 // 4
    return buffer[offset : offset + size * size].reshape(size, size)
