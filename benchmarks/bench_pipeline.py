"""What threads and the per-trial cache give a pipeline, on simulated noise."""

from harness import Row, best_times, format_time, report, speedup  # isort: skip

import tempfile
from functools import partial

import numpy as np
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import Pipeline
from sklearn.svm import SVC

from skentropy import (
    BandpassFilter,
    Cropper,
    CrossSampleEntropyMatrix,
    DistributionEntropy,
    SampleEntropy,
    Trials,
)

SIGNALS = np.random.default_rng(0).standard_normal((100, 32, 3840))
LABELS = np.arange(len(SIGNALS)) % 2


def threads():
    trials = Trials(SIGNALS, 128)
    for feature, n_trials in (
        (CrossSampleEntropyMatrix, 40),
        (SampleEntropy, 100),
        (DistributionEntropy, 20),
    ):
        one, two = (feature(snippet_length=5, n_jobs=n).fit(trials) for n in (1, 2))
        some = trials[:n_trials]
        assert_array_equal(one.transform(some), two.transform(some))
        times = best_times(partial(one.transform, some), partial(two.transform, some), seconds=6)
        yield speedup(f"`{feature.__name__}`, `n_jobs=2`", times[1], {"one thread": times[0]}, 1.7)


def cross_validation(work, steps, make_data):
    """Each run gets new data objects and an empty folder, so that nothing is remembered."""
    extraction = Pipeline(steps)
    expected = cross_val_score(SVC(), extraction.fit_transform(make_data()), LABELS, cv=10)
    inputs = [make_data() for _ in range(6)]

    def run():
        with tempfile.TemporaryDirectory() as folder:
            pipeline = Pipeline([*clone(extraction).steps, ("svm", SVC())])
            pipeline[-2].set_params(memory=folder)
            assert_array_equal(cross_val_score(pipeline, inputs.pop(), LABELS, cv=10), expected)

    one_pass, ten_folds = best_times(lambda: extraction.fit_transform(inputs.pop()), run, seconds=0)
    ratio = ten_folds / one_pass
    against = f"one pass, {format_time(one_pass)}"
    return Row(
        work, format_time(ten_folds), against, f"{ratio:.2f} × the time", "≤ 2 ×", ratio <= 2
    )


def rows():
    yield from threads()
    entropy = ("cse", CrossSampleEntropyMatrix(snippet_length=5, sfreq=128))
    filtered = [("filter", BandpassFilter(3, 45)), ("crop", Cropper(-30)), entropy]
    work = "10 folds from an empty cache: "
    yield cross_validation(
        work + "filter, cross-sample entropy and SVC on `Trials`",
        filtered,
        lambda: Trials(SIGNALS, 128),
    )
    yield cross_validation(
        work + "cross-sample entropy and SVC on an array", [entropy], lambda: SIGNALS
    )


if __name__ == "__main__":
    report(rows())
