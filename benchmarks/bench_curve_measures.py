"""The entropies of the complexity curves beside their peers, on simulated noise."""

from harness import Row, best_time, format_time, report, speedup  # isort: skip

import math
from collections.abc import Iterator

import EntropyHub
import numpy as np
from numpy.testing import assert_allclose
from scipy.stats import zscore

from skentropy import CIMFEntropy, MEMDTransformer
from skentropy.measures import multivariate_sample_entropy, renyi_entropy, shannon_entropy


def numpy_kernels(x: np.ndarray, widening: float) -> tuple[np.ndarray, np.ndarray]:
    """The Gaussian kernel of every pair of samples, and the factor that makes it a density."""
    width = widening * x.std(axis=-1) * (4 / (3 * x.shape[-1])) ** 0.2
    scaled = x / (np.sqrt(2) * width[:, None])
    pairs = scaled[:, :, None] - scaled[:, None, :]
    pairs *= pairs
    np.exp(np.negative(pairs, out=pairs), out=pairs)
    return pairs, np.sqrt(2 * np.pi) * width


def numpy_renyi(x: np.ndarray) -> np.ndarray:
    pairs, factor = numpy_kernels(x, np.sqrt(2))
    return np.log2(factor / pairs.mean(axis=(1, 2)))


def numpy_shannon(x: np.ndarray) -> np.ndarray:
    pairs, factor = numpy_kernels(x, 1)
    return np.log2(factor) - np.log2(pairs.mean(axis=2)).mean(axis=1)


def kernel_entropies() -> Iterator[Row]:
    # One trial of the papers: 15 CIMFs of 2 channels, in 1000 snippets.
    x = np.random.default_rng(0).standard_normal((30_000, 12))
    for name, ours, peer, target in [
        ("Rényi", renyi_entropy, numpy_renyi, 5),
        ("Shannon", shannon_entropy, numpy_shannon, None),
    ]:
        assert_allclose(ours(x), peer(x), rtol=0, atol=1e-12)
        # NumPy is faster in batches that stay in the cache.
        peers = {
            f"NumPy in batches of {len(x) // n:,}": best_time(
                lambda n=n, peer=peer: [peer(batch) for batch in np.split(x, n)], seconds=0.5
            )
            for n in (1, 30, 100)
        }
        work = f"{name} entropy, 30,000 snippets of 12"
        yield speedup(work, best_time(lambda ours=ours: ours(x)), peers, target)


def multivariate() -> Row:
    x = np.random.default_rng(0).standard_normal((2, 640))
    columns, twos, ones = zscore(x, axis=1).T, np.array([2, 2]), np.array([1, 1])

    def peer() -> float:
        return EntropyHub.MvSampEn(columns, m=twos, tau=ones, r=0.3)[0]

    # EntropyHub takes one template more than the authors' routine, and divides by the true pairs.
    shorter = EntropyHub.MvSampEn(columns[:-1], m=twos, tau=ones, r=0.3)[0]
    expected = shorter + np.log(math.comb(2 * 638, 2) / math.comb(2 * 637, 2))
    assert_allclose(multivariate_sample_entropy(x), expected, rtol=1e-12)
    ours = best_time(lambda: multivariate_sample_entropy(x))
    return speedup(
        "Multivariate sample entropy, 2 × 640", ours, {"EntropyHub": best_time(peer)}, 100
    )


def curves() -> Iterator[Row]:
    modes = MEMDTransformer(15).fit_transform(
        np.random.default_rng(0).standard_normal((1, 2, 12_800))
    )
    for measure in ("renyi", "shannon", "sample"):
        step = CIMFEntropy(measure, sfreq=128)
        step.fit_transform(modes)
        seconds = best_time(lambda step=step: step.transform(modes))
        yield Row(f'One curve, `"{measure}"`, 15 CIMFs of 2 × 100 s', format_time(seconds))


def rows() -> Iterator[Row]:
    yield multivariate()
    yield from kernel_entropies()
    yield from curves()


if __name__ == "__main__":
    report(rows())
