"""The bootstrap of Krippendorff's alpha, and IAAFT surrogates, against their peers."""

import time

import harness
import krippendorff
import neurokit2
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from skentropy.stats import bootstrap_alpha, compare_alpha, iaaft_surrogates, phase_locking


def bootstrap_rows():
    rng = np.random.default_rng(0)
    ratings = np.arange(5) + rng.standard_normal((32, 30, 5))
    ratings[:, :14, 0] = ratings[:, 14:, 1] = np.nan  # one clip has two self-labels
    draws = np.random.default_rng(0).multinomial(30, np.full(30, 1 / 30), 1000)

    # The package's cost is the same for every electrode, so it runs on one and counts 32 times.
    start = time.perf_counter()
    expected = [krippendorff.alpha(np.repeat(ratings[0], draw, axis=0)) for draw in draws]
    loop = 32 * (time.perf_counter() - start)
    np.testing.assert_allclose(bootstrap_alpha(ratings)[0], expected)
    ours = harness.best_time(lambda: bootstrap_alpha(ratings))
    peers = {"a loop over krippendorff (32 × one electrode)": loop}
    yield harness.speedup("Alpha, 1000 draws × 32 electrodes, 30 subjects", ours, peers, 20)

    index = pd.MultiIndex.from_product(
        map(range, ratings.shape), names=["channel", "subject", "label"]
    )
    table = pd.DataFrame({"entropy": ratings.ravel()}, index).dropna().reset_index()
    control = table[table["subject"].between(11, 16)]
    whole = harness.best_time(lambda: compare_alpha(table, control))
    work = "compare_alpha from tidy tables, 30 against 6 subjects"
    yield harness.Row(work, harness.format_time(whole), target="≤ 1 s", met=whole <= 1)


def surrogate_rows():
    x, y = lfilter([1], [1, -0.9], np.random.default_rng(0).standard_normal((2, 180 * 128)))
    short = x[: 25 * 128]

    def peer():
        return np.array([neurokit2.signal_surrogate(short, random_state=k) for k in range(20)])

    def error(surrogates):
        assert (np.sort(surrogates) == np.sort(short)).all()
        amplitudes = np.abs(np.fft.rfft(short))
        misfit = np.linalg.norm(np.abs(np.fft.rfft(surrogates)) - amplitudes, axis=1)
        return f"{misfit.mean() / np.linalg.norm(amplitudes):.2%}"

    against = {f"NeuroKit2 (error {error(peer())})": harness.best_time(peer)}
    for tol in (0, 0.01):
        work = f"20 surrogates of 25 s, tol={tol}"
        work += f" (spectral error {error(iaaft_surrogates(short, 20, tol=tol))})"
        ours = harness.best_time(lambda tol=tol: iaaft_surrogates(short, 20, tol=tol))
        yield harness.speedup(work, ours, against, None)

    whole = harness.best_time(lambda: phase_locking(x, y, 128), repeats=1)
    yield harness.Row("Phase locking over 3 minutes, 199 surrogates", harness.format_time(whole))


def rows():
    yield from bootstrap_rows()
    yield from surrogate_rows()


if __name__ == "__main__":
    harness.report(rows())
