from collections import Counter
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import entropy, norm

from skentropy import MultiscaleEntropy, UndefinedEntropyWarning, features, measures
from skentropy.features._nested import measures_by_name
from skentropy.measures import multiscale_entropy
from tests import brute_force

x = np.random.default_rng(0).standard_normal(2000)
trials = np.random.default_rng(1).standard_normal((2, 2, 600))


def grains(signal, scale, all_offsets=True):
    offsets = range(scale if all_offsets else 1)
    length = (signal.shape[-1] - offsets[-1]) // scale
    parts = [signal[..., k : k + length * scale] for k in offsets]
    return [part.reshape(*part.shape[:-1], length, scale).mean(axis=-1) for part in parts]


@pytest.mark.parametrize("method", ["coarse", "composite", "refined"])
def test_the_tolerance_is_fixed_at_scale_one(method):
    assert_allclose(
        multiscale_entropy(x, scales=[1, 2, 5], method=method), [2.19, 1.84, 1.39], atol=0.1
    )
    anew = multiscale_entropy(x, scales=[1, 2, 5], method=method, fixed_tolerance=False)
    assert_allclose(anew, 2.19, atol=0.15)


@pytest.mark.parametrize("scale", [1, 3, 7])
def test_the_three_methods_follow_their_definitions(scale):
    def counts(all_offsets):
        return [
            brute_force.match_counts(g, 1, 0.3 * x.std()) for g in grains(x, scale, all_offsets)
        ]

    ours = partial(multiscale_entropy, x, scales=[scale], m=1, r=0.3)
    assert_allclose(ours(), brute_force.from_counts(counts(False)[0]))
    assert_allclose(
        ours(method="composite"), np.mean([*map(brute_force.from_counts, counts(True))])
    )
    assert_allclose(ours(method="refined"), brute_force.from_counts(sum(counts(True))))


def test_refined_dispersion_entropy_pools_patterns_under_the_first_scales_classes():
    tally = Counter()
    for grain in grains(x, 4):
        tally.update(pairwise(np.floor(6 * norm.cdf(grain, x.mean(), x.std()))))
    ours = multiscale_entropy(x, measures.dispersion_entropy, [4], method="refined")
    assert_allclose(ours, entropy(list(tally.values())))


def test_refined_permutation_and_distribution_entropy_pool_their_histograms():
    rises = np.concatenate([np.diff(grain) > 0 for grain in grains(x, 3)])
    ours = multiscale_entropy(x, measures.permutation_entropy, [3], method="refined", m=2)
    assert_allclose(ours, entropy(np.bincount(rises), base=2))
    counts = sum(brute_force.distance_histogram(grain, 2, 512) for grain in grains(x, 3))
    ours = multiscale_entropy(x, measures.distribution_entropy, [3], method="refined")
    assert_allclose(ours, entropy(counts, base=2) / 9)


@pytest.mark.parametrize(
    ("name", "function", "tolerance"),
    [
        ("multivariate_sample", measures.multivariate_sample_entropy, 0.3),
        ("cross_sample", lambda x, **k: measures.cross_sample_entropy(x[:, 0], x[:, 1], **k), 0.2),
    ],
)
def test_measures_of_several_channels_are_z_scored_at_scale_one(name, function, tolerance):
    (coarse,) = grains(brute_force.zscore(trials), 3, False)
    ours = MultiscaleEntropy(name, [3]).fit_transform(trials)
    assert_allclose(ours[:, 0], function(coarse, tolerance=tolerance))
    anew = MultiscaleEntropy(name, [3], fixed_tolerance=False).fit_transform(trials)
    assert_allclose(anew[:, 0], function(coarse))
    whole = measures.cross_sample_entropy_matrix if name == "cross_sample" else function
    assert_allclose(multiscale_entropy(trials, whole, [3]).ravel(), ours[:, 0])


@pytest.mark.parametrize("name", measures_by_name())
def test_scale_one_of_every_measure_is_that_measure(name):
    alone = measures_by_name()[name]().set_output(transform="pandas").fit_transform(trials)
    both = MultiscaleEntropy(name, 2, method="composite").set_output(transform="pandas")
    first = both.fit_transform(trials).filter(like="_scale1")
    assert [column.replace("_scale1", "") for column in first] == list(alone)
    assert_allclose(first, alone)


def test_a_measure_can_be_an_estimator_or_a_users_function():
    nested = MultiscaleEntropy(features.DispersionEntropy(), [2]).set_params(measure__n_classes=3)
    expected = multiscale_entropy(trials, measures.dispersion_entropy, [2], n_classes=3)
    assert_allclose(nested.fit_transform(trials), expected[..., 0])
    spread = MultiscaleEntropy(partial(np.std, axis=-1), [2]).fit(trials)
    assert list(spread.get_feature_names_out()) == ["std_scale2_ch0", "std_scale2_ch1"]
    assert_allclose(spread.transform(trials), grains(trials, 2, False)[0].std(axis=-1))


@pytest.mark.parametrize(("method", "usable"), [("coarse", 7), ("composite", 6)])
@pytest.mark.parametrize("scale", [10, 10**9])
def test_too_coarse_a_scale_is_told_the_largest_usable_one(method, usable, scale):
    with pytest.raises(ValueError, match=f"largest usable scale is {usable}"):
        multiscale_entropy(x[:30], scales=scale, method=method)
    with pytest.raises(ValueError, match=f"largest usable scale is {usable}"):
        MultiscaleEntropy(scales=scale, method=method).fit([x[:30]])
    assert multiscale_entropy(x[:30], scales=usable, method=method, r=9).shape == (usable,)


def test_undefined_scales_give_one_warning():
    with pytest.warns(UndefinedEntropyWarning, match="no templates match") as caught:
        values = multiscale_entropy(x[:200], scales=[1, 30, 40], r=0.1)
    assert len(caught) == 1
    assert np.isnan(values).tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        (MultiscaleEntropy("svd", method="refined"), "no counts.*method='composite'"),
        (MultiscaleEntropy("svd", r=0.2), "r=0.2 does not apply to svden"),
        (MultiscaleEntropy("entropy"), "measure must be one of 'approximate'"),
        (MultiscaleEntropy(scales=[2, 2]), "different scales"),
        (MultiscaleEntropy(features.SpectralEntropy(band=(1, 9))), "own sampling rate"),
        (MultiscaleEntropy(features.SampleEntropy(snippet_length=1)), "on the outer estimator"),
        (MultiscaleEntropy(np.sum), "one value for each signal"),
    ],
)
def test_bad_parameters_are_named(estimator, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit_transform(trials)


def test_entropyhub_agrees():
    hub = pytest.importorskip("EntropyHub")
    theirs = hub.MSEn(x[:600], hub.MSobject("SampEn", m=2, r=0.2 * x[:600].std()), Scales=4)[0]
    assert_allclose(multiscale_entropy(x[:600], scales=4), theirs)
