import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist
from scipy.stats import gaussian_kde, norm, zscore

from skentropy import UndefinedEntropyWarning
from skentropy.measures import multivariate_sample_entropy, renyi_entropy, shannon_entropy

KERNEL_ENTROPIES = [renyi_entropy, shannon_entropy]
ALL = [*KERNEL_ENTROPIES, multivariate_sample_entropy]


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def brute_force_shares(x, m, delay, tolerance):
    """B₀ and B₁ of multivariate sample entropy, for data as given."""

    def templates(sizes):
        n = x.shape[1] - max(sizes) * max(delay)
        return [
            np.concatenate(
                [row[i::lag][:size] for row, size, lag in zip(x, sizes, delay, strict=True)]
            )
            for i in range(n)
        ]

    def matches(rows):
        return (pdist(np.array(rows), "chebyshev") <= tolerance).sum()

    short = templates(m)
    pool = [row for raised in np.eye(len(x), dtype=int) for row in templates(m + raised)]
    n = len(short)
    return matches(short) / math.comb(n, 2), matches(pool) / math.comb(len(x) * n, 2)


@pytest.mark.parametrize("n", [2, 3, 12, 17, 128, 129, 300])
@pytest.mark.parametrize("bandwidth", [None, 0.02, 3])
def test_kernel_entropies_equal_those_of_scipys_density(n, bandwidth):
    x = 4 * noise(19 if n < 20 else 2, n) + 10
    for signal, renyi, shannon, printed in zip(
        x,
        renyi_entropy(x, bandwidth=bandwidth),
        shannon_entropy(x, bandwidth=bandwidth),
        renyi_entropy(x, bandwidth=bandwidth, density=False),
        strict=True,
    ):
        h = bandwidth or signal.std() * (4 / (3 * n)) ** 0.2
        density = gaussian_kde(signal, h / signal.std(ddof=1))
        assert renyi == pytest.approx(-np.log2(density.integrate_kde(density)), abs=1e-11)
        assert shannon == pytest.approx(-np.log2(density(signal)).mean(), abs=1e-11)
        pairs = norm.pdf((signal[:, None] - signal) / h)
        assert printed == pytest.approx(-np.log2(pairs.mean()), abs=1e-11)


def test_kernel_entropies_approach_those_of_a_gaussian():
    x = norm.ppf((np.arange(3000) + 0.5) / 3000)
    assert renyi_entropy(x) == pytest.approx(np.log2(2 * np.sqrt(np.pi)), abs=0.04)
    assert shannon_entropy(x) == pytest.approx(np.log2(2 * np.pi * np.e) / 2, abs=0.01)


@pytest.mark.parametrize("n", [12, 300])
@pytest.mark.parametrize("unit", [1000, 1e-6, 1e-13, 1e200, 1e-200])
def test_a_change_of_unit_adds_its_logarithm(n, unit):
    x = noise(n)
    for measure in KERNEL_ENTROPIES:
        assert measure(x * unit) == pytest.approx(measure(x) + np.log2(unit), abs=1e-10)
    assert renyi_entropy(x * unit, density=False) == pytest.approx(renyi_entropy(x, density=False))


@pytest.mark.parametrize("measure", KERNEL_ENTROPIES)
@pytest.mark.parametrize("n", [12, 300])
def test_a_value_owes_nothing_to_the_other_signals(measure, n):
    x = noise(3, 7, n) * np.logspace(-100, 100, 7)[:, None]
    assert_array_equal(measure(x), [[measure(signal) for signal in row] for row in x])
    assert isinstance(measure(x[0, 0]), float)
    assert measure(np.empty((0, 4, n))).shape == (0, 4)


@pytest.mark.parametrize("measure", KERNEL_ENTROPIES)
@pytest.mark.parametrize("n", [12, 300])
def test_a_flat_signal_has_no_bandwidth(measure, n):
    x = noise(3, n)
    x[1] = 0.1
    with pytest.warns(UndefinedEntropyWarning, match=r"1 of 3 cells \(index 1\).*flat") as caught:
        values = measure(x)
    assert len(caught) == 1
    assert_array_equal(values, [measure(x[0]), np.nan, measure(x[2])])
    with pytest.raises(ValueError, match="flat"):
        measure(x, on_undefined="raise")


def test_a_flat_signal_has_the_entropy_of_a_given_kernel():
    assert renyi_entropy(np.ones(9), bandwidth=2) == pytest.approx(np.log2(4 * np.sqrt(np.pi)))
    assert shannon_entropy([5], bandwidth=2) == pytest.approx(np.log2(2 * np.sqrt(2 * np.pi)))


@pytest.mark.parametrize("case", range(3))
def test_multivariate_sample_entropy_reproduces_the_authors_routine(shared, case):
    reference = np.load(shared / "reference" / "mvsampen.npz")
    x, m, delay, r, expected = (
        reference[f"{k}_{case}"] for k in ("x", "m", "tau", "r", "mvsampen")
    )
    value = multivariate_sample_entropy(x, m, float(r), delay=delay, ddof=1)
    assert value == pytest.approx(expected, abs=1e-12)


@given(
    st.lists(st.tuples(st.integers(1, 3), st.integers(1, 2)), min_size=1, max_size=3),
    st.integers(10, 90),
    st.sampled_from([0, 0.1, 0.2, 0.30000000000000004]),
    st.integers(0, 99),
)
def test_multivariate_counts_equal_brute_force_with_ties(channels, n, tolerance, seed):
    m, delay = np.transpose(channels)
    x = np.random.default_rng(seed).integers(0, 4, (len(m), n)) * 0.1
    short, long = brute_force_shares(x, m, delay, tolerance)
    options = {"delay": delay, "tolerance": tolerance, "on_undefined": "raise"}
    if short and long:
        value = multivariate_sample_entropy(x, m, **options)
        assert value == pytest.approx(np.log(short / long), abs=1e-12)
    else:
        with pytest.raises(ValueError, match="undefined"):
            multivariate_sample_entropy(x, m, **options)


def test_r_scales_with_each_channels_sd_and_their_number():
    x = noise(3, 300)
    short, long = brute_force_shares(zscore(x, axis=1), np.full(3, 2), [1] * 3, 0.45)
    for units in ([[1]], [[1000], [1e-6], [1e-13]]):
        assert multivariate_sample_entropy(x * units) == pytest.approx(np.log(short / long))


def test_entropyhub_differs_by_one_template_and_the_pair_count():
    hub = pytest.importorskip("EntropyHub")
    x = noise(2, 200)
    theirs = hub.MvSampEn(x[:, :-1].T, r=0.5)[0]
    expected = theirs + np.log(math.comb(2 * 198, 2) / math.comb(2 * 197, 2))
    assert multivariate_sample_entropy(x, tolerance=0.5) == pytest.approx(expected, abs=1e-12)


def test_undefined_multivariate_values_are_reported_once_and_leave_the_others():
    x = noise(3, 2, 200)
    x[1, 0] = 7
    with pytest.warns(UndefinedEntropyWarning, match=r"index 1\): the signal is flat") as caught:
        values = multivariate_sample_entropy(x)
    assert len(caught) == 1
    assert_array_equal(values[[0, 2]], multivariate_sample_entropy(x[[0, 2]]))
    assert np.isnan(values[1])
    with pytest.warns(UndefinedEntropyWarning, match="no templates match"):
        assert np.isnan(multivariate_sample_entropy(np.arange(24).reshape(2, 12), r=0.1))


@pytest.mark.parametrize("measure", ALL)
def test_layout_and_dtype_do_not_matter(measure, tmp_path):
    values = np.random.default_rng(1).integers(0, 256, (2, 300))
    expected = measure(values.astype(float))
    np.save(tmp_path / "x.npy", values.astype(float))
    mapped = np.load(tmp_path / "x.npy", mmap_mode="r")
    strided = np.repeat(values, 2, axis=1).astype(float)[:, ::2]
    for x in (values.astype("u1"), values.astype("f4"), np.asfortranarray(values), mapped, strided):
        assert_allclose(measure(x), expected, rtol=0, atol=0)
        assert_array_equal(x, values)


@pytest.mark.parametrize("measure", ALL)
def test_nan_is_refused_with_its_place(measure):
    x = noise(2, 300)
    x[1, 17] = np.nan
    with pytest.raises(ValueError, match=r"NaN at index \(1, 17\)"):
        measure(x)


@pytest.mark.parametrize(
    ("measure", "x", "options", "message"),
    [
        (renyi_entropy, [1], {}, "at least 2"),
        (shannon_entropy, [], {}, "at least 2"),
        (renyi_entropy, noise(9), {"bandwidth": 0}, "bandwidth"),
        (renyi_entropy, noise(9), {"density": "no"}, "density"),
        (multivariate_sample_entropy, noise(2, 3), {}, "at least 4"),
        (multivariate_sample_entropy, noise(1, 7), {"delay": 2}, "at least 8"),
        (multivariate_sample_entropy, noise(50), {}, "n_channels, n_times"),
        (multivariate_sample_entropy, noise(2, 50), {"m": [1, 2, 3]}, "3 values.* 2 channels"),
        (multivariate_sample_entropy, noise(2, 50), {"delay": [1, 0]}, "delay"),
        (multivariate_sample_entropy, noise(2, 50), {"r": -1}, "r must"),
    ],
)
def test_bad_input_is_named(measure, x, options, message):
    with pytest.raises(ValueError, match=message):
        measure(x, **options)
