"""A four-quadrant study of DEAP's size, on simulated EEG.

It runs in a fresh process, with two threads, from the signals to the last table. ``--permutations``
gives it the default 19 too, which more than doubles the time.
"""

from harness import Row, format_time, peak_megabytes, report  # isort: skip

import sys
import time

SET_UP = """
import joblib, numpy as np
from skentropy.datasets import simulate_emotion_eeg
from skentropy.studies import four_quadrant_study
joblib.parallel_config("threading")  # one process, so that its peak memory is the whole
"""
COMPILE = """
four_quadrant_study(simulate_emotion_eeg(2, 6, duration=5), n_permutations=0)
"""
# A weak effect, since a strong one lets the selector drop candidates early.
DEAP_SIZED = """
trials = simulate_emotion_eeg(32, 40, task="four-quadrant", effect_size=0.3)
rng, labels = np.random.default_rng(0), trials.metadata["label"]
sizes = dict(HAHV=267, HALV=101, LAHV=154, LALV=124)
kept = [rng.choice(np.flatnonzero(labels == name), n, replace=False) for name, n in sizes.items()]
study = four_quadrant_study(trials[np.sort(np.concatenate(kept))], n_permutations={}, n_jobs=2)
assert study.features.shape == (646, 496) and not study.left_out
"""


def measure(work, code, most_seconds):
    start = time.perf_counter()
    megabytes = peak_megabytes(SET_UP + code)
    seconds = time.perf_counter() - start
    return Row(
        work,
        format_time(seconds),
        result=f"{megabytes:.0f} MB",
        target=f"< {most_seconds} s, < 2000 MB",
        met=seconds < most_seconds and megabytes < 2000,
    )


def rows():
    peak_megabytes(SET_UP + COMPILE)
    n_permutations = 19 if "--permutations" in sys.argv else 0
    yield measure(
        f"Four-quadrant study, 646 trials, 496 pairs, {n_permutations} permutations",
        DEAP_SIZED.format(n_permutations),
        1200 if n_permutations else 600,
    )


if __name__ == "__main__":
    report(rows())
