import errno
import os
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.base import BaseEstimator, TransformerMixin, clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.impute import SimpleImputer
from sklearn.pipeline import FeatureUnion, make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC

from skentropy import (
    BandpassFilter,
    ChannelSelector,
    CIMFEntropy,
    Cropper,
    CrossSampleEntropyMatrix,
    MEMDTransformer,
    QuadraticSampleEntropy,
    SampleEntropy,
    Trials,
    UndefinedEntropyWarning,
)
from skentropy.datasets import read_study, simulate_emotion_eeg
from skentropy.extraction import extract
from skentropy.trials._sources import TrialSource

X = np.random.default_rng(0).standard_normal((6, 3, 256))
TRIALS = Trials(X, 128, ["F3", "F4", "Cz"], {"label": list("ababab")})


def variances(X):
    return np.asarray(X).var(axis=-1)


class MeanRemover(TransformerMixin, BaseEstimator):
    """Learns from the signals."""

    def fit(self, X, y=None):
        self.mean_ = np.mean(X, axis=0)
        return self

    def transform(self, X):
        return np.asarray(X) - self.mean_


class Counted(TrialSource):
    def __init__(self, samples):
        self.shape, self.samples, self.n_reads = samples.shape, samples, 0

    def read(self):
        self.n_reads += 1
        return self.samples


@pytest.fixture
def computed(monkeypatch):
    """A list that grows whenever a trial's sample entropy is computed."""
    calls, measure = [], SampleEntropy._aggregate
    monkeypatch.setattr(SampleEntropy, "_aggregate", lambda *a: calls.append(1) or measure(*a))
    return calls


PIPELINES = {
    "one step": SampleEntropy(snippet_length=1),
    "union": make_pipeline(
        make_pipeline(BandpassFilter(4, 40), "passthrough"),
        FeatureUnion(
            [
                ("one", make_pipeline(ChannelSelector(["F4"]), QuadraticSampleEntropy())),
                ("none", "drop"),
                ("pairs", CrossSampleEntropyMatrix()),
            ],
            transformer_weights={"pairs": 2},
        ),
    ),
    "modes": make_pipeline(MEMDTransformer(2, n_directions=8), Cropper(-1), CIMFEntropy()),
    "scaled afterwards": make_pipeline(SampleEntropy(), StandardScaler()),
    "a function": make_pipeline(Cropper(1), FunctionTransformer(variances)),
    "a function first": make_pipeline(FunctionTransformer(np.diff), SampleEntropy()),
    "learning first": make_pipeline(MeanRemover(), SampleEntropy()),
}


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("name", PIPELINES)
def test_streaming_gives_what_the_pipeline_gives(name, n_jobs):
    table = extract(PIPELINES[name], TRIALS, n_jobs=n_jobs)
    whole = clone(PIPELINES[name])
    np.testing.assert_array_equal(table.iloc[:, 1:], whole.fit_transform(TRIALS))
    assert table["label"].tolist() == list("ababab")
    if "function" not in name and "first" not in name:
        assert list(table.columns[1:]) == list(whole.get_feature_names_out())


def test_the_transformer_is_left_alone_and_a_fitted_one_is_not_refitted():
    pipeline = make_pipeline(SampleEntropy(n_jobs=2), StandardScaler())
    extract(pipeline, X)
    assert not hasattr(pipeline[0], "n_features_in_") and pipeline[0].n_jobs == 2
    pipeline.fit(X[:3])
    np.testing.assert_array_equal(extract(pipeline, X), pipeline.transform(X))


def test_the_number_of_modes_comes_from_the_whole_study():
    trials = Trials([X[0], X[1, :, :100]], 128)
    pipeline = make_pipeline(MEMDTransformer(n_directions=8), CIMFEntropy())
    np.testing.assert_array_equal(extract(pipeline, trials), pipeline.fit_transform(trials))


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_one_warning_names_trials_by_their_numbers_also_from_the_cache(tmp_path, n_jobs):
    flat = X.copy()
    flat[[2, 5], 1] = 0
    pipeline = make_pipeline(make_union(SampleEntropy(), QuadraticSampleEntropy()), SimpleImputer())
    for _ in range(2):
        with pytest.warns(UndefinedEntropyWarning) as said:
            extract(pipeline, Trials(flat, 128, TRIALS.ch_names), n_jobs=n_jobs, memory=tmp_path)
        assert len(said) == 1 and said[0].filename == __file__
        for prefix in ("sampen", "qse"):
            assert f"{prefix} is NaN in 2 of 18 cells (trials 2, 5; channel F4)" in str(
                said[0].message
            )
    with pytest.raises(ValueError, match=r"\(trial 2; channel ch1\)"):
        extract(SampleEntropy(on_undefined="raise"), flat, n_jobs=n_jobs)


def test_other_warnings_come_once_and_are_not_lost_to_the_cache(tmp_path):
    pipeline = make_pipeline(MEMDTransformer(2, n_directions=8, max_sifts=1), CIMFEntropy())
    shown = warnings.showwarning
    for _ in range(2):
        with pytest.warns(ConvergenceWarning, match="trial 0.*Likewise in trials 1, 2") as said:
            extract(pipeline, TRIALS, n_jobs=2, memory=tmp_path)
        assert len(said) == 1
    assert warnings.showwarning is shown


def test_there_is_one_progress_bar(capsys):
    extract(make_union(SampleEntropy(verbose=True), QuadraticSampleEntropy(verbose=True)), X)
    out, err = capsys.readouterr()
    assert not out and err.count("\n") == 1 and "6/6" in err


def test_a_trial_is_read_once_for_all_features(tmp_path):
    sources = [Counted(samples) for samples in X]
    extract(PIPELINES["union"], Trials(sources, 128, TRIALS.ch_names), memory=tmp_path)
    assert [source.n_reads for source in sources] == [1] * 6


def test_errors_name_the_trial_and_come_before_the_work_where_they_can(computed):
    with pytest.raises(ValueError, match="Trial 2"):
        extract(make_pipeline(Cropper(-2), SampleEntropy()), Trials([*X[:2], X[2, :, :99]], 128))
    for transformer, message in [(SVC(), r"pipeline\[:-1\]"), (Cropper(1), "gives signals")]:
        with pytest.raises(ValueError, match=message):
            extract(transformer, TRIALS)
    with pytest.raises(ValueError, match="named like the features"):
        extract(SampleEntropy(), Trials(X, 128, metadata={"sampen_ch0": range(6)}))
    assert not computed
    sources = [Counted(X[0]), Counted(np.where(np.arange(256) == 7, np.nan, X[1]))]
    with pytest.raises(ValueError, match="NaN in trial 1, channel F3, at sample 7"):
        extract(PIPELINES["union"], Trials(sources, 128, TRIALS.ch_names), n_jobs=2)


def test_memory_does_not_grow_with_the_number_of_trials():
    pipeline, peaks = make_pipeline(BandpassFilter(4, 40), SampleEntropy()), []
    for n_trials in (2, 4, 40):
        trials = simulate_emotion_eeg(1, n_trials, duration=5)
        tracemalloc.start()
        extract(pipeline, trials)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 3 * trials[0].nbytes


def test_the_cache_follows_parameters_and_the_content_of_files(tmp_path, computed):
    np.save(tmp_path / "a.npy", X[0])
    trials = read_study(tmp_path / "a.npy", sfreq=128, unit="uV")

    def run(low=4, r=0.2):
        pipeline = make_pipeline(BandpassFilter(low, 40), SampleEntropy(r=r))
        return extract(pipeline, trials, memory=tmp_path / "cache")

    first = run()
    pd.testing.assert_frame_equal(run(), first)
    assert len(computed) == 1
    assert not run(low=8).equals(first) and not run(r=0.3).equals(first)
    np.save(tmp_path / "a.npy", X[1])
    os.utime(tmp_path / "a.npy", (1, 1))
    assert not run().equals(first)


def test_a_function_whose_code_may_change_is_not_cached(tmp_path):
    with pytest.warns(UserWarning, match="cannot tell when FunctionTransformer has changed"):
        extract(PIPELINES["a function"], TRIALS, memory=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
@pytest.mark.parametrize("own", [False, True])
def test_a_full_or_read_only_cache_gives_the_table_and_one_warning(
    tmp_path, monkeypatch, code, own
):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    expected = extract(SampleEntropy(), TRIALS)
    monkeypatch.setattr(os, "replace", refuse)
    step, memory = (SampleEntropy(memory=tmp_path), None) if own else (SampleEntropy(), tmp_path)
    with pytest.warns(UserWarning, match=os.strerror(code)) as said:
        pd.testing.assert_frame_equal(extract(step, TRIALS, n_jobs=2, memory=memory), expected)
    assert len(said) == 1 and not [path for path in tmp_path.rglob("*") if path.is_file()]
