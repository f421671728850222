"""What holds for every test that compares labels across subjects."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from skentropy import stats

from .simulated import curves

RATINGS = pd.DataFrame({"label": [0, 0, 1, 1, 2, 2], "rating": [1, 2, 3, 5, 5, 7]})
FUNCTIONS = {
    "alpha_by_channel": stats.alpha_by_channel,
    "alpha_over_time": stats.alpha_over_time,
    "compare_alpha": lambda table, **names: stats.compare_alpha(table, table[::-1], **names),
    "compare_curve_models": partial(stats.compare_curve_models, mixed_model=False),
    "curve_contrasts": partial(stats.curve_contrasts, mixed_model=False),
    "label_effect": stats.label_effect,
    "label_contrasts": stats.label_contrasts,
    "rating_association": partial(stats.rating_association, ratings=RATINGS, n_imputations=2),
}


@pytest.fixture(params=FUNCTIONS)
def function(request):
    return FUNCTIONS[request.param]


@pytest.fixture
def table():
    return curves(6, 3).assign(channel="F3", time=0.0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.query("subject < 2"), "Too few subjects.*at least 3, and there are 2"),
        (lambda t: t.query("label == 0"), "Too few labels"),
        (lambda t: t.query("label == 0 or subject == 0"), "One subject alone has 1, 2"),
        (lambda t: t.assign(entropy=0.1), "no variance"),
        (lambda t: t.assign(entropy=np.nan), "NaN in every row"),
        (lambda t: t.assign(entropy=np.inf), "infinite"),
        (lambda t: t.assign(entropy="high"), "must hold numbers"),
        (lambda t: t.assign(subject=None), "'subject' is empty"),
        (lambda t: t.drop(columns="label"), "no column 'label'"),
        (lambda t: t[:0], "no rows"),
    ],
)
def test_what_cannot_be_tested_is_refused_with_the_reason(function, table, change, message):
    with pytest.raises(ValueError, match=message):
        function(change(table))


def test_a_label_of_one_subject_is_left_out_with_a_warning(function, table):
    with pytest.warns(UserWarning, match="one subject alone has it: label 2"):
        result = function(table.query("label < 2 or subject == 0"))
    pd.testing.assert_frame_equal(result, function(table.query("label < 2")))


def test_row_order_categories_and_index_do_not_matter_and_the_table_is_untouched(function, table):
    other = table.sample(frac=1, random_state=0).set_axis([7] * len(table))
    other["subject"] = pd.Categorical(other["subject"], range(9))
    other["label"] = pd.Categorical(other["label"], range(5))
    other = other.rename(columns={"entropy": "my value", "subject": "who"})
    before = other.copy()
    result = function(other, value="my value", subject="who")
    assert result["p_value"].to_numpy() == pytest.approx(function(table)["p_value"], nan_ok=True)
    pd.testing.assert_frame_equal(other, before)


def test_a_missing_cimf_is_named(table):
    with pytest.raises(ValueError, match="no rows for cimf=9. Choose one of 1, 2"):
        stats.label_effect(table, cimf=9)
