"""A search over m scans each trial once, and gets what each m gives alone."""

import warnings

import numpy as np
import pytest
from joblib import parallel_config
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline
from sklearn.svm import SVC

from skentropy import (
    CrossSampleEntropyMatrix,
    FilterBank,
    QuadraticSampleEntropy,
    SampleEntropy,
    Trials,
    _kernels,
    config_context,
)
from skentropy.measures import _counts, _shared_counts

RNG = np.random.default_rng(0)
X, Y = RNG.standard_normal((10, 3, 640)), np.arange(10) % 2
FEATURES = [SampleEntropy, QuadraticSampleEntropy, CrossSampleEntropyMatrix]


@pytest.fixture
def scans(monkeypatch):
    """The m of each call of a kernel that counted something."""
    asked, watched, in_cells = [], _kernels.watched, _kernels.count_in_cells

    def scan(kernel, signals, m, *rest, **options):
        asked.extend([m] * bool(signals.size))
        return watched(kernel, signals, m, *rest, **options)

    monkeypatch.setattr(_kernels, "watched", scan)
    monkeypatch.setattr(_kernels, "count_in_cells", lambda *a: asked.append(a[2]) or in_cells(*a))
    return asked


def outcome(feature, trials):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            table = feature.fit_transform(trials)
        except ValueError as error:
            table = str(error)
    return table, [str(each.message) for each in caught]


def assert_as_alone(feature, trials, values=(1, 2, 3, 4)):
    with config_context(cache_size=0):
        expected = [outcome(clone(feature).set_params(m=m), trials) for m in values]
    for m, (table, said) in zip(values, expected, strict=True):
        found, found_said = outcome(clone(feature).set_params(m=m), trials)
        assert_array_equal(found, table)
        assert found_said == said


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("values", [[1, 2, 3], [2, 3]])
def test_a_grid_scans_each_trial_once_for_each_r(feature, values, scans):
    pipeline = Pipeline([("entropy", feature(snippet_length=2.5)), ("svm", SVC())])
    search = GridSearchCV(pipeline, {"entropy__m": values, "entropy__r": [0.4, 0.5]})
    search.fit(Trials(X, 128), Y)
    assert scans == [_kernels.EACH_M] * 20


def test_nothing_is_counted_ahead_outside_a_search_over_m(scans):
    SampleEntropy(m=1).set_params(r=0.3).fit_transform(X)
    clone(SampleEntropy().set_params(m=1)).fit_transform(X)
    with config_context(cache_size=0):
        SampleEntropy().set_params(m=1).fit_transform(X)
    assert scans == [1] * 30


def test_what_would_need_a_scan_of_its_own_waits_until_it_is_asked_for(scans, monkeypatch):
    monkeypatch.setattr(_counts, "_LONGEST_SHORT", 100)
    SampleEntropy().set_params(m=1).fit_transform(X)
    assert set(scans) == {1}


def damaged():
    samples = X.copy()
    samples[1, 0, 100:330], samples[2, 1], samples[3, 2, 5:600] = 1, 0, 2
    return Trials(samples, 128)


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"r": 0.02, "snippet_length": 1},
        {"snippet_length": 1, "snippet_step": 0.3, "delay": 2},
        {"snippet_length": 1, "aggregate": "pool", "n_jobs": 2},
        {"snippet_length": 4 / 128},
        {"snippet_length": 26 / 128, "on_undefined": "raise"},
    ],
    ids=str,
)
@pytest.mark.parametrize(
    "make",
    [damaged, lambda: FilterBank().fit_transform(Trials(X[:2], 128))],
    ids=["damaged", "bands"],
)
def test_tables_warnings_and_errors_are_those_of_each_m_alone(feature, settings, make):
    assert_as_alone(feature(**settings), make())


def test_counts_that_are_given_up_or_too_large_to_keep_are_made_alone(monkeypatch):
    assert_as_alone(SampleEntropy(tolerance=1), RNG.integers(0, 5, (2, 1, 7000)))
    monkeypatch.setattr(_shared_counts, "_MOST_BYTES", 0)
    assert_as_alone(SampleEntropy(), damaged())


def test_other_back_ends_and_a_folder_give_the_same(tmp_path):
    assert_as_alone(SampleEntropy(memory=tmp_path), X)
    with parallel_config("loky"):
        assert_as_alone(SampleEntropy(n_jobs=2), X)


def test_worker_processes_give_the_same_scores():
    trials = Trials(RNG.standard_normal((10, 8, 2048)), 128)
    pipeline = Pipeline([("entropy", SampleEntropy(snippet_length=4)), ("svm", SVC())])

    def margin(fitted, X, y):
        return fitted.decision_function(X).sum()

    scores = [
        GridSearchCV(pipeline, {"entropy__m": [1, 2, 3]}, scoring=margin, n_jobs=n_jobs)
        .fit(trials, Y)
        .cv_results_["mean_test_score"]
        for n_jobs in (1, 2)
    ]
    assert_array_equal(*scores)
    assert len(set(scores[0])) == 3
