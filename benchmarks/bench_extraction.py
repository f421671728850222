"""Extraction from files as a study grows, and on two workers. The recordings are simulated."""

from harness import Row, best_times, format_time, peak_megabytes, report, speedup  # isort: skip

import tempfile
from functools import partial
from pathlib import Path

import dask
import distributed
import numpy as np
import pandas as pd
from joblib import parallel_config
from sklearn.pipeline import make_pipeline, make_union

import skentropy as ske
from skentropy.datasets import read_study, simulate_emotion_eeg
from skentropy.extraction import extract
from skentropy.recipes import complexity_curve_pipeline

N_TRIALS = 12
ENTROPIES = make_pipeline(
    ske.BandpassFilter(3, 45),
    make_union(
        ske.SampleEntropy(snippet_length=5),
        ske.QuadraticSampleEntropy(snippet_length=5),
        ske.CrossSampleEntropyMatrix(snippet_length=5),
    ),
)
CURVES = complexity_curve_pipeline(duration=60)
ALL_CHANNELS = complexity_curve_pipeline(duration=60, channels=None, average_channels=False)


def write_recordings(folder):
    """A file for each trial, of DEAP's size: 32 channels and 60 s at 128 Hz."""
    for number, trial in enumerate(simulate_emotion_eeg(10, N_TRIALS, duration=60)):
        np.save(folder / f"{number}.npy", trial.astype(np.float32))


def open_study(folder, n_trials):
    files = [f"{number}.npy" for number in range(n_trials)]
    manifest = folder / f"study{n_trials}.csv"
    pd.DataFrame({"file": files, "subject": files, "label": "a"}).to_csv(manifest, index=False)
    names = simulate_emotion_eeg(1, 1).ch_names
    return read_study(manifest, sfreq=128, unit="µV", ch_names=names)


def memory(folder, pipeline, n_trials):
    """The peak of a whole process, imports included, that opens the study and extracts."""
    job = folder / "job.pickle"
    pd.to_pickle((pipeline, open_study(folder, n_trials)), job)
    return peak_megabytes(
        "import pandas; from skentropy.extraction import extract\n"
        f"extract(*pandas.read_pickle({str(job)!r}))"
    )


def growth(folder, name, pipeline, few):
    def run(n_trials):
        return extract(pipeline, open_study(folder, n_trials))

    run(1)
    small, large = best_times(lambda: run(few), lambda: run(10 * few), repeats=2)
    small, large = small / few, large / (10 * few)
    yield Row(
        f"{name}: time per trial, {10 * few} trials",
        format_time(large),
        f"{few}, {format_time(small)}",
        f"{large / small:.2f} ×",
        "≤ 1.2 ×",
        large <= 1.2 * small,
    )
    small, large = (memory(folder, pipeline, n) for n in (few, 10 * few))
    yield Row(
        f"{name}: peak memory, {10 * few} trials",
        f"{large:.0f} MB",
        f"{few}, {small:.0f} MB",
        f"{large / small:.2f} ×",
        "≤ 1.1 ×, < 1500 MB",
        large <= 1.1 * small and large < 1500,
    )


def two_workers(folder, name, pipeline, n_trials, clients):
    trials = open_study(folder, n_trials)
    tables = []

    def run(n_jobs=-1, **backend):
        with parallel_config(**backend):
            tables.append(extract(pipeline, trials, n_jobs=n_jobs))

    for kind, runs in (
        ("threads", [partial(run, n_jobs) for n_jobs in (1, 2)]),
        ("Dask workers", [partial(run, backend="dask", client=client) for client in clients]),
    ):
        one, two = best_times(*runs)
        assert all(table.equals(tables[0]) for table in tables)
        yield speedup(f"{name}, {n_trials} trials: two {kind}", two, {"one": one}, 1.6)


def cluster(n_workers):
    # Both clusters stay up, so that they can take turns. Their self-monitoring would use a tenth of
    # a core, which is free beside one worker, but is taken from two on a machine with two cores.
    dask.config.set(
        {"distributed.worker.profile.enabled": False, "distributed.admin.tick.interval": "500ms"}
    )
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    return distributed.Client(n_workers=n_workers, set_as_default=False, **options)


def rows():
    cases = (
        ("`sampen,qse,cse`", ENTROPIES, N_TRIALS, 8 * N_TRIALS),
        ("Curves of F3 and F4", CURVES, N_TRIALS, 6 * N_TRIALS),
        ("Curves of all 32 channels", ALL_CHANNELS, 1, 8),
    )
    with tempfile.TemporaryDirectory() as name, cluster(1) as one, cluster(2) as two:
        folder = Path(name)
        write_recordings(folder)
        for work, pipeline, few, n_shared in cases:
            yield from growth(folder, work, pipeline, few)
            yield from two_workers(folder, work, pipeline, n_shared, (one, two))


if __name__ == "__main__":
    report(rows())
