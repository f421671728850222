"""Every way of counting matches gives the counts of the definition."""

from contextlib import suppress
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from skentropy import _kernels
from skentropy._kernels import match_rows
from skentropy.measures import SHARED_M, NotCounted, check_signals, sharing_counts
from skentropy.measures._counts import count_with_numpy, cross_matches, self_matches
from skentropy.measures._templates import moments, moments_with_numpy
from tests import brute_force
from tests.brute_force import KINDS, template_cases

tolerances = st.sampled_from([0.0, 5e-324, 0.01, 0.1, 0.2, 1.0, 3.0, 1e200])
each_way = pytest.mark.parametrize("count", [count_with_numpy, _kernels.count_in_cells])


def counts_of(x, m, delay, tolerance):
    return self_matches(check_signals([x]), m, delay, np.array([tolerance]))[:, 0]


@settings(max_examples=300)
@given(template_cases(), tolerances)
def test_counts_within_a_signal_are_exact(case, tolerance):
    (x,), m, delay = case
    expected = brute_force.match_counts(x, m, tolerance, delay)
    assert_array_equal(counts_of(x, m, delay, tolerance), expected)


@settings(max_examples=150)
@given(template_cases(n_signals=4, longest=400), tolerances)
def test_counts_between_signals_are_exact(case, tolerance):
    signals, m, delay = case
    expected = [
        brute_force.cross_match_counts(x, y, m, tolerance, delay)
        for x, y in combinations(signals, 2)
    ]
    counts = cross_matches(check_signals([signals, signals]), m, delay, tolerance)
    assert_array_equal(counts.transpose(1, 2, 0), [expected, expected])


@each_way
@settings(max_examples=120)
@given(template_cases(n_signals=2), tolerances)
def test_the_other_ways_are_exact(count, case, tolerance):
    (x, y), m, delay = case
    within = brute_force.match_counts(x, m, tolerance, delay)
    between = brute_force.cross_match_counts(x, y, m, tolerance, delay)
    assert_array_equal(count(x, None, m, delay, tolerance), within)
    assert_array_equal(count(x, y, m, delay, tolerance), between)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("m", "delay", "tolerance"), [(2, 1, 0.2), (1, 2, 1.0), (4, 3, 1.0)])
def test_many_cells_agree_with_numpy(kind, m, delay, tolerance):
    x, y = KINDS[kind](np.random.default_rng(m), (2, 5000))
    for other in (None, y):
        expected = count_with_numpy(x, other, m, delay, tolerance)
        assert _kernels.count_in_cells(x, other, m, delay, tolerance) == expected


@pytest.mark.parametrize(("m", "tolerance"), [(2, 1.0), (2, 0.0), (40, 3.5)])
def test_what_the_kernel_for_short_signals_gives_up_is_counted_in_cells(m, tolerance):
    signals = check_signals(KINDS["integers"](np.random.default_rng(0), (2, 7000)))
    x, y = signals
    left = _kernels.count_self_matches(signals, m, 1, np.full(2, tolerance), np.zeros(2))
    assert (left == -1).all()
    assert_array_equal(counts_of(x, m, 1, tolerance), count_with_numpy(x, None, m, 1, tolerance))
    between = cross_matches(signals[None], m, 1, tolerance)[:, 0, 0]
    assert_array_equal(between, count_with_numpy(x, y, m, 1, tolerance))


@pytest.mark.parametrize("tolerance", [0.1, 0.3, 0.7, 1.1])
def test_samples_on_the_edges_between_digits_are_judged_exactly(tolerance):
    rng = np.random.default_rng(0)
    place = tolerance / 2**14
    x = tolerance * rng.integers(1, 6, 600) + place * (rng.integers(0, 2, 600) - match_rows._OFFSET)
    x += rng.integers(-2, 3, 600) * np.spacing(x)
    x[0] = 0
    assert_array_equal(counts_of(x, 1, 1, tolerance), brute_force.match_counts(x, 1, tolerance))


@settings(max_examples=150)
@given(template_cases(n_signals=3), tolerances)
def test_one_scan_gives_the_exact_counts_of_each_m(case, tolerance):
    signals, _, delay = case
    assume(signals.shape[1] >= 3 * delay + 2)
    rows = check_signals(signals)
    with sharing_counts(1), suppress(NotCounted):
        for m in SHARED_M:
            within = [brute_force.match_counts(x, m, tolerance, delay) for x in signals]
            assert_array_equal(self_matches(rows, m, delay, np.full(3, tolerance)).T, within)
            pairs = combinations(signals, 2)
            between = [brute_force.cross_match_counts(*xy, m, tolerance, delay) for xy in pairs]
            assert_array_equal(cross_matches(rows[None], m, delay, tolerance)[:, 0].T, between)


@pytest.mark.parametrize("n_times", [27, 63, 64, 65, 67, 125, 126, 491, 492, 493, 1100])
@pytest.mark.parametrize("delay", [1, 3])
def test_the_scan_for_each_m_is_exact_at_the_ends_of_words_and_blocks(n_times, delay):
    shape = 2, n_times * delay + delay // 2
    x, y = rows = check_signals(KINDS["walk"](np.random.default_rng(n_times), shape))
    each_m, monitor = _kernels.EACH_M, np.zeros(2)
    assert_array_equal(
        _kernels.count_self_matches(rows, each_m, delay, np.full(2, 0.7), monitor)[1],
        np.ravel([brute_force.match_counts(y, m, 0.7, delay) for m in SHARED_M]),
    )
    assert_array_equal(
        _kernels.count_cross_matches(rows[None], each_m, delay, 0.7, monitor)[0, 0],
        np.ravel([brute_force.cross_match_counts(x, y, m, 0.7, delay) for m in SHARED_M]),
    )


def test_a_range_beyond_float64_is_counted():
    x = np.random.default_rng(0).choice([-1.7e308, 0.0, 1.0, 1.7e308], 200)
    expected = brute_force.match_counts(x, 2, 1.0)
    assert_array_equal(counts_of(x, 2, 1, 1.0), expected)
    assert_array_equal(_kernels.count_in_cells(x, None, 2, 1, 1.0), expected)


@pytest.mark.parametrize("n_times", [100, 30_000])
def test_a_row_without_a_tolerance_has_no_matches(n_times):
    counts = self_matches(check_signals(np.ones((2, n_times))), 2, 1, np.array([np.nan, 1.0]))
    assert_array_equal(counts, [[0, (n_times - 2) * (n_times - 3) // 2]] * 2)


@given(template_cases(n_signals=3), st.sampled_from([0, 1]))
def test_numpy_stands_in_for_the_moments_to_the_last_bit(case, ddof):
    signals = check_signals(case[0] * [[1], [0], [1e150]] + 0.1)
    assert_array_equal(moments_with_numpy(signals, ddof), moments(signals, ddof))
