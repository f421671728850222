"""The sifting loop of one trial. It owns the kernels' arrays, and shares their work out."""

import math
import time
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from joblib import cpu_count

from .._kernels import relay, sifting
from .._kernels.extrema import BLOCK, EXTRA_KNOTS, WORD
from .._kernels.sifting import N_PARTS
from .._typing import FloatArray

# Below this many samples times directions, a second thread gains too little.
_LEAST_WORK_FOR_THREADS = 200_000
_NAP_SECONDS = 1e-4


class StoppingRule(NamedTuple):
    """When sifting ends. ``fixed`` replaces the test by exactly ``max_sifts`` sifts."""

    usual: float
    limit: float
    share: float
    max_sifts: int
    fixed: bool


class Outcome(NamedTuple):
    n_sifts: int
    settled: bool


def _aligned_zeros(*shape: int) -> FloatArray:
    """Zeros that start on a cache line. Pages that the kernels never reach take no memory."""
    size = math.prod(shape)
    spare = np.zeros(size + 8)
    skip = -spare.ctypes.data % 64 // 8
    return spare[skip : skip + size].reshape(shape)


def _lane_count(n_channels: int) -> int:
    return 2 if n_channels <= 2 else 4 if n_channels <= 4 else 8


def working_bytes(n_times: int, directions: FloatArray, n_threads: int) -> int:
    """About the memory that a decomposition takes besides its output."""
    n_directions, n_channels = directions.shape
    size = _lane_count(n_channels)
    padded, n_parts = -(-n_channels // size) * size, min(N_PARTS, n_directions)
    shared = (2 + 1.125 * n_parts) * padded + 3 * n_channels + n_parts + 2
    per_thread = 1.25 * size + 7 + n_directions / BLOCK
    return int(8 * n_times * (shared + min(n_threads, n_parts) * per_thread))


def _make_scratch(n_times: int, n_directions: int, size: int) -> sifting.Scratch:
    n_blocks, most_knots = -(-n_times // BLOCK), n_times + EXTRA_KNOTS
    cubes = _aligned_zeros(BLOCK + 1, BLOCK)
    cubes[:] = np.maximum(np.arange(BLOCK) - np.arange(BLOCK + 1)[:, None], 0) ** 3
    return sifting.Scratch(
        slopes=np.zeros((n_directions, -(-n_times // WORD), 2), np.uint64),
        samples=np.zeros(most_knots, np.int64),
        reached=np.zeros(n_blocks + 1, np.int64),
        times=_aligned_zeros(most_knots),
        inverse_widths=_aligned_zeros(most_knots),
        factors=np.zeros(most_knots),
        curves=_aligned_zeros(most_knots, size),
        gaps=_aligned_zeros(n_blocks, 4, size),
        cubes=cubes,
        kinks=_aligned_zeros(BLOCK, size),
        squares=_aligned_zeros(n_blocks, BLOCK),
    )


class Sifter:
    """Takes modes out of signals of one shape.

    ``ties`` is the size of step that counts as level in each direction, and ``floor`` the value
    that a projection must reach. It is a context manager, for its helper threads.
    """

    def __init__(
        self,
        n_times: int,
        directions: FloatArray,
        ties: FloatArray,
        floor: float,
        rule: StoppingRule,
        n_threads: int,
    ) -> None:
        self._n_channels = directions.shape[1]
        self._floor, self._rule = floor, rule
        n_parts = min(N_PARTS, len(directions)) or 1
        is_long = n_times * len(directions) >= _LEAST_WORK_FOR_THREADS
        # Helpers wait awake, so more of them than cores would only get in the way.
        self._n_threads = min(n_threads, n_parts, cpu_count()) if is_long and n_threads > 1 else 1
        # Each thread has whole parts of the directions, and a span of the blocks.
        parts = np.arange(len(directions), dtype=np.int64) * n_parts // max(len(directions), 1)
        owned = [parts * self._n_threads // n_parts == thread for thread in range(self._n_threads)]
        self._shares = [(directions[own], ties[own], parts[own]) for own in owned]

        size = _lane_count(self._n_channels)
        self._lanes = (0.0,) * size
        n_groups = -(-self._n_channels // size)
        self._n_blocks = n_blocks = -(-n_times // BLOCK)
        n_words = -(-n_times // WORD)
        shape = n_groups, n_times, size
        self._signals = _aligned_zeros(*shape), _aligned_zeros(*shape)
        self._steps = _aligned_zeros(n_words, self._n_channels, WORD)
        self._starts = _aligned_zeros(n_parts, n_groups, n_blocks, 4, size)
        self._jumps = _aligned_zeros(n_parts, n_groups, n_times, size)
        self._distances = _aligned_zeros(n_parts, n_blocks, BLOCK)
        self._offsets = _aligned_zeros(n_blocks, BLOCK)
        self._amplitudes = np.zeros(n_blocks)
        self._watched = np.zeros(n_blocks, np.int64)
        self._every_block = np.arange(n_blocks, dtype=np.int64)
        self._spans = list(
            pairwise(n_blocks * i // self._n_threads for i in range(self._n_threads + 1))
        )
        self._scratch = [_make_scratch(n_times, int(own.sum()), size) for own in owned]
        self._board = _aligned_zeros(1 + self._n_threads, relay.ROW).view(np.int64)
        self._posted = np.zeros(n_blocks, np.int64)
        # A thread waits awake for roughly as long as its share of a sift takes.
        self._patience = 2 * n_times * n_groups * max(len(directions), 1)
        self._pool = ThreadPoolExecutor(max(self._n_threads - 1, 1))
        self._helpers: list[Future[None]] = []

    def __enter__(self) -> Self:
        try:
            self._helpers = [self._pool.submit(self._help, t) for t in range(1, self._n_threads)]
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error: object) -> None:
        self._board[0, relay.DISMISSED] = 1
        self._pool.shutdown()

    @property
    def _rows(self) -> FloatArray:
        return self._signals[self._board[0, relay.CURRENT]]

    def sift(self, signal: FloatArray) -> Outcome | None:
        """Sift ``signal`` into the :meth:`mode`. Returns None if it has no usable direction."""
        rule, n_times, size = self._rule, signal.shape[1], len(self._lanes)
        for c, channel in enumerate(signal):
            self._rows[c // size, :, c % size] = channel
        sifting.take_steps(self._rows, self._steps, 0, n_times, self._lanes)
        allowed = rule.share * n_times
        # At first nearly every sample is in excess, so any blocks will do.
        watched = self._every_block[: 0 if rule.fixed else int(1.5 * allowed / BLOCK) + 1]
        excess = n_times
        for n_sifts in range(rule.max_sifts):
            if not (n_usable := self._try_sift(watched)):
                return Outcome(n_sifts, True) if n_sifts else None
            if not rule.fixed:
                fails = self._fails(n_usable, watched)
                if not fails and len(watched) < self._n_blocks:
                    sifting.take_steps(self._rows, self._steps, 0, n_times, self._lanes)
                    watched = self._every_block
                    fails = self._fails(self._try_sift(watched), watched)
                if not fails:
                    return Outcome(n_sifts, True)
                if n_sifts == 0:
                    self._amplitudes[len(watched) :] = self._amplitudes[: len(watched)].mean()
                watched, excess = self._blocks_to_watch(allowed, excess)
            self._board[0, relay.CURRENT] ^= 1
        return Outcome(rule.max_sifts, rule.fixed)

    def mode(self) -> FloatArray:
        """The last sifted signal, (channels, times)."""
        return np.vstack([group.T for group in self._rows])[: self._n_channels]

    def _try_sift(self, watched: np.ndarray) -> int:
        """Put the next sift in the other signal, and return the number of usable directions."""
        order = self._board[0]
        self._posted[: len(watched)] = watched
        order[relay.N_WATCHED], order[relay.N_USABLE] = len(watched), 0
        self._carry_out_order()
        if n_usable := sum(self._board[1:, relay.RESULT].tolist()):
            order[relay.N_USABLE] = n_usable
            self._carry_out_order()
            sifted = self._signals[1 - order[relay.CURRENT]]
            for seam, _ in self._spans[1:]:
                sifting.take_steps(sifted, self._steps, seam * BLOCK - 1, seam * BLOCK, self._lanes)
        return n_usable

    def _carry_out_order(self) -> None:
        self._serve(0)
        while self._helpers and not relay.all_finished(self._board, self._patience):
            for helper in self._helpers:
                if helper.done():
                    helper.result()  # raises what ended it
            time.sleep(_NAP_SECONDS)

    def _help(self, thread: int) -> None:
        while not self._board[0, relay.DISMISSED]:
            self._serve(thread)
            time.sleep(_NAP_SECONDS)

    def _serve(self, thread: int) -> None:
        relay.serve(
            thread, self._board, self._patience, self._signals, self._steps, self._floor,
            self._posted, self._starts, self._jumps, self._distances, self._offsets,
            self._shares[thread], self._spans[thread], self._scratch[thread], self._lanes,
        )  # fmt: skip

    def _fails(self, n_usable: int, watched: np.ndarray) -> bool:
        rule = self._rule
        n_over, n_far_over = sifting.count_excess(
            self._offsets,
            self._distances,
            n_usable,
            watched,
            rule.usual,
            rule.limit,
            self._amplitudes,
        )
        return n_far_over > 0 or n_over / self._rows.shape[1] > rule.share

    def _blocks_to_watch(self, allowed: float, excess_before: int) -> tuple[np.ndarray, int]:
        """Enough blocks to fail the next test, if the excess goes on shrinking as it has."""
        n_watched, excess = sifting.choose_blocks(
            self._offsets, self._amplitudes, self._rule.usual, allowed, excess_before, self._watched
        )
        return self._watched[:n_watched], excess
