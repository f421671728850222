"""The other entropies beside peers, per signal in a batch of simulated 640-sample snippets."""

from harness import best_times, report, speedup  # isort: skip

import contextlib
import io
from functools import partial

import antropy
import EntropyHub as hub
import neurokit2 as nk
import numpy as np
from mne_features import univariate
from numpy.testing import assert_allclose

from skentropy import measures

BATCH = np.random.default_rng(0).standard_normal((192, 640))
BATCH /= BATCH.std(axis=-1, keepdims=True)
# A peer that takes one signal at a time is timed on these alone.
FEW = BATCH[:4]


def each(function):
    return FEW, lambda signals: [function(x) for x in signals]


def batched(function):
    return BATCH, function


def coarse(x, scale):
    return x[: len(x) // scale * scale].reshape(-1, scale).mean(axis=1)


def hub_multiscale(x):
    with contextlib.redirect_stdout(io.StringIO()):
        return hub.MSEn(x, hub.MSobject("SampEn", m=2, r=0.2), Scales=5)[0]


# The name, the least ratio, our function, and the peers under the same conventions.
CASES = [
    ("Approximate", 5, lambda x: measures.approximate_entropy(x, ddof=1), {
        "antropy": each(lambda x: antropy.app_entropy(x, tolerance=0.2 * x.std(ddof=1))),
        "NeuroKit2": each(lambda x: nk.entropy_approximate(x)[0]),
        "EntropyHub": each(lambda x: hub.ApEn(x, m=2, r=0.2 * x.std(ddof=1))[0][2]),
        "mne-features": (FEW, univariate.compute_app_entropy),
    }),
    ("Fuzzy", 5, lambda x: measures.fuzzy_entropy(x, power=1), {
        "NeuroKit2": each(lambda x: nk.entropy_fuzzy(x, tolerance=0.2)[0]),
        "EntropyHub": each(lambda x: hub.FuzzEn(x, m=2, r=(0.2, 1))[0][1]),
    }),
    ("Dispersion", 5, measures.dispersion_entropy, {
        "EntropyHub": each(lambda x: hub.DispEn(x, m=2, c=6)[0]),
        # It takes the sample SD, and divides bits by the greatest value in nats.
        "NeuroKit2": (
            *each(lambda x: nk.entropy_dispersion(x, dimension=2)[0] * np.log(36) * np.log(2)),
            lambda x: measures.dispersion_entropy(x, ddof=1),
        ),
    }),
    ("Permutation", 5, measures.permutation_entropy, {
        "antropy": batched(antropy.perm_entropy),
        "NeuroKit2": each(lambda x: nk.entropy_permutation(x, corrected=False)[0]),
        "EntropyHub": each(lambda x: hub.PermEn(x, m=3)[0][2]),
    }),
    ("Five-scale sample", 5, measures.multiscale_entropy, {
        "antropy, scale by scale": each(
            lambda x: [antropy.sample_entropy(coarse(x, s), tolerance=0.2) for s in range(1, 6)]
        ),
        "NeuroKit2": each(lambda x: nk.entropy_multiscale(x, [1, 2, 3, 4, 5], 2, 0.2)[1]["Value"]),
        "EntropyHub": each(hub_multiscale),
    }),
    ("Spectral", 1, measures.spectral_entropy, {
        "antropy": batched(lambda x: antropy.spectral_entropy(x, 128)),
        "mne-features": batched(lambda x: univariate.compute_spect_entropy(128, x, "fft")),
    }),
    ("SVD", 1, measures.svd_entropy, {
        "antropy": each(antropy.svd_entropy),
        "NeuroKit2": each(lambda x: nk.entropy_svd(x, dimension=3)[0]),
        "mne-features": (FEW, lambda x: univariate.compute_svd_entropy(x, tau=1, emb=3)),
    }),
]  # fmt: skip


def rows():
    for name, at_least, ours, peers in CASES:
        for peer, (signals, theirs, *convention) in peers.items():
            expected = (convention[0] if convention else ours)(signals)
            assert_allclose(theirs(signals), expected, rtol=1e-8, err_msg=f"{name}, {peer}")
        runs = [(BATCH, ours), *(run[:2] for run in peers.values())]
        totals = best_times(*(partial(function, signals) for signals, function in runs))
        time, *others = np.divide(totals, [len(signals) for signals, _ in runs])
        times = dict(zip(peers, others, strict=True))
        yield speedup(f"{name} entropy", time, times, at_least)


if __name__ == "__main__":
    report(rows())
