import pickle

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.model_selection import cross_val_score, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from skentropy import ChannelSelector, Cropper, SampleEntropy, Trials

X = np.random.default_rng(0).standard_normal((12, 3, 256))
NAMES = ["F3", "F4", "Cz"]
LABELS = np.arange(12) % 2


@pytest.fixture
def trials():
    metadata = pd.DataFrame({"label": LABELS, "number": range(12)}, index=range(100, 112))
    return Trials(X, 128, NAMES, metadata, "µV")


def epochs(data=X, names=NAMES, types="eeg", sfreq=128):
    return mne.EpochsArray(data, mne.create_info(names, sfreq, types), verbose="error")


def raw(data=X[0], names=NAMES, sfreq=128):
    return mne.io.RawArray(data, mne.create_info(names, sfreq, "eeg"), verbose="error")


@pytest.mark.parametrize(
    "key",
    [
        slice(2, 9, 3),
        [5, 0, 5],
        np.array([-1]),
        LABELS == 1,
        ([3, 1], ...),
        np.s_[4:, :, :],
        slice(0),
    ],
)
def test_indexing_takes_trials_and_their_metadata(trials, key):
    picked = trials[key]
    assert_array_equal(np.asarray(picked), X[key])
    assert picked.shape == X[key].shape
    rows = np.arange(12)[key[0] if isinstance(key, tuple) else key]
    assert picked.metadata["number"].to_dict() == dict(enumerate(rows))
    assert (picked.sfreq, picked.ch_names, picked.unit) == (128, NAMES, "µV")


@pytest.mark.parametrize("key", [3, np.int64(-1), (2, 1), np.s_[:, 0], np.s_[..., :9]])
def test_indexing_into_trials_gives_arrays(trials, key):
    assert_array_equal(trials[key], X[key], strict=True)


def test_splitters_slice_trials_like_an_array(trials):
    ours, _, theirs, _ = train_test_split(trials, X, random_state=0)
    assert isinstance(ours, Trials)
    assert_array_equal(np.asarray(ours), theirs)


def test_later_changes_to_the_source_do_not_reach_trials_or_their_deferred_steps():
    data = X.copy()
    recording = epochs(data)
    outputs = [Cropper(1).fit_transform(given) for given in (Trials(data, 128), recording)]
    data[:] = 0
    recording.apply_function(lambda signal: 0 * signal)
    for output in outputs:
        assert_array_equal(np.asarray(output), X[..., 128:])
    with pytest.raises(ValueError, match="read-only"):
        Trials(X, 128)[0][0, 0] = 1


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("key", [slice(None), slice(None, None, -1), slice(1, None), slice(5)])
def test_many_trials_pickle_as_one_block_and_keep_their_order(order, key):
    samples = np.random.default_rng(0).standard_normal((6, 4, 8192)).copy(order)
    trials = Trials(samples, 128)[key]
    before = trials[0]
    assert_array_equal(np.asarray(pickle.loads(pickle.dumps(trials))), samples[key])
    assert np.shares_memory(before, trials[0]) == (key == slice(None))  # all of them need no copy
    assert not np.shares_memory(samples, trials[0])


def test_a_slice_pickles_without_the_other_trials(trials):
    assert len(pickle.dumps(trials[:1])) < X.nbytes / 6
    assert_array_equal(np.asarray(pickle.loads(pickle.dumps(trials[3:5]))), X[3:5])


def test_a_memory_mapped_file_stays_on_disk(tmp_path):
    mapped = np.lib.format.open_memmap(tmp_path / "x.npy", "w+", float, X.shape)
    trials = Trials(mapped, 128, NAMES)
    mapped[:] = X
    assert_array_equal(np.asarray(trials), X)
    mapped[4, 2, 9] = np.inf
    with pytest.raises(ValueError, match="inf in trial 4, channel Cz, at sample 9"):
        make_pipeline(ChannelSelector(["Cz"]), Cropper(1), SampleEntropy()).fit_transform(trials)


def test_unequal_lengths_have_no_array():
    trials = Trials([X[0], X[1, :, :128]], 128)
    assert trials.shape == (2, 3, None)
    assert repr(trials) == "<Trials: 2 trials, 3 channels, 1 to 2 s at 128 Hz>"
    with pytest.raises(ValueError, match="128 to 256 samples.*Cropper"):
        np.asarray(trials)


def test_a_table_is_trials_of_one_channel():
    expected = SampleEntropy().fit_transform(X[:, :1])
    for table in (X[:, 0], pd.DataFrame(X[:, 0]), X[:, 0].tolist()):
        assert_array_equal(SampleEntropy().fit_transform(table), expected)
        assert Cropper(1, sfreq=128).fit_transform(table).shape == (12, 128)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Trials(X[0, 0], 128), r"shape \(256,\), but must be"),
        (lambda: Trials(X[None, None], 128), "but must be"),
        (lambda: Trials([], 128), "no trials"),
        (lambda: Trials(X[..., :0], 128), "Trial 0 is empty"),
        (lambda: Trials([X[0], X[1, :2]], 128), r"Trial 1 has the shape \(2, 256\)"),
        (lambda: Trials(X, 0), "sfreq must be above zero"),
        (lambda: Trials(X, 128, NAMES[:2]), "2 names, but the data has 3 channels"),
        (lambda: Trials(X, 128, ["F3", "F3", "F4"]), "repeats F3"),
        (lambda: Trials(X, 128, metadata={"label": [1]}), "1 rows, but there are 12 trials"),
        (lambda: Trials(X, 128, eog=Trials(X[1:], 128)), "same number and lengths"),
        (lambda: Trials(epochs(), 128), "straight to an estimator"),
        (lambda: Trials(sparse.csr_array(X[0]), 128), "sparse"),
        (lambda: SampleEntropy().fit("recording.edf"), "real numbers"),
        (lambda: SampleEntropy(sfreq=256).fit(epochs()), "sfreq=256 contradicts.*128 Hz"),
        (lambda: SampleEntropy(ch_names=list("abc")).fit(epochs()), "ch_names contradicts"),
        (lambda: SampleEntropy(snippet_length=1).fit(X), "Pass sfreq="),
        (lambda: SampleEntropy().fit([raw(), raw(sfreq=256)]), "Recording 1 is sampled at 256"),
        (lambda: SampleEntropy().fit([raw(), raw(X[0, :2], NAMES[:2])]), "missing: Cz"),
        (lambda: SampleEntropy().fit([raw(), X[0]]), "Item 1 of the list is ndarray"),
        (lambda: SampleEntropy().fit(epochs(types="misc")), "no good data channels"),
        (lambda: SampleEntropy().fit([Trials(X, 128), Trials(X, 64)]), "Item 1 of the list"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_epochs_give_their_good_data_channels_and_metadata():
    recording = epochs(
        X[:, [0, 1, 2, 0, 1]], [*NAMES, "VEOG", "STI"], ["eeg"] * 3 + ["eog", "stim"]
    )
    recording.info["bads"] = ["F4"]
    recording.metadata = pd.DataFrame({"label": LABELS})
    trials = Cropper(1).fit_transform(recording)
    assert (trials.ch_names, trials.unit, trials.eog.ch_names) == (["F3", "Cz"], "V", ["VEOG"])
    assert_array_equal(trials.metadata["label"], LABELS)
    assert_array_equal(np.asarray(trials[2:].eog), X[2:, :1, 128:])


def test_recordings_are_aligned_by_name_and_read_from_disk(tmp_path):
    raw(X[1, ::-1], ["CZ", "F4", "F3"]).save(tmp_path / "b_raw.fif", fmt="double", verbose="error")
    on_disk = mne.io.read_raw(tmp_path / "b_raw.fif", verbose="error")
    assert_array_equal(np.asarray(Cropper().fit_transform([raw(), on_disk])), X[:2])
    assert not on_disk.preload


def test_epochs_that_mne_would_drop_in_silence_are_refused():
    signal = X[0].copy()
    signal[0, 10] = 1e3
    events = mne.make_fixed_length_events(raw(signal), duration=0.5)
    lazy = mne.Epochs(raw(signal), events, None, 0, 0.4, None, reject={"eeg": 99}, verbose="error")
    with pytest.raises(ValueError, match="rejected 1 of 4 epochs"):
        SampleEntropy().fit(lazy)


def test_a_list_of_trials_is_joined(trials):
    joined = Cropper().fit_transform([trials[:5], trials[5:]])
    assert_array_equal(np.asarray(joined), X)
    assert joined.metadata.equals(trials.metadata)


def test_epochs_and_trials_score_as_their_array_does(trials):
    pipeline = make_pipeline(SampleEntropy(), SVC())
    expected = cross_val_score(pipeline, X, LABELS, cv=3, scoring="roc_auc")
    for data in (epochs(), trials):
        assert_array_equal(
            cross_val_score(pipeline, data, LABELS, cv=3, scoring="roc_auc"), expected
        )
