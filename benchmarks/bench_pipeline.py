"""Cross-validation and grid search as users write them, without ``memory``, on simulated noise.

A pass is one run of the filter and the features over all trials, with the cache off. Every timed
run gets data that no process has seen. The first release is timed too, if git can unpack it.
"""

from harness import Row, ask_the_release, best_times, format_time, report, speedup  # isort: skip

import itertools
import json
import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from joblib.externals.loky import get_reusable_executor
from numpy.testing import assert_array_equal
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import Pipeline
from sklearn.svm import SVC

import skentropy
from skentropy import (
    BandpassFilter,
    CrossSampleEntropyMatrix,
    DistributionEntropy,
    SampleEntropy,
    Trials,
)

LABELS = np.arange(60) % 2
GRID = {"entropy__m": [1, 2], "entropy__r": [0.15, 0.2, 0.25], "entropy__snippet_length": [2, 5]}
N_POINTS = 12
LARGER_GRID = {**GRID, "entropy__snippet_length": [2, 5, 10]}
DEFAULT_CACHE = 256 * 2**20
seeds = itertools.count(1)


def signals(seed=None):
    rng = np.random.default_rng(next(seeds) if seed is None else seed)
    return rng.standard_normal((60, 32, 3840))


def trials(seed=None):
    return Trials(signals(seed), 128)


def pipeline(feature=SampleEntropy):
    entropy = feature(snippet_length=5, sfreq=128)
    return Pipeline(
        [("filter", BandpassFilter(3, 45, sfreq=128)), ("entropy", entropy), ("svm", SVC())]
    )


def folds(data):
    return cross_val_score(pipeline(), data, LABELS, cv=10).tolist()


def search(data, n_jobs=None, feature=SampleEntropy, grid=GRID):
    searcher = GridSearchCV(pipeline(feature), grid, cv=10, n_jobs=n_jobs, refit=False)
    return searcher.fit(data, LABELS).cv_results_["mean_test_score"].tolist()


def one_pass(data):
    with skentropy.config_context(cache_size=0):
        pipeline()[:-1].fit_transform(data)


WORKS = {
    "10-fold `cross_val_score` on `Trials`": (folds, trials, 1, 2, 8),
    "The same on a plain array": (folds, signals, 1, 3, 5),
    "A 10-fold grid over m, r and snippet length, for each point": (
        search,
        trials,
        N_POINTS,
        1.5,
        9,
    ),
}


def timed(work, data):
    start = time.perf_counter()
    values = work(data)
    return time.perf_counter() - start, values


def in_turns(works, make_data, repeats=7):
    """Each work's best time, always on new data."""
    return np.min([[timed(work, make_data())[0] for work in works] for _ in range(repeats)], axis=0)


def time_once():
    pipeline()[:-1].fit_transform(signals()[:2])  # compiles
    return {name: timed(work, make_data(0)) for name, (work, make_data, *_) in WORKS.items()}


def cross_validation():
    release, ours = ask_the_release(__file__, "--time"), time_once()
    for name, (work, make_data, n_points, most_passes, least_gain) in WORKS.items():
        each_pass, seconds = in_turns([one_pass, work], make_data) / (1, n_points)
        passes, against = seconds / each_pass, f"one pass, {format_time(each_pass)}"
        target = f"≤ {most_passes:g} passes"
        yield Row(
            name,
            format_time(seconds),
            against,
            f"{passes:.2f} passes",
            target,
            passes <= most_passes,
        )
        if release:
            assert_array_equal(ours[name][1], release[name][1])
            yield speedup(
                "", seconds, {"the first release": release[name][0] / n_points}, least_gain
            )


def sharing_counts():
    """A search over m, and the same with whole estimators as its values, which share nothing."""
    for feature, values in (
        (SampleEntropy, [1, 2, 3]),
        (CrossSampleEntropyMatrix, [1, 2, 3]),
        (SampleEntropy, [2, 3]),
        (SampleEntropy, [2]),
    ):
        whole = [feature(m, 0.3, snippet_length=5) for m in values]
        grids = {"entropy__m": values, "entropy__r": [0.3]}, {"entropy": whole}
        works = [partial(search, feature=feature, grid=grid) for grid in grids]
        data = trials()
        scores = works[0](data)
        with skentropy.config_context(cache_size=0):
            pass  # empties the cache
        assert_array_equal(scores, works[1](data))
        shared, apart = in_turns(works, trials, 5)
        name = f"A grid of `{feature.__name__}` over m = {', '.join(map(str, values))}"
        yield speedup(name, shared, {"a scan for each": apart}, None)


def worker_processes():
    data = trials()
    started, values = timed(partial(search, n_jobs=2), data)
    assert_array_equal(values, search(data))
    one, two = in_turns([partial(search, n_jobs=n) for n in (1, 2)], trials)
    yield speedup("The 12-point grid with `n_jobs=2`, workers running", two, {"one job": one}, 1)
    yield speedup("The same, starting the workers", started, {"one job": one}, None)
    get_reusable_executor().shutdown()
    bare = partial(cross_val_score, SVC(), y=LABELS, n_jobs=2)
    yield Row("Starting them for an SVC alone", format_time(timed(bare, np.eye(60))[0]))
    grid = {"entropy__r": [0.15, 0.2, 0.25]}
    heavier = partial(search, feature=CrossSampleEntropyMatrix, grid=grid)
    one, two = in_turns([partial(heavier, n_jobs=n) for n in (1, 2)], trials, 5)
    yield speedup(
        "A grid of cross-sample entropy with `n_jobs=2`, workers running", two, {"one job": one}, 1
    )
    larger = partial(search, feature=CrossSampleEntropyMatrix, grid=LARGER_GRID)

    def from_cold(data):
        get_reusable_executor().shutdown()
        return timed(partial(larger, n_jobs=2), data)[0]

    one, two = np.min([[timed(larger, trials())[0], from_cold(trials())] for _ in range(3)], axis=0)
    name = "18 points of cross-sample entropy with `n_jobs=2`, starting the workers"
    yield speedup(name, two, {"one job": one}, 1)


def peak_of_a_grid(n_trials):
    """This process's peak in MB, after a small grid over so many trials (Linux only)."""
    rng = np.random.default_rng(0)
    data = Trials([rng.standard_normal((32, 3840)) for _ in range(n_trials)], 128)
    searcher = GridSearchCV(pipeline(), {"entropy__r": [0.15, 0.2, 0.25]}, cv=2, refit=False)
    searcher.fit(data, np.arange(n_trials) % 2)
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def memory():
    for n_trials in (60, 600):
        arguments = __file__, "--memory", str(n_trials)
        ours = json.loads(subprocess.check_output([sys.executable, *arguments]))
        if release := ask_the_release(*arguments):
            bound, more = DEFAULT_CACHE / 1e6, ours - release
            yield Row(
                f"Peak memory of a grid, {n_trials} trials",
                f"{ours:,.0f} MB",
                f"the first release, {release:,.0f} MB",
                f"{more:+.0f} MB",
                f"≤ the cache's {bound:.0f} MB",
                more <= bound,
            )


def finding_damage():
    """One pass of sample entropy as it is, and with the search for damage taken out."""
    from skentropy.trials import Damage, _sources

    measure = SampleEntropy(snippet_length=5, sfreq=128).fit_transform
    blind = mock.patch.object(_sources, "detect_damage", lambda *arguments: Damage())(measure)
    for name, data in (("noise", signals()), ("noise in whole numbers", np.rint(10 * signals()))):
        with skentropy.config_context(cache_size=0):
            assert_array_equal(measure(data), blind(data))
            whole, rest = best_times(partial(measure, data), partial(blind, data), seconds=2)
        share = whole / rest - 1
        work = f"Sample entropy of {name}, finding damage"
        against = f"without, {format_time(rest)}"
        yield Row(work, format_time(whole), against, f"adds {share:.0%}", "≤ 10%", share <= 0.1)


def threads():
    data = trials()
    for feature, n_trials in (
        (CrossSampleEntropyMatrix, 100),
        (SampleEntropy, 500),
        (DistributionEntropy, 20),
    ):
        one, two = (feature(snippet_length=5, n_jobs=n).fit(data) for n in (1, 2))
        some = data[np.arange(n_trials) % len(data)]
        with skentropy.config_context(cache_size=0):
            assert_array_equal(one.transform(some), two.transform(some))
            times = best_times(
                partial(one.transform, some), partial(two.transform, some), seconds=3
            )
        yield speedup(f"`{feature.__name__}`, `n_jobs=2`", times[1], {"one thread": times[0]}, 1.7)


if __name__ == "__main__":
    if sys.argv[1:] == ["--time"]:
        print(json.dumps(time_once()))
    elif sys.argv[1:2] == ["--memory"]:
        print(peak_of_a_grid(int(sys.argv[2])))
    else:
        os.environ["SKENTROPY_CACHE_SIZE"] = str(DEFAULT_CACHE)  # for the workers
        skentropy.set_config(cache_size=DEFAULT_CACHE)
        parts = cross_validation, sharing_counts, worker_processes, memory, finding_damage, threads
        report(row for part in parts for row in part())
