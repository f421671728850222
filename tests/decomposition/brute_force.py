"""MEMD written straight from its definition, with SciPy's splines: the kernels' slow twin."""

import numpy as np
from scipy.interpolate import CubicSpline


def extrema(s):
    """The middles of the inner runs that lie above, or below, both of their neighbours."""
    starts = np.flatnonzero(np.r_[True, np.diff(s) != 0])
    ends = np.r_[starts[1:] - 1, len(s) - 1]
    rises = np.diff(s[starts]) > 0
    return ((starts + ends) // 2)[1:-1][rises[:-1] != rises[1:]]


def left_knots(s, e):
    """The (times, samples) to put before the extrema of the first kind, and of the other."""
    first, other = e[2:5:2], e[1:4:2]
    if np.sign(s[0] - s[e[1]]) != np.sign(s[e[0]] - s[e[1]]):
        pivot, first, other = 0, e[0:3:2], np.array([0, e[1]])
    elif max(2 * e[0] - first[-1], 2 * e[0] - other[-1]) > 0:
        pivot, first = 0, e[0:3:2]
    else:
        pivot = e[0]
    return [(2 * pivot - samples[::-1], samples[::-1]) for samples in (first, other)]


def envelopes(g, s, e):
    last = len(s) - 1
    left, right = left_knots(s, e), left_knots(s[::-1], last - e[::-1])
    for kind in (0, 1):
        after = right[(len(e) - 1 - kind) % 2]
        times, samples = (np.r_[left[kind][i], e[kind::2], last - after[i][::-1]] for i in (0, 1))
        yield CubicSpline(times, g[:, samples], axis=1)(np.arange(last + 1))


def mean_and_amplitude(g, directions, floor=None):
    """None if no direction is usable."""
    pairs = [
        tuple(envelopes(g, s, e))
        for s in directions @ g
        if len(e := extrema(s)) >= 3 and (floor is None or s.max() >= floor)
    ]
    if not pairs:
        return None
    a, b = np.swapaxes(pairs, 0, 1)
    return (a + b).mean(axis=0) / 2, np.linalg.norm(a - b, axis=1).mean(axis=0) / 2


def brute_force_memd(
    x, directions, thresholds=(0.075, 0.75, 0.075), n_sifts=None, floor=None, n_imfs=None
):
    usual, limit, share = thresholds
    modes, rest = [], np.array(x, dtype=float)
    while len(modes) != n_imfs and mean_and_amplitude(rest, directions, floor) is not None:
        g = rest
        for _ in range(n_sifts or 1000):
            if (found := mean_and_amplitude(g, directions, floor)) is None:
                break
            ratio = np.linalg.norm(found[0], axis=0) / found[1]
            if n_sifts is None and np.mean(ratio > usual) <= share and ratio.max() <= limit:
                break
            g = g - found[0]
        modes.append(g)
        rest = rest - g
    return np.array([*modes, rest])
