import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from skentropy.stats import alpha_over_time, compare_time_courses, phase_locking
from skentropy.viz._time_courses import (
    plot_alpha_over_time,
    plot_phase_locking,
    plot_search_path,
    plot_time_courses,
)
from tests.stats.simulated import tidy


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    yield ax
    figure.canvas.draw()
    plt.close(figure)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_significant_times_of_alpha_get_a_dot(ax):
    values = np.random.default_rng(0).normal(size=(3, 10, 4))
    values[2] += 3 * np.arange(4)
    alphas = alpha_over_time(tidy(values, "time", "subject", "label"))
    assert plot_alpha_over_time(alphas, ax=ax, level=0.01) is ax
    assert np.array_equal(ax.lines[0].get_ydata(), alphas["alpha"])
    assert list(ax.lines[2].get_xdata()) == [2]


def test_courses_are_means_over_subjects_and_the_merged_time_is_shaded(ax):
    values = np.random.default_rng(0).normal(0, 0.1, (4, 2, 20))
    values[:, 0, :10] += 2
    courses = tidy(values, "subject", "site", "time").replace({"site": {0: "$^$", 1: "_a"}})
    intervals = compare_time_courses(courses, n_intervals=2, margin=0.5, mixed_model=False)
    assert plot_time_courses(courses, ax=ax, intervals=intervals) is ax
    assert ax.lines[1].get_ydata() == pytest.approx(values[:, 1].mean(axis=0))
    assert (ax.patches[0].get_x(), ax.patches[0].get_width()) == (10, 9)
    assert legend(ax) == [r"\$^\$", "_a", "merged"]
    assert len(ax.collections) == 2


def test_one_case_has_a_line_and_no_band(ax):
    courses = pd.DataFrame({"subject": None, "site": "F3", "time": [0, 1], "entropy": [3, 4]})
    plot_time_courses(courses, ax=ax)
    assert list(ax.lines[0].get_ydata()) == [3, 4]
    assert not ax.collections


def test_phase_locking_is_drawn_over_its_band(ax):
    locking = phase_locking(*np.random.default_rng(0).normal(size=(2, 640)), 128, window=1)
    assert plot_phase_locking(locking, ax=ax) is ax
    assert np.array_equal(ax.lines[0].get_ydata(), locking["plv"])
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert set(heights) == {*locking["surrogate_low"], *locking["surrogate_high"]}


def test_the_path_names_each_step_and_fills_the_selected(ax):
    path = pd.DataFrame({"channel": ["F3", "Oz"], "alpha": [0.5, 0.4], "selected": [True, False]})
    assert plot_search_path(path, ax=ax) is ax
    assert [label.get_text() for label in ax.get_xticklabels()] == ["F3", "+Oz"]
    assert list(ax.lines[1].get_ydata()) == [0.5]


@pytest.mark.parametrize(
    "plot", [plot_alpha_over_time, plot_phase_locking, plot_search_path, plot_time_courses]
)
def test_a_wrong_table_is_refused(plot):
    with pytest.raises(ValueError, match="has no column"):
        plot(pd.DataFrame({"time": [0]}))
