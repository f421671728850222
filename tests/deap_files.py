"""Writers of files in DEAP's layouts, since the data itself needs a licence."""

import struct

import numpy as np
import pandas as pd
from scipy.io import savemat

from skentropy.datasets import simulate_emotion_eeg
from tests.edf_files import write_edf

BASELINE = 384
# fmt: off
GENEVA_ORDER = [
    "Fp1", "AF3", "F3", "F7", "FC5", "FC1", "C3", "T7", "CP5", "CP1", "P3", "P7", "PO3", "O1",
    "Oz", "Pz", "Fp2", "AF4", "Fz", "F4", "F8", "FC6", "FC2", "Cz", "C4", "T8", "CP6", "CP2",
    "P4", "P8", "PO4", "O2",
]
TWENTE_ORDER = [
    "Fp1", "AF3", "F7", "F3", "FC1", "FC5", "T7", "C3", "CP1", "CP5", "P7", "P3", "Pz", "PO3",
    "O1", "Oz", "O2", "PO4", "P4", "P8", "CP6", "CP2", "C4", "T8", "FC6", "FC2", "F4", "F8",
    "AF4", "Fp2", "Fz", "Cz",
]
# fmt: on


def python2_pickle(arrays):
    """The opcodes that Python 2 writes for a dict of float64 arrays, without its memo."""

    def text(value):
        short = len(value) < 256
        return (
            b"U" + bytes([len(value)]) if short else b"T" + struct.pack("<i", len(value))
        ) + value

    parts = [b"\x80\x02}("]
    for name, array in arrays.items():
        fortran = np.isfortran(array)
        parts += [
            text(name.encode()),
            b"cnumpy.core.multiarray\n_reconstruct\ncnumpy\nndarray\nK\x00\x85U\x01b\x87R(K\x01(",
            *(b"J" + struct.pack("<i", size) for size in array.shape),
            b"tcnumpy\ndtype\nU\x02f8K\x00K\x01\x87R",
            b"(K\x03U\x01<NNNJ\xff\xff\xff\xffJ\xff\xff\xff\xffK\x00tb",
            b"\x88" if fortran else b"\x89",
            text(array.astype("<f8").tobytes("F" if fortran else "C")),
            b"tb",
        ]
    return b"".join([*parts, b"u."])


def write_subject(path, data, labels):
    """Write ``(n_videos, 40, 384 + n_times)`` and ``(n_videos, 4)`` as a .dat or .mat file."""
    arrays = {"labels": np.asarray(labels, float), "data": data}
    if path.suffix == ".mat":
        savemat(path, arrays, do_compression=True)
    else:
        path.write_bytes(python2_pickle(arrays))
    return path


def write_deap(folder, trials=None, *, suffix=".dat"):
    """Write simulated trials, with their ratings, as DEAP's preprocessed files."""
    trials = simulate_emotion_eeg(2, 8, task="four-quadrant") if trials is None else trials
    folder.mkdir(parents=True, exist_ok=True)
    for subject, rows in trials.metadata.groupby("subject"):
        rng = np.random.default_rng(subject)
        data = rng.standard_normal((len(rows), 40, BASELINE + trials.shape[-1]))
        data[:, :32, BASELINE:] = trials[rows.index.to_numpy()]
        labels = np.c_[rows["valence"], rows["arousal"], rng.uniform(1, 9, (len(rows), 2))]
        write_subject(folder / f"s{subject:02d}{suffix}", data, labels)
    return folder


def raw_value(video, channel):
    """What :func:`write_raw_subject` puts in a channel during a video, apart from a ramp."""
    return 10_000 * video + 100 * GENEVA_ORDER.index(channel)


def write_raw_subject(folder, subject, videos, onsets, *, sfreq=512):
    """Write a .bdf file in which ``videos`` start at ``onsets`` (whole seconds).

    The order of channels and the status channel are those of that subject in DEAP.
    """
    n_records = max(onsets) + 62
    names = TWENTE_ORDER if subject <= 22 else GENEVA_ORDER
    eeg = np.full((32, n_records * sfreq), -1, np.int32)
    status = np.zeros(n_records * sfreq, np.int32)
    for video, onset in zip(videos, onsets, strict=True):
        start = onset * sfreq
        ramp = np.arange(60 * sfreq) % 100
        eeg[:, start : start + len(ramp)] = [raw_value(video, name) + ramp for name in names]
        for code, at in ((3, start - sfreq), (4, start), (5, start + len(ramp))):
            status[at : at + 5] = code
    others = [f"EXG{i}" for i in range(1, 9)] + ["GSR1", "GSR2", "Erg1", "Erg2", "Resp", "Plet"]
    signals = list(zip(names, eeg, strict=True))
    signals += [(name, np.full_like(status, i)) for i, name in enumerate([*others, "Temp"], 1)]
    signals += [("", np.zeros_like(status))] * (subject >= 29)
    signals.append(("Status", status) if subject < 24 else ("", status | 0x19FF00))
    return write_edf(folder / f"s{subject:02d}.bdf", signals, n_records=n_records)


def write_ratings(path, rows):
    """Write participant_ratings.csv from (subject, trial, video, start time, valence, arousal)."""
    columns = ["Participant_id", "Trial", "Experiment_id", "Start_time", "Valence", "Arousal"]
    table = pd.DataFrame(rows, columns=columns).assign(Dominance=5.5, Liking=2, Familiarity=None)
    table.to_csv(path, index=False)
    return path
