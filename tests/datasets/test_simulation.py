import pickle

import numpy as np
import pytest
from scipy import signal, stats

from skentropy import SampleEntropy
from skentropy.datasets import simulate_emotion_eeg
from skentropy.datasets._tasks import label_ratings


def test_without_an_effect_the_signals_owe_nothing_to_the_labels():
    first = simulate_emotion_eeg(2, 4, effect_size=0, duration=2)
    second = simulate_emotion_eeg(2, 4, effect_size=0, duration=2, task="four-quadrant")
    assert set(first.metadata["label"]).isdisjoint(second.metadata["label"])
    np.testing.assert_array_equal(first, second)


@pytest.mark.parametrize("task", ["calm-distress", "four-quadrant"])
def test_neither_subject_nor_position_tells_the_label(task):
    metadata = simulate_emotion_eeg(200, 8, task=task).metadata
    assert metadata.groupby(["subject", "label"]).size().nunique() == 1
    by_position = stats.contingency.crosstab(metadata.index % 8, metadata["label"]).count
    assert stats.chi2_contingency(by_position).pvalue > 0.01
    assert metadata[["valence", "arousal"]].stack().between(1, 9).all()


def test_the_effect_is_the_one_that_the_docstring_states():
    null, planted = (
        simulate_emotion_eeg(1, 4, task=None, effect_size=size, duration=8) for size in (0, 1.5)
    )
    hz = np.fft.rfftfreq(1024, 1 / 128)
    for before, after, row in zip(null, planted, planted.metadata.itertuples(), strict=True):
        ratios = np.abs(np.fft.rfft(after)[:, 1:]) / np.abs(np.fft.rfft(before)[:, 1:])
        points = dict.fromkeys(("P3", "P4"), row.arousal - 5)
        points |= dict.fromkeys(("F3", "F4"), 5 - row.valence)
        expected = np.exp([0.15 * points.get(name, 0) for name in planted.ch_names])
        np.testing.assert_allclose(ratios[:, hz[1:] <= 13], 1)
        fast = np.median(ratios[:, (hz[1:] > 25) & (hz[1:] < 45)], axis=1)
        np.testing.assert_allclose(fast, expected, rtol=0.03)


def test_sample_entropy_finds_the_effect_in_its_channels():
    trials = simulate_emotion_eeg(3, 16, duration=10)
    values = SampleEntropy().fit_transform(trials)
    distress = (trials.metadata["label"] == "distress").to_numpy()
    t = stats.ttest_ind(values[distress], values[~distress]).statistic
    assert {trials.ch_names[i] for i in np.argsort(t)[-4:]} == {"P3", "P4", "F3", "F4"}


def test_the_spectrum_falls_and_has_alpha_at_the_back():
    trials = simulate_emotion_eeg(1, 2, duration=60)
    hz, power = signal.welch(trials[0], 128, nperseg=128)
    back, front = power[trials.ch_names.index("O1")], power[trials.ch_names.index("Fp1")]
    assert 9 <= hz[6:][back[6:].argmax()] <= 11
    assert front[2] > 5 * front[20] > 5 * front[40]
    assert 3 < trials[0].std() < 30


def test_a_seed_gives_the_same_trials_in_any_process_and_with_more_subjects():
    small, large = simulate_emotion_eeg(1, 2, duration=1), simulate_emotion_eeg(3, 2, duration=1)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(small)), large[:2])
    assert not np.allclose(small, simulate_emotion_eeg(1, 2, duration=1, random_state=1))
    assert set(large.metadata["dataset"]) == {"simulated"}


@pytest.mark.parametrize(
    ("valence", "arousal", "two", "four"),
    [
        (4, 3.99, "calm", "LALV"),
        (6, 1, "calm", "LAHV"),
        (6, 4, None, "LAHV"),
        (3, 5, "distress", None),
        (3.01, 6, None, "HALV"),
        (6, 6, None, "HAHV"),
        (5.99, 9, None, None),
    ],
)
def test_bounds_of_the_classes(valence, arousal, two, four):
    assert label_ratings([valence], [arousal], "calm-distress")[0] == two
    assert label_ratings([valence], [arousal], "four-quadrant")[0] == four


@pytest.mark.parametrize(
    "bad", [{"n_subjects": 0}, {"task": "joy"}, {"effect_size": -1}, {"duration": 0}, {"sfreq": 8}]
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        simulate_emotion_eeg(**bad)
