"""Small studies on disk."""

import mne
import pandas as pd

from skentropy import ChannelSelector
from skentropy.datasets import simulate_emotion_eeg

CHANNELS = ["F3", "F4", "P3", "P4", "Oz"]


def simulate(n_subjects=3, n_trials=6, channels=CHANNELS, **options):
    trials = simulate_emotion_eeg(n_subjects, n_trials, **{"duration": 5, "sfreq": 256} | options)
    return ChannelSelector(channels).fit_transform(trials)


def write_study(folder, trials, names=None, **columns):
    """A FIF file for each trial, and their manifest."""
    folder.mkdir(parents=True, exist_ok=True)
    info = mne.create_info(names or trials.ch_names, trials.sfreq, "eeg")
    files = [f"trial{number}_raw.fif" for number in range(len(trials))]
    for file, samples in zip(files, trials, strict=True):
        raw = mne.io.RawArray(samples * 1e-6, info, verbose="error")
        raw.save(folder / file, fmt="double", verbose="error")
    table = {"file": files, **trials.metadata[["subject", "label"]], **columns}
    pd.DataFrame(table).to_csv(folder / "manifest.csv", index=False)
    return folder / "manifest.csv"
