"""Sample, cross-sample and distribution entropy beside their peers, on simulated noise."""

from harness import Row, best_time, peak_megabytes, report, speedup  # isort: skip

import antropy
import EntropyHub
import neurokit2
import numpy as np
from mne_features.univariate import compute_samp_entropy
from numpy.testing import assert_allclose

from skentropy import measures

rng = np.random.default_rng(0)
# One trial of the papers: six snippets of 5 s, in 32 channels.
TRIAL = rng.standard_normal((6, 32, 640))

SAMPLE_PEERS = {
    "antropy": antropy.sample_entropy,
    "NeuroKit2": lambda x: neurokit2.entropy_sample(x, tolerance=0.2 * x.std())[0],
    "mne-features": lambda x: compute_samp_entropy(x[None])[0],
    "EntropyHub": lambda x: EntropyHub.SampEn(x, m=2, r=0.2 * x.std())[0][2],
}


def time_peers(peers, x, expected, repeats=3):
    times = {}
    for name, peer in peers.items():
        assert_allclose(peer(x), expected(name), rtol=1e-9, err_msg=name)
        times[name] = best_time(lambda peer=peer: peer(x), repeats=repeats)
    return times


def cross_sample():
    scores = (TRIAL[0] - TRIAL[0].mean(-1, keepdims=True)) / TRIAL[0].std(-1, keepdims=True)
    matrix = measures.cross_sample_entropy_matrix(TRIAL[0])
    for a, b in ((0, 1), (3, 31), (17, 18)):
        # EntropyHub counts one more short template. Its counts without the last samples mend that.
        longer = EntropyHub.XSampEn(scores[a], scores[b], m=2, r=0.2)[1][2]
        shorter = EntropyHub.XSampEn(scores[a, :-1], scores[b, :-1], m=2, r=0.2)[1][1]
        assert_allclose(matrix[a, b], np.log(shorter / longer), rtol=1e-12)
    ours = best_time(lambda: measures.cross_sample_entropy_matrix(TRIAL[0])) / 496
    theirs = best_time(lambda: EntropyHub.XSampEn(scores[0], scores[1], m=2, r=0.2))
    yield speedup("Cross-sample entropy, 32 × 640, per pair", ours, {"EntropyHub": theirs}, 1000)


def sample():
    for length in (640, 3840, 50_000):
        x = rng.standard_normal(length)
        peers = dict(SAMPLE_PEERS)
        if length > 10_000:
            del peers["EntropyHub"]  # it holds the whole matrix, 20 GB here

        def expected(name, x=x):
            return measures.sample_entropy(x, ddof=int(name == "mne-features"))

        times = time_peers(peers, x, expected)
        if length < 10_000:
            batch = TRIAL.reshape(-1, length)
            ours = best_time(lambda batch=batch: measures.sample_entropy(batch)) / len(batch)
            yield speedup(
                f"Sample entropy, {length} samples, in a batch of {len(batch)}", ours, times, 15
            )
        ours = best_time(lambda x=x: measures.sample_entropy(x))
        yield speedup(f"Sample entropy, {length:,} samples, one signal", ours, times, 15)


def distribution():
    x = TRIAL[0, 0]
    # These use one more template, so they get one sample less.
    peers = {
        "EntropyHub": lambda x: EntropyHub.DistEn(x[:-1], Bins=512)[0],
        "NeuroKit2": lambda x: neurokit2.entropy_distribution(x[:-1], dimension=2, bins=512)[0],
    }
    times = time_peers(peers, x, lambda name: measures.distribution_entropy(x))
    ours = best_time(lambda: measures.distribution_entropy(TRIAL[0])) / 32
    yield speedup("Distribution entropy, 640 samples, in a batch of 32", ours, times, 40)


def memory():
    setup = (
        "import numpy as np; from skentropy import measures\n"
        "x, y = np.random.default_rng(0).standard_normal((2, 200_000))\n"
    )
    imports = peak_megabytes("import numpy; from skentropy import measures")
    for name, call in (
        ("Sample", "sample_entropy(x)"),
        ("Cross-sample", "cross_sample_entropy(x, y)"),
        ("Distribution", "distribution_entropy(x)"),
    ):
        extra = peak_megabytes(f"{setup}measures.{call}") - imports
        work = f"{name} entropy, 200,000 samples: memory beyond the imports"
        yield Row(work, f"{extra:.0f} MB", target="< 200 MB", met=extra < 200)


def rows():
    for part in (cross_sample, sample, distribution, memory):
        yield from part()


if __name__ == "__main__":
    report(rows())
