"""The template measures straight from their definitions."""

import numpy as np
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import cdist, pdist
from scipy.stats import entropy


def templates(x, m, delay=1):
    """The first N - m * delay templates, with m + 1 samples each."""
    return sliding_window_view(np.asarray(x, float), m * delay + 1)[:, ::delay]


def match_counts(x, m, tolerance, delay=1):
    rows = templates(x, m, delay)
    return np.array([(pdist(rows[:, :k], "chebyshev") <= tolerance).sum() for k in (m + 1, m)])


def cross_match_counts(x, y, m, tolerance, delay=1):
    a, b = templates(x, m, delay), templates(y, m, delay)
    return np.array(
        [(cdist(a[:, :k], b[:, :k], "chebyshev") <= tolerance).sum() for k in (m + 1, m)]
    )


def from_counts(counts):
    return np.log(counts[1] / counts[0]) if counts[0] else np.nan


def distance_histogram(x, m, n_bins, delay=1):
    return np.histogram(pdist(templates(x, m, delay)[:, :m], "chebyshev"), n_bins)[0]


def distribution_entropy(x, m=2, n_bins=512, delay=1):
    return entropy(distance_histogram(x, m, n_bins, delay), base=2) / np.log2(n_bins)


def zscore(x):
    return (x - x.mean(axis=-1, keepdims=True)) / x.std(axis=-1, keepdims=True)


KINDS = {
    "noise": lambda rng, size: rng.standard_normal(size),
    "walk": lambda rng, size: rng.standard_normal(size).cumsum(axis=-1) / 5,
    "integers": lambda rng, size: rng.integers(0, 5, size).astype(float),
    # Differences of tenths fall on either side of 0.1 and 0.2 by rounding alone.
    "tenths": lambda rng, size: rng.integers(-9, 9, size) * 0.1,
    "offset": lambda rng, size: 1e9 + rng.integers(-9, 9, size) * 0.1,
    "artefacts": lambda rng, size: rng.standard_cauchy(size) ** 3,
    "dropouts": lambda rng, size: rng.standard_normal(size) * (rng.random(size) < 0.2),
    "all magnitudes": lambda rng, size: 2.0 ** rng.integers(-400, 400, size),
}


@st.composite
def template_cases(draw, n_signals=1, kinds=tuple(KINDS), largest_m=40, longest=700):
    """Signals, m and a delay, from the shortest that has two templates to several blocks."""
    m = draw(st.integers(1, 5) | st.integers(1, largest_m))
    delay = draw(st.integers(1, 2) | st.integers(1, 9))
    n_times = m * delay + draw(st.integers(2, 70) | st.integers(longest // 4, longest))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    return KINDS[draw(st.sampled_from(kinds))](rng, (n_signals, n_times)), m, delay
