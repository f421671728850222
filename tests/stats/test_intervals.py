import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from skentropy.stats import compare_time_courses

from .simulated import tidy


def courses(n_subjects=1, gap=0.0, rho=0.6, seed=0):
    """Two courses of 160 samples, ``gap`` apart until the last 40."""
    noise = np.random.default_rng(seed).normal(0, 0.1, (n_subjects, 2, 200))
    values = signal.lfilter([1], [1, -rho], noise)[..., 40:]
    values[:, 0, :120] += gap
    return tidy(values, "subject", "site", "time")


@pytest.mark.parametrize(("n_subjects", "design"), [(1, "case"), (2, "case"), (6, "subjects")])
def test_courses_merge_where_the_planted_gap_closes(n_subjects, design):
    result = compare_time_courses(courses(n_subjects, gap=1))
    assert result["merged"].tolist() == [False] * 6 + [True] * 2
    assert result.loc[6, ["interval", "start", "stop", "design"]].tolist() == [7, 120, 139, design]
    assert result["difference"].to_numpy() == pytest.approx([1] * 6 + [0] * 2, abs=0.2)
    assert result["converged"].all()
    assert (result["p_mixed"][:6] < 1e-6).all()


def test_courses_that_part_again_have_not_merged():
    table = courses(gap=1)
    table["time"] *= -1
    assert not compare_time_courses(table, mixed_model=False)["merged"].any()


def test_with_a_margin_noise_does_not_pass_for_agreement():
    table = courses(gap=1)
    assert not compare_time_courses(table, margin=0.01, mixed_model=False)["merged"].any()
    assert compare_time_courses(table, margin=0.5, mixed_model=False)["merged"].sum() == 2


def test_several_subjects_get_the_paired_t_test():
    table = courses(5)
    means = table.query("time < 20").pivot_table("entropy", "subject", "site")
    peer = stats.ttest_rel(means[0], means[1])
    row = compare_time_courses(table, level=0.1, mixed_model=False).iloc[0]
    assert row[["p_value", "ci_low", "ci_high"]].tolist() == pytest.approx(
        [peer.pvalue, *peer.confidence_interval(0.9)]
    )


def test_one_case_with_correlated_samples_holds_its_level():
    p_values = [
        compare_time_courses(courses(seed=seed), mixed_model=False)["p_value"] for seed in range(60)
    ]
    assert 0.02 < (np.array(p_values) < 0.05).mean() < 0.085


def test_a_table_without_subjects_is_one_case_and_unshared_times_are_reported():
    table = courses().drop(columns="subject")[:-8]
    with pytest.warns(UserWarning, match="8 of 160 times"):
        result = compare_time_courses(table, mixed_model=False)
    assert result["stop"].max() == 151


def test_two_clips_are_not_averaged_in_silence():
    clips = pd.concat(
        [courses(gap=1).assign(label="anger"), courses(seed=1).assign(label="neutral")]
    )
    with pytest.warns(UserWarning, match="label anger, neutral are averaged"):
        compare_time_courses(clips, mixed_model=False)
    with pytest.warns(UserWarning, match="site 0, 1 are averaged"):
        compare_time_courses(clips, by="label", mixed_model=False)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (courses().query("site == 0"), {}, "must name 2 time courses"),
        (courses(3).query("site == 0 or subject < 2"), {}, "Only one .* subject 2"),
        (courses(), {"n_intervals": 40}, "share 160 times"),
        (courses(), {"subject": "patient"}, "no column 'patient'"),
        (courses(), {"margin": -1}, "margin must be above zero"),
        (courses().assign(entropy=1.0), {}, "no variance"),
        (courses(4).assign(entropy=1.0), {}, "no variance"),
    ],
)
def test_bad_courses_are_refused(table, options, message):
    with pytest.raises(ValueError, match=message):
        compare_time_courses(table, **options)
