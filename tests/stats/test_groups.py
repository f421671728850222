import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.multitest import multipletests

from skentropy.stats import compare_groups, count_significant


def noise(n_trials=60, n_features=5):
    values = np.random.default_rng(0).standard_normal((n_trials, n_features))
    return pd.DataFrame(values).add_prefix("f")


@pytest.mark.parametrize("unit", [1, 1e-13])
@pytest.mark.parametrize(
    ("classes", "name", "peer"),
    [("ab", "t-test", stats.ttest_ind), ("abc", "ANOVA", stats.f_oneway)],
)
def test_every_column_agrees_with_scipy(classes, name, peer, unit):
    features, labels = noise(61), np.resize(list(classes), 61)
    table = compare_groups(features * unit, labels)
    for feature, row in table.iterrows():
        samples = [features[feature][labels == label] for label in classes]
        assert row["test"] == name
        assert [row["statistic"], row["p_value"]] == pytest.approx(list(peer(*samples)))
        assert row["levene_p"] == pytest.approx(stats.levene(*samples, center="mean").pvalue)
        assert row["shapiro_p_b"] == pytest.approx(stats.shapiro(samples[1]).pvalue)
        assert row["mean_a"] / unit == pytest.approx(samples[0].mean())
        assert row["sd_a"] / unit == pytest.approx(samples[0].std())
        assert (row["n_a"], row["note"]) == (len(samples[0]), "")
    assert table["p_fdr"].to_numpy() == pytest.approx(
        multipletests(table["p_value"], method="fdr_bh")[1]
    )


def test_noise_is_significant_as_often_as_chance_and_a_planted_effect_survives_correction():
    features, labels = noise(n_features=496), np.resize([0, 1], 60)
    features["f7"] += 2 * labels
    table = compare_groups(features, labels)
    counts = count_significant(table)
    assert counts["expected_by_chance"] == pytest.approx(24.8)
    assert 12 <= counts["significant"] <= 40
    assert table["p_fdr"].idxmin() == "f7"
    assert counts["significant_fdr"] == (table["p_fdr"] < 0.05).sum() >= 1


def test_untestable_features_get_a_reason_and_stay_out_of_the_correction():
    labels = np.resize(["a", "b"], 60)
    features = noise(n_features=1).assign(flat=0.1, split=1.0 * (labels == "a"), empty=np.nan)
    table = compare_groups(features, labels, groups=np.arange(60) // 6)
    untestable = table.drop("f0")
    assert untestable[["p_value", "p_fdr", "levene_p", "p_by_subject"]].isna().all(axis=None)
    assert untestable["note"].str.contains("not tested").all()
    assert table.loc["f0", "p_fdr"] == table.loc["f0", "p_value"]
    assert count_significant(table)["not_tested"] == 3


def test_a_class_of_one_trial_and_undefined_values_are_left_out_with_a_note():
    features, labels = noise(21, 1), np.array(["a", "b"] * 10 + ["rare"])
    features.loc[0] = np.nan
    row = compare_groups(features, labels).iloc[0]
    assert row["p_value"] == pytest.approx(
        stats.ttest_ind(features["f0"][2:20:2], features["f0"][1:20:2]).pvalue
    )
    assert "1 undefined" in row["note"]
    assert "class rare left out" in row["note"]


def test_one_class_is_described_but_not_tested():
    table = compare_groups(noise(), ["a"] * 60)
    assert table["mean_a"].notna().all()
    assert table["p_value"].isna().all()
    assert (table["note"] == "not tested: fewer than 2 classes").all()


def test_the_test_by_subject_is_the_repeated_measures_anova():
    trials = noise(n_features=1).assign(label=np.resize([0, 1, 2], 60), subject=np.arange(60) // 6)
    peer = AnovaRM(trials, "f0", "subject", ["label"], aggregate_func="mean").fit()
    table = compare_groups(trials[["f0"]], trials["label"], groups=trials["subject"])
    assert table["p_by_subject"].item() == pytest.approx(peer.anova_table["Pr > F"].item())


def test_classes_of_different_subjects_are_compared_on_subject_means():
    features, subjects = noise(n_features=1), np.arange(60) // 6
    means = features["f0"].groupby(subjects).mean()
    table = compare_groups(features, subjects < 4, groups=subjects)
    assert table["p_by_subject"].item() == pytest.approx(stats.ttest_ind(means[:4], means[4:])[1])


@pytest.mark.parametrize(
    ("features", "labels", "message"),
    [
        (noise(4), [0, 1], "one value for each of the 4 trials"),
        (noise(4), [0, 1, None, 1], "missing for trial 2"),
        (noise(4).assign(name="x"), [0, 1, 0, 1], "'name' is not numeric"),
        (noise(4).assign(f1=np.inf), [0, 1, 0, 1], "'f1' is infinite in trial 0"),
        (noise(0), [], "empty"),
    ],
)
def test_bad_input_is_named(features, labels, message):
    with pytest.raises(ValueError, match=message):
        compare_groups(features, labels)
