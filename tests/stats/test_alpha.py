import krippendorff
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from skentropy.stats import (
    alpha_by_channel,
    alpha_over_time,
    bootstrap_alpha,
    compare_alpha,
    krippendorff_alpha,
)

from .simulated import tidy


def peer(ratings):
    return krippendorff.alpha(ratings, level_of_measurement="interval")


def ratings(effects, n_subjects=12, n_labels=4, seed=0):
    """(channel, subject, label), with labels ``effects[channel]`` apart."""
    noise = np.random.default_rng(seed).standard_normal((len(effects), n_subjects, n_labels))
    return np.multiply.outer(effects, np.arange(n_labels))[:, None] + noise


def table(values, by="channel"):
    return tidy(values, by, "subject", "label").dropna()


@given(st.integers(2, 7), st.integers(2, 6), st.floats(0, 0.7), st.booleans(), st.integers(0, 99))
def test_alpha_agrees_with_the_krippendorff_package(n_raters, n_units, missing, ties, seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(n_raters, n_units))
    values = values.round() if ties else values
    values[rng.random(values.shape) < missing] = np.nan
    values[:2, :2] = [[0, 1], [1, 2]]
    assert krippendorff_alpha(values) == pytest.approx(peer(values), abs=1e-12)


@pytest.mark.parametrize(("unit", "offset"), [(1e-13, 0), (1000, 0), (1, 1e8)])
def test_alpha_ignores_unit_and_offset(unit, offset):
    values = ratings([0, 1, 3])
    expected = [peer(each) for each in values]
    assert krippendorff_alpha(values * unit + offset) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1, 2, 3], "at least 2 raters"),
        ([[1, 2, 3]], "at least 2 raters"),
        (np.full((3, 3), 0.1), "no variance"),
        ([[[1, 2], [2, 3]], [[1, 1], [1, 1]]], r"ratings\[1\]: no variance"),
        ([[1, 1, 5], [1, 1, np.nan]], "no variance"),
        ([[1, 2], [3, np.nan]], "fewer than 2 units"),
        (np.full((2, 2), np.nan), "fewer than 2 units"),
        ([[1, 2], [3, np.inf]], r"ratings\[1, 1\] is infinite"),
    ],
)
def test_an_undefined_alpha_is_an_error(values, message):
    with pytest.raises(ValueError, match=message):
        krippendorff_alpha(values)


def test_each_bootstrap_draw_is_the_alpha_of_resampled_raters():
    values = ratings([0, 1], n_subjects=6)
    values[:, :3, 0] = np.nan
    counts = np.random.default_rng(3).multinomial(5, np.full(6, 1 / 6), 20)
    expected = [[peer(np.repeat(each, draw, axis=0)) for draw in counts] for each in values]
    draws = bootstrap_alpha(values, 20, n_raters=5, random_state=3)
    assert draws == pytest.approx(np.array(expected))


def test_the_planted_electrode_stands_out_and_a_flat_one_is_explained():
    values = ratings([0, 0, 1, 0])
    values[3] = 4.2
    values[:, :6, 0] = np.nan
    result = alpha_by_channel(table(values))
    assert result["alpha"][:3].tolist() == pytest.approx([peer(each) for each in values[:3]])
    assert result.query("p_fdr < 0.05")["channel"].tolist() == [2]
    assert result.loc[3, ["alpha", "p_value"]].isna().all()
    assert result.loc[3, "note"] == "no variance"


def test_the_permutation_p_value_approaches_the_exact_one():
    values = ratings([0.7], n_subjects=5, n_labels=2)
    flips = [
        peer(np.where(np.array(flip)[:, None], values[0, :, ::-1], values[0]))
        for flip in np.ndindex((2,) * 5)
    ]
    result = alpha_by_channel(table(values), n_permutations=9999)
    exact = np.mean(np.array(flips) >= flips[0] - 1e-12)
    assert result["p_value"].item() == pytest.approx(exact, abs=0.02)
    assert result["chance"].item() == pytest.approx(np.mean(flips), abs=0.01)


@pytest.mark.parametrize("center", [False, True])
def test_noise_is_significant_in_one_electrode_of_twenty(center):
    values = ratings(np.zeros(400)) + np.arange(12)[:, None]
    result = alpha_by_channel(table(values), center=center, n_permutations=99)
    assert 0.02 < (result["p_value"] <= 0.05).mean() < 0.085


def test_centring_removes_the_subjects_levels():
    values = ratings([1])
    shifted = table(values + 20 * np.arange(12)[:, None])
    assert alpha_by_channel(shifted)["alpha"].item() < 0.05
    assert alpha_by_channel(shifted, center=True)["alpha"].item() == pytest.approx(
        peer(values[0] - values[0].mean(axis=1, keepdims=True))
    )


def test_subjects_with_one_label_each_are_shuffled_between_labels():
    rows = table(ratings([4], n_labels=2)).query("subject % 2 == label")
    assert alpha_by_channel(rows)["p_value"].item() < 0.02
    with pytest.raises(ValueError, match="each subject has one label"):
        alpha_by_channel(rows, center=True)


def test_alpha_rises_when_the_effect_starts_even_in_clips_of_unequal_length():
    rows = table(ratings([0, 0, 0, 2, 2]), "time")
    assert alpha_over_time(rows).query("p_fdr < 0.01")["time"].tolist() == [3, 4]
    rows["time"] = (rows["time"] + 3 * rows["label"]) * 0.1
    at_end = alpha_over_time(rows, align="end")
    assert at_end.query("p_fdr < 0.01")["time"].tolist() == [-0.1, 0]
    assert alpha_over_time(rows)["note"][0] == "fewer than 2 labels have 2 values"


def test_groups_differ_at_the_planted_electrode_whatever_the_channel_order():
    main, control = ratings([0.5, 2, 0.5], 30), ratings([0.5, 0, 0.5], 6, seed=1)
    result = compare_alpha(table(main), table(control)[::-1])
    assert result["alpha_control"].tolist() == pytest.approx([peer(each) for each in control])
    assert result.query("p_fdr < 0.05")["channel"].tolist() == [1]
    assert result.query("ci_low > 0")["channel"].tolist() == [1]
    assert result.loc[1, "bootstrap_low"] > 0


def test_the_t_test_on_draws_overstates_significance_and_the_jackknife_does_not():
    effects = np.full(300, 0.8)
    result = compare_alpha(table(ratings(effects, 30)), table(ratings(effects, 6, seed=1)))
    assert (result["p_bootstrap_t"] < 0.05).mean() > 0.7
    assert 0.005 < (result["p_value"] < 0.05).mean() < 0.08
    assert ((result["ci_low"] * result["ci_high"] > 0) == (result["p_value"] < 0.05)).all()


@pytest.mark.parametrize("effects", [(1, 0.3), (0.5, 2)])
def test_the_interval_covers_a_true_difference(effects):
    main, control = (
        ratings(np.full(400, effects[0]), 30),
        ratings(np.full(400, effects[1]), 6, seed=1),
    )
    between = 1.25 * np.square(effects)  # The variance of the label means; the noise has 1.
    true = np.subtract(*between / (between + 1))
    result = compare_alpha(table(main), table(control), n_draws=10)
    assert ((result["ci_low"] < true) & (true < result["ci_high"])).mean() > 0.9


def test_the_papers_p_value_is_a_t_test_of_the_control_draws():
    main, control = ratings([1], 8), ratings([0.8], 6, seed=1)
    rng = np.random.default_rng(0)
    bootstrap_alpha(main, 20, n_raters=7, random_state=rng)
    draws = bootstrap_alpha(control[0], 20, n_raters=5, random_state=rng)
    assert compare_alpha(table(main), table(control), n_draws=20)[
        "p_bootstrap_t"
    ].item() == pytest.approx(stats.ttest_1samp(draws, peer(main[0])).pvalue)


def test_groups_that_cannot_be_compared_say_why():
    main, control = ratings([1, 1]), ratings([1, 1], seed=1)
    control[1] = 0
    row = compare_alpha(table(main), table(control)).iloc[1]
    assert row["note"] == "control group: no variance"
    assert row[["p_value", "p_bootstrap_t", "ci_low"]].isna().all()
    with pytest.raises(ValueError, match="Only one of the groups has channel 1"):
        compare_alpha(table(main), table(control[:1]))
