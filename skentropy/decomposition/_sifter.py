"""The sifting loop of one trial. It owns the kernels' arrays, and shares their work out."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._kernels import sifting
from .._kernels.extrema import BLOCK, EXTRA_KNOTS, WORD
from .._kernels.sifting import N_PARTS
from .._typing import FloatArray

# Below this many samples times directions, a sift is over before another thread has woken.
_LEAST_WORK_FOR_THREADS = 200_000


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
    that a projection must reach. ``pool`` supplies all of the ``n_threads`` but the caller's own.
    """

    def __init__(
        self,
        n_times: int,
        directions: FloatArray,
        ties: FloatArray,
        floor: float,
        rule: StoppingRule,
        pool: Executor,
        n_threads: int,
    ) -> None:
        self._n_channels = directions.shape[1]
        self._floor, self._rule, self._pool = floor, rule, pool
        n_parts = min(N_PARTS, len(directions)) or 1
        is_long = n_times * len(directions) >= _LEAST_WORK_FOR_THREADS
        self._n_threads = min(n_threads, n_parts) if is_long else 1
        # Each thread has whole parts of the directions, and a span of the blocks.
        parts = np.arange(len(directions), dtype=np.int64) * n_parts // max(len(directions), 1)
        owned = [parts * self._n_threads // n_parts == thread for thread in range(self._n_threads)]
        self._shares = [(directions[own], ties[own], parts[own]) for own in owned]

        size = _lane_count(self._n_channels)
        self._lanes = (0.0,) * size
        n_groups = -(-self._n_channels // size)
        self._n_blocks = n_blocks = -(-n_times // BLOCK)
        n_words = -(-n_times // WORD)
        self._rows = _aligned_zeros(n_groups, n_times, size)
        self._sifted = _aligned_zeros(n_groups, n_times, size)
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
            self._rows, self._sifted = self._sifted, self._rows
        return Outcome(rule.max_sifts, rule.fixed)

    def mode(self) -> FloatArray:
        """The last sifted signal, (channels, times)."""
        return np.vstack([group.T for group in self._rows])[: self._n_channels]

    def _try_sift(self, watched: np.ndarray) -> int:
        """Put the next sift in ``_sifted``, and return the number of usable directions."""

        def add_envelopes(thread: int) -> int:
            return sifting.add_envelopes(
                self._rows, self._steps, *self._shares[thread], self._floor, watched,
                self._starts, self._jumps, self._distances, self._scratch[thread], self._lanes,
            )  # fmt: skip

        def subtract_mean(thread: int) -> int:
            sifting.subtract_mean(
                self._rows, self._starts, self._jumps, n_usable, *self._spans[thread],
                self._sifted, self._steps, self._offsets, self._lanes,
            )  # fmt: skip
            return 0

        if n_usable := self._on_threads(add_envelopes):
            self._on_threads(subtract_mean)
            for seam, _ in self._spans[1:]:
                sifting.take_steps(
                    self._sifted, self._steps, seam * BLOCK - 1, seam * BLOCK, self._lanes
                )
        return n_usable

    def _on_threads(self, work: Callable[[int], int]) -> int:
        others = [self._pool.submit(work, thread) for thread in range(1, self._n_threads)]
        return work(0) + sum(other.result() for other in others)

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
