"""Counts of matching templates, by whichever way suits the job. All ways give the same counts."""

import math
from typing import Any

import numpy as np

from .. import _kernels
from .._progress import paced
from .._typing import FloatArray, IntArray
from ._shared_counts import refuse_ahead, shared_scan

# Up to this length, visiting every pair is quicker than sorting the templates into cells.
_LONGEST_SHORT = 24_000
# As the kernels for short signals mark what they leave to others.
_UNCOUNTED = -1
_NUMPY_ROWS = 64


def self_matches(rows: FloatArray, m: int, delay: int, tolerances: FloatArray) -> IntArray:
    """``(2, n_rows)``: each row's pairs of templates that match at length m + 1 and at length m.

    A row whose tolerance is NaN has none.
    """
    n_rows, n_times = rows.shape
    in_numpy = _kernels.should_stand_in("count_self_matches", n_rows * _numpy_seconds(n_times) / 2)
    if in_numpy or n_times > _LONGEST_SHORT:
        refuse_ahead(m)
        counts = np.tile(np.where(np.isnan(tolerances), 0, _UNCOUNTED), (2, 1))
    else:
        counts = _scan(_kernels.count_self_matches, rows, m, delay, tolerances, 1).T
    for row in paced(np.flatnonzero(counts[0] == _UNCOUNTED)):
        count = count_with_numpy if in_numpy else _kernels.count_in_cells
        counts[:, row] = count(rows[row], None, m, delay, float(tolerances[row]))
    return counts


def cross_matches(groups: FloatArray, m: int, delay: int, tolerance: float) -> IntArray:
    """``(2, n_groups, n_pairs)``: the same between each two signals of each group.

    ``groups`` is ``(n_groups, n_signals, n_times)``, and the pairs are in squareform order.
    """
    n_groups, n_signals, n_times = groups.shape
    n_pairs = math.comb(n_signals, 2)
    seconds = n_groups * n_pairs * _numpy_seconds(n_times)
    in_numpy = _kernels.should_stand_in("count_cross_matches", seconds)
    if in_numpy or n_times > _LONGEST_SHORT:
        refuse_ahead(m)
        counts = np.full((n_groups, n_pairs, 2), _UNCOUNTED)
    else:
        counts = _scan(_kernels.count_cross_matches, groups, m, delay, tolerance, n_pairs)
    if len(left := np.argwhere(counts[..., 0] == _UNCOUNTED)):
        count = count_with_numpy if in_numpy else _kernels.count_in_cells
        first, second = np.triu_indices(n_signals, 1)
        for group, pair in paced(left):
            x, y = groups[group, first[pair]], groups[group, second[pair]]
            counts[group, pair] = count(x, y, m, delay, tolerance)
    return counts.transpose(2, 0, 1)


def _scan(
    kernel: Any, signals: FloatArray, m: int, delay: int, tolerance: Any, n_each: int
) -> IntArray:
    """What a kernel for short signals gives for m, if possible from a scan that others share.

    Each item of ``signals`` gives ``n_each`` results, and has its own tolerance or a common one.
    """
    seconds = n_each * _kernel_seconds(signals.shape[-1], m)

    def scan_part(m: int, part: slice) -> IntArray:
        some, own = signals[part], tolerance[part] if np.ndim(tolerance) else tolerance
        work = {"n_signals": len(some) * n_each, "seconds": len(some) * seconds}
        return _kernels.watched(kernel, some, m, delay, own, **work)

    def scan(m: int) -> IntArray:
        parts = _kernels.brief_slices(len(signals), seconds)
        return np.concatenate([scan_part(m, part) for part in parts])

    def scan_for_each() -> IntArray | None:
        counts = scan(_kernels.EACH_M)
        return None if (counts[..., 0] == _UNCOUNTED).any() else counts

    shared = shared_scan(signals, m, delay, tolerance, scan_for_each)
    return scan(m) if shared is None else shared


def quick_matches(
    x: FloatArray, m: int, delay: int, r: float, is_absolute: bool, ddof: int
) -> tuple[int, int, float]:
    """The two counts and the tolerance of one unchecked signal, in a single call of a kernel.

    The first count is above zero only if that was possible and all is well.
    """
    if len(x) > _LONGEST_SHORT or _kernels.should_stand_in("count_one_signal", 0):
        return _UNCOUNTED, _UNCOUNTED, r
    row = np.ascontiguousarray(x)[None]
    row.setflags(write=False)
    return _kernels.count_one_signal(row, m, delay, r, is_absolute, ddof)


def count_with_numpy(
    x: FloatArray, y: FloatArray | None, m: int, delay: int, tolerance: float
) -> tuple[int, int]:
    """The two counts within x, or between x and y, a few rows of the match matrix at a time."""
    span, longer, shorter = m * delay, 0, 0
    for first in range(0, len(x) - span, _NUMPY_ROWS):
        own, others = x[first : first + _NUMPY_ROWS + span], x[first:] if y is None else y
        with np.errstate(over="ignore"):
            distances = own[:, None] - others
        close = np.abs(distances, out=distances) <= tolerance
        n_own, n_others = len(own) - span, len(others) - span
        matched = close[:n_own, :n_others].copy()
        if y is None:
            matched[:, :n_own] &= ~np.tri(n_own, dtype=bool)
        for lag in range(delay, span, delay):
            matched &= close[lag : lag + n_own, lag : lag + n_others]
        shorter += int(np.count_nonzero(matched))
        longer += int(np.count_nonzero(matched & close[span:, span:]))
    return longer, shorter


def _numpy_seconds(n_times: int) -> float:
    return 1.5e-9 * n_times**2 + 5e-5


def _kernel_seconds(n_times: int, m: int) -> float:
    return 1e-11 * m * n_times**2 + 5e-7 * n_times
