"""Kernels that would run for minutes or hours report their progress, and Ctrl-C ends them."""

import threading
from functools import partial

import numpy as np
import pytest

from skentropy import _kernels, measures
from skentropy._kernels import watching
from skentropy._progress import CalledOff, called_off_when, reporting_to

# A measure, the shape of its input, its options, and the signals that its kernel reports in all.
LONG_JOBS = {
    "sample, in cells": (measures.sample_entropy, (400_000,), {"m": 8, "r": 2}, 1),
    "cross-sample": (measures.cross_sample_entropy_matrix, (100, 20_000), {}, 4950),
    "approximate": (measures.approximate_entropy, (600_000,), {}, 1),
    "fuzzy": (measures.fuzzy_entropy, (2, 300_000), {}, 2),
    "distribution": (measures.distribution_entropy, (2, 300_000), {}, 2),
    "multivariate": (measures.multivariate_sample_entropy, (2, 300_000), {}, 1),
    "renyi": (measures.renyi_entropy, (2, 300_000), {}, 2),
}


@pytest.fixture
def monitors(monkeypatch):
    """The monitor of each kernel that ran in a thread of its own."""
    seen = []

    class Pool(watching.ThreadPoolExecutor):
        def submit(self, kernel, *arguments):
            seen.append(arguments[-1])
            return super().submit(kernel, *arguments)

    monkeypatch.setattr(watching, "ThreadPoolExecutor", Pool)
    return seen


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def press_ctrl_c(fraction):
    raise KeyboardInterrupt


@pytest.mark.parametrize("name", LONG_JOBS)
def test_ctrl_c_stops_a_kernel_that_has_begun(name, monitors):
    measure, shape, options, n_signals = LONG_JOBS[name]
    n_threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt), reporting_to(press_ctrl_c):
        measure(noise(*shape), **options)
    assert threading.active_count() == n_threads
    assert 0 < monitors[-1][watching.DONE] < 0.5 * n_signals


def test_ctrl_c_stops_many_brief_signals_between_two_of_them(monitors, monkeypatch):
    counted, count = [], _kernels.count_self_matches
    monkeypatch.setattr(
        _kernels, "count_self_matches", lambda x, *a: counted.append(len(x)) or count(x, *a)
    )
    with pytest.raises(KeyboardInterrupt), reporting_to(press_ctrl_c):
        measures.sample_entropy(noise(200, 20_000), m=30)
    assert counted == [1] and not monitors


@pytest.mark.parametrize("measure", [measures.sample_entropy, measures.cross_sample_entropy_matrix])
def test_work_in_brief_slices_gives_the_same(measure, monitors, monkeypatch):
    signals = noise(7, 2, 700) * np.arange(1, 8)[:, None, None]
    expected, reported = measure(signals), []
    monkeypatch.setattr(watching, "_BRIEF_SECONDS", 0.0012)
    with reporting_to(reported.append):
        np.testing.assert_array_equal(measure(signals), expected)
    assert len(reported) > 2 and not monitors


def test_a_worker_thread_is_called_off_within_a_kernel(monitors):
    with pytest.raises(CalledOff), called_off_when(lambda: bool(monitors)):
        measures.fuzzy_entropy(noise(300_000))
    assert monitors[-1][watching.DONE] < 0.5


@pytest.mark.parametrize(
    ("measure", "n_signals"),
    [
        (measures.sample_entropy, 3),
        (measures.cross_sample_entropy_matrix, 3),
        (measures.approximate_entropy, 3),
        (measures.fuzzy_entropy, 3),
        (measures.distribution_entropy, 3),
        (partial(measures.multivariate_sample_entropy, r=1), 1),
        (measures.renyi_entropy, 3),
    ],
)
def test_a_watched_kernel_gives_the_same_and_reports_all_its_work(
    measure, n_signals, monitors, monkeypatch
):
    expected = measure(noise(3, 700))
    monkeypatch.setattr(watching, "_BRIEF_SECONDS", 0)
    np.testing.assert_array_equal(measure(noise(3, 700)), expected)
    assert monitors[-1][watching.DONE] == pytest.approx(n_signals)
