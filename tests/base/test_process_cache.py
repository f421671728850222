import os
import pickle
import subprocess
import sys
import threading
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from skentropy import BandpassFilter, SampleEntropy, Trials, config_context, get_config, set_config
from skentropy._memo import Memo
from skentropy.evaluation import make_windows
from skentropy.preprocessing import _filters
from tests.recordings import as_raw, eeg

X = np.random.default_rng(0).standard_normal((20, 2, 256))
Y = np.arange(20) % 2


@pytest.fixture
def work(monkeypatch):
    """How many trials were really filtered, and measured."""
    counts = {"filtered": 0, "measured": 0}

    def counted(name, function):
        return lambda *a: counts.update({name: counts[name] + 1}) or function(*a)

    monkeypatch.setattr(_filters, "sosfiltfilt", counted("filtered", _filters.sosfiltfilt))
    monkeypatch.setattr(SampleEntropy, "_aggregate", counted("measured", SampleEntropy._aggregate))
    return counts


def pipeline():
    return make_pipeline(BandpassFilter(3, 45, sfreq=128), SampleEntropy(r=0.4), SVC())


def uncached(function, *arguments):
    with config_context(cache_size=0):
        return function(*arguments)


@pytest.mark.parametrize("data", [X, Trials(X, 128)], ids=["array", "Trials"])
def test_ten_folds_filter_and_measure_each_trial_once(data, work):
    scores = cross_val_score(pipeline(), data, Y, cv=10)
    assert work == {"filtered": 20, "measured": 20}
    assert_array_equal(scores, uncached(lambda: cross_val_score(pipeline(), data, Y, cv=10)))
    assert work == {"filtered": 220, "measured": 220}


def test_grid_points_share_the_filtered_signals(work):
    GridSearchCV(pipeline(), {"sampleentropy__r": [0.3, 0.4, 0.5, 0.6]}).fit(Trials(X, 128), Y)
    assert work == {"filtered": 40, "measured": 80}


def test_grid_points_share_the_sorting_of_long_signals(monkeypatch):
    signals, values = np.random.default_rng(0).standard_normal((1, 2, 25_000)), (0.1, 0.2, 0.3, 0.4)

    def tables():
        return [SampleEntropy(r=r).fit_transform(signals) for r in values]

    expected, sorted_, argsort = uncached(tables), [], np.argsort
    monkeypatch.setattr(np, "argsort", lambda x: sorted_.append(len(x)) or argsort(x))
    assert_array_equal(tables(), expected)
    assert sorted_ == [25_000] * 4  # each channel twice
    signals[0, 0, :100] *= -1
    changed = tables()
    assert_array_equal(changed, uncached(tables))


def test_windows_share_their_filtered_recording(work):
    filtered = BandpassFilter(3, 45).fit_transform(Trials([eeg(2)], 128))
    SampleEntropy(r=0.5).fit_transform(make_windows(filtered, 1))
    assert work == {"filtered": 2, "measured": 25}


def test_worker_processes_give_the_same_scores_and_the_first_bad_trials_error():
    data = np.random.default_rng(1).standard_normal((20, 4, 2048))
    trials = Trials(data, 128)
    assert_array_equal(
        cross_val_score(pipeline(), trials, Y, n_jobs=2), cross_val_score(pipeline(), data, Y)
    )
    assert_array_equal(np.asarray(trials), data)
    assert_array_equal(np.asarray(pickle.loads(pickle.dumps(trials))), data)
    assert len(pickle.dumps(trials[:2])) < 1.1 * data[:2].nbytes
    data[[7, 15], 0, 3] = np.nan
    folds = [(np.arange(4, 20), np.arange(4))] * 2  # alike, since either may fail first
    with pytest.raises(ValueError, match="NaN in trial 3,"):
        cross_val_score(pipeline(), Trials(data, 128), Y, cv=folds, n_jobs=2, error_score="raise")


def test_workers_that_were_killed_leave_no_folder(tmp_path):
    code = """
import glob, os, numpy as np
from joblib.externals.loky import get_reusable_executor
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC
from skentropy import SampleEntropy
X = np.random.default_rng(0).standard_normal((10, 2, 256))
cross_val_score(make_pipeline(SampleEntropy(r=0.5), SVC()), X, np.arange(10) % 2, n_jobs=2)
get_reusable_executor(reuse=True).shutdown(kill_workers=True)
assert glob.glob(os.environ["TMPDIR"] + "/skentropy-*")
"""
    subprocess.run(
        [sys.executable, "-c", code], check=True, env=os.environ | {"TMPDIR": str(tmp_path)}
    )
    assert not list(tmp_path.glob("skentropy-*"))


def test_nothing_that_is_changed_in_place_gives_a_stale_answer():
    data, features = X.copy(), pipeline()[:-1]
    for _ in range(3):
        features.fit_transform(data)[:] = 0
        signals = features[0].fit_transform(data)
        signals[0, 0] = X[1, 1]
        assert features[1].transform(signals)[0, 0] == SampleEntropy(r=0.4).fit_transform(X)[1, 1]
    assert_array_equal(features.transform(data), uncached(features.transform, X))
    data[3, 1, 100:120] += 3
    assert_array_equal(features.transform(data), uncached(features.transform, data))
    data[3, 1, 0] = np.nan
    with pytest.raises(ValueError, match="NaN in trial 3"):
        features.transform(data)


@pytest.mark.parametrize("on_disk", [False, True])
def test_marks_are_part_of_the_key_and_warnings_come_again(on_disk, tmp_path, work):
    feature = SampleEntropy(snippet_length=5, memory=tmp_path if on_disk else None)
    clean, said = feature.fit_transform(as_raw(eeg())), []
    for _ in range(2):
        with pytest.warns(UserWarning) as caught:
            assert (feature.fit_transform(as_raw(eeg(), (6, 1, "BAD_x"))) != clean).all()
        said.append([(each.category, str(each.message)) for each in caught])
    assert said[0] == said[1] and work["measured"] == 2


def test_memory_stays_within_the_bound():
    trials = Trials(np.random.default_rng(2).standard_normal((40, 4, 8192)), 128)
    features = pipeline()[:-1].set_params(sampleentropy__snippet_length=2)
    features.fit_transform(trials[:1])
    with config_context(cache_size=2**21):
        tracemalloc.start()
        for r in (0.3, 0.5, 0.6):
            features.set_params(sampleentropy__r=r).fit_transform(trials)
        kept = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
    assert 2**20 < kept < 1.05 * 2**21


def test_signals_are_dropped_before_features_and_the_oldest_first():
    memo = Memo(350_000)
    memo.put("row", 1, 100)
    for name in "abcd":
        memo.put(name, name, 100_000)
        memo.get("a")
    assert [memo.get(key) for key in ("row", *"abcd")] == [1, "a", None, "c", "d"]
    memo.put("huge", 1, 400_000)
    assert memo.get("huge") is None and memo.get("d") == "d"


def test_threads_that_share_a_small_cache_get_the_right_values():
    def values(r):
        return pipeline()[:-1].set_params(sampleentropy__r=r).fit_transform(X)

    tolerances = [0.3, 0.4, 0.5] * 4
    expected = [uncached(values, r) for r in tolerances]
    with (
        config_context(cache_size=100_000),
        ThreadPoolExecutor(4) as pool,
        warnings.catch_warnings(),
    ):
        assert_array_equal(list(pool.map(values, tolerances)), expected)


def test_blocks_restore_the_size_even_if_threads_leave_them_out_of_order():
    before, first, second = get_config(), config_context(cache_size=1), config_context(cache_size=2)
    first.__enter__(), second.__enter__()
    (thread := threading.Thread(target=first.__exit__, args=(None, None, None))).start()
    thread.join()
    set_config(cache_size=3e6)
    assert get_config() == {"cache_size": 3_000_000}
    second.__exit__(None, None, None)
    assert get_config() == before
    with pytest.raises(ValueError, match="cache_size must be zero or more"):
        set_config(cache_size=-1)
