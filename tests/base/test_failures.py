"""Workers fail as a plain loop would, whichever of them is quicker, and leave nothing running."""

import threading
import time
import traceback
import warnings

import numpy as np
import pytest
from joblib import parallel_config
from sklearn.dummy import DummyClassifier
from sklearn.preprocessing import FunctionTransformer

from skentropy import SampleEntropy, Trials
from skentropy.evaluation import evaluate
from skentropy.extraction import extract
from skentropy.trials._sources import TrialSource

X = np.random.default_rng(0).standard_normal((2, 64))
RUNS = {
    "transform": lambda trials: SampleEntropy(r=1, n_jobs=2).fit_transform(trials),
    "extract": lambda trials: extract(SampleEntropy(r=1), trials, n_jobs=2),
}


class Scripted(TrialSource):
    """Calls each of ``actions`` when it is read."""

    def __init__(self, *actions, samples=X):
        self.shape, self.samples, self.actions = samples.shape, samples, actions

    def read(self):
        for action in self.actions:
            action()
        return self.samples


class Race:
    """Makes the first task end after the second, in threads or processes."""

    def __init__(self, folder):
        self.mark = folder / "second"

    def first(self):
        for _ in range(6000):
            if self.mark.exists():
                time.sleep(0.2)
                raise ValueError("the first")
            time.sleep(0.01)
        raise TimeoutError("The second task never began.")

    def second(self):
        self.mark.touch()
        raise ValueError("the second")


class RacingClassifier(DummyClassifier):
    def __init__(self, race=None):
        super().__init__()
        self.race = race

    def fit(self, X, y):
        in_first_fold = 0 not in np.asarray(X)
        return self.race.first() if in_first_fold else self.race.second()


@pytest.mark.parametrize("backend", ["threading", "loky"])
@pytest.mark.parametrize("run", RUNS)
def test_the_error_is_the_first_bad_trials(run, backend, tmp_path):
    race = Race(tmp_path)
    trials = Trials([Scripted(race.first), Scripted(race.second)], 128)
    with parallel_config(backend), pytest.raises(ValueError, match="the first") as raised:
        RUNS[run](trials)
    assert ", in first\n" in "".join(traceback.format_exception(raised.value))


@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_the_error_is_the_first_bad_folds(backend, tmp_path):
    rows, model = np.arange(8), RacingClassifier(Race(tmp_path))
    folds = [(rows[4:], rows[:4]), (rows[:4], rows[4:])]
    with parallel_config(backend), pytest.raises(ValueError, match="the first"):
        evaluate(model, rows[:, None], [0, 1] * 4, cv=folds, n_jobs=2)


@pytest.mark.parametrize("run", RUNS)
def test_an_error_stops_the_work_and_no_thread_outlives_it(run):
    began, ended, later = threading.Event(), threading.Event(), []

    def fail():
        began.wait(60)
        raise ValueError("bad")

    slow = Scripted(began.set, lambda: time.sleep(0.5), ended.set)
    trials = Trials([Scripted(fail), slow, *[Scripted(lambda: later.append(1))] * 20], 128)
    shown, filters = warnings.showwarning, warnings.filters
    with pytest.raises(ValueError, match="bad"):
        RUNS[run](trials)
    assert ended.is_set() and not later
    assert warnings.showwarning is shown and warnings.filters is filters


def test_a_row_of_another_length_stops_the_work_too():
    began, ended = [], []
    slow = Scripted(lambda: began.append(1), lambda: time.sleep(0.3), lambda: ended.append(1))
    trials = Trials([Scripted(), Scripted(samples=X[:, :50]), *[slow] * 40], 128)
    first_channel = FunctionTransformer(lambda trials: np.asarray(trials)[:, 0])
    with pytest.raises(ValueError, match="Trial 1 gives 50 features") as raised:
        extract(first_channel, trials, n_jobs=2)
    n_ended = len(ended)
    time.sleep(0.4)
    # As in a notebook, the traceback is still alive, and with it the loop's generator.
    assert raised.tb and len(began) == n_ended < 40
