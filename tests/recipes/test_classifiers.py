import numpy as np
import pytest
from imblearn.over_sampling import RandomOverSampler
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import Pipeline

from skentropy import Trials
from skentropy.evaluation import evaluate
from skentropy.recipes import calm_distress_pipeline, four_quadrant_pipeline

NAMES = ["F3", "F4", "Cz", "Pz"]
LABELS = np.array(["calm", "calm", "distress"] * 10)
RECIPES = [calm_distress_pipeline, four_quadrant_pipeline]
SHORT = {"duration": 4, "snippet_length": 2}


def simulate(sfreq=128):
    """White noise, in which F3 and F4 of calm trials share a slow wave."""
    signals = np.random.default_rng(0).standard_normal((30, 4, 5 * sfreq))
    signals[LABELS == "calm", :2] += 6 * np.sin(2 * np.pi * 6 * np.arange(5 * sfreq) / sfreq)
    return Trials(signals, sfreq, NAMES)


def test_the_defaults_are_the_papers():
    calm, quadrants = (recipe().get_params() for recipe in RECIPES)
    assert calm["crop__tmin"] == quadrants["crop__tmin"] == -30
    assert [calm[f"features__{name}__m"] for name in ("sampen", "qse", "disten")] == [1, 1, 2]
    assert (calm["features__qse__r"], calm["tree__min_samples_split"]) == (0.25, 0.2)
    assert (quadrants["cse__m"], quadrants["cse__r"], quadrants["cse__snippet_length"]) == (
        2,
        0.2,
        5,
    )
    assert quadrants["select__gamma"] == quadrants["svm__gamma"] == 1 / 0.35**2


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize("preprocess", [False, True])
def test_recipes_learn_alike_from_trials_and_bare_arrays(recipe, preprocess):
    trials = simulate(256 if preprocess else 128)
    pipeline = recipe(preprocess=preprocess, **SHORT)
    assert type(pipeline) is Pipeline
    assert cross_val_score(pipeline, trials, LABELS, cv=3).mean() > 0.9
    bare = recipe(preprocess=preprocess, sfreq=trials.sfreq, ch_names=NAMES, **SHORT)
    tables = [
        steps[:-1].set_output(transform="pandas").fit_transform(data, LABELS)
        for steps, data in ((pipeline, trials), (bare, np.asarray(trials)))
    ]
    assert tables[0].equals(tables[1])
    assert set(tables[0]) & {"qse_F3", "cse_F3-F4"}


@pytest.mark.parametrize("selector", ["fast", "sklearn", "mlxtend", "floating"])
def test_every_selector_finds_the_planted_pair_and_works_by_subject(selector):
    pipeline = four_quadrant_pipeline(selector=selector, cv=2, **SHORT)
    fitted = clone(pipeline).set_output(transform="pandas").fit(simulate(), LABELS)
    assert list(fitted[:-1].get_feature_names_out()) == ["cse_F3-F4"]
    assert getattr(fitted["select"], "floating", False) == (selector == "floating")
    scores = evaluate(pipeline, simulate(), LABELS, groups=np.arange(30) // 6, cv=2).scores
    assert scores.loc["by_subject", "accuracy"] > 0.9


def test_the_tree_takes_a_selector_too():
    pipeline = calm_distress_pipeline(selector="sklearn", cv=2, **SHORT).fit(simulate(), LABELS)
    assert pipeline["tree"].n_features_in_ == 1


class Recorder(RandomOverSampler):
    sizes: list = []  # noqa: RUF012

    def fit_resample(self, X, y):
        self.sizes.append(len(X))
        return super().fit_resample(X, y)


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_sampler_sees_training_folds_only(recipe):
    Recorder.sizes.clear()
    pipeline = recipe(sampler=Recorder(random_state=0), **SHORT)
    assert cross_val_score(pipeline, simulate(), LABELS, cv=3).mean() > 0.9
    assert Recorder.sizes == [20, 20, 20]


def test_a_grid_reaches_m_r_and_snippet_length():
    grid = {"cse__m": [1, 2], "cse__r": [0.2, 0.3], "cse__snippet_length": [2, 4]}
    search = GridSearchCV(
        four_quadrant_pipeline(duration=None, cv=2), grid, cv=2, error_score="raise"
    )
    assert_array_equal(search.fit(simulate(), LABELS).predict(simulate()), LABELS)
    assert len(search.cv_results_["params"]) == 8


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: four_quadrant_pipeline(selector="backward"), "selector must be one of 'fast'"),
        (lambda: calm_distress_pipeline(selector="fast"), "selector must be one of 'sklearn'"),
        (lambda: calm_distress_pipeline(sampler="smote"), "from imbalanced-learn"),
        (lambda: calm_distress_pipeline().fit(simulate(), LABELS), "Trial 0 lasts 5 s"),
    ],
)
def test_bad_options_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
