import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn import config_context
from sklearn.base import clone
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.model_selection import GroupKFold, KFold, cross_val_score, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from skentropy import SVCForwardSelector
from skentropy.selection import _screen, _search

PAPER_GAMMA = 1 / 0.35**2


def table(sizes=(30, 20), n_features=7, effect=0.07, seed=0):
    rng = np.random.default_rng(seed)
    y = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    X = 0.7 + 0.1 * rng.standard_normal((len(y), n_features))
    return X + effect * rng.standard_normal((len(sizes), n_features))[y], y


def brute_force(X, y, cv=5, **svc):
    order, scores = [], []
    while len(order) < X.shape[1] - 1:
        tried = {
            j: cross_val_score(SVC(**svc), X[:, sorted([*order, j])], y, cv=cv).mean()
            for j in range(X.shape[1])
            if j not in order
        }
        best = max(tried, key=tried.get)
        if scores and tried[best] - scores[-1] < 1e-9:
            break
        order.append(best)
        scores.append(tried[best])
    return order, scores


def assert_like_brute_force(X, y, **parameters):
    selector = SVCForwardSelector(**parameters).fit(X, y)
    assert (list(selector.order_), list(selector.scores_)) == brute_force(X, y, **parameters)


@pytest.fixture
def folds_seen(monkeypatch):
    seen, original = [], _search.ForwardSearch.__init__

    def record(self, X, y, folds, *rest):
        seen.append((X, folds))
        original(self, X, y, folds, *rest)

    monkeypatch.setattr(_search.ForwardSearch, "__init__", record)
    return seen


@pytest.mark.parametrize("sizes", [(25, 25), (40, 15, 25, 20)])
@pytest.mark.parametrize(
    ("C", "gamma"), [(1, PAPER_GAMMA), (1, "scale"), (0.1, "auto"), (100, 30.0), (1, 1e4)]
)
def test_order_and_scores_equal_a_search_with_svc(sizes, C, gamma):
    assert_like_brute_force(*table(sizes, seed=len(sizes)), C=C, gamma=gamma)


@pytest.mark.parametrize(
    "parameters", [{"tol": 1e-9}, {"tol": 0.05}, {"tol": None}, {"n_features_to_select": 0.5}]
)
def test_picks_equal_scikit_learns_selector(parameters):
    X, y = table(n_features=6)
    theirs = SequentialFeatureSelector(SVC(), **parameters).fit(X, y)
    assert list(SVCForwardSelector(**parameters).fit(X, y).support_) == list(theirs.support_)


def test_tied_constant_and_repeated_columns():
    X, y = table(n_features=3)
    assert_like_brute_force(np.c_[np.ones(50), np.round(X, 1), np.round(X, 1)], y)


@pytest.mark.parametrize("change", [lambda X: X * 1e-30, lambda X: X * 1e30, lambda X: X + 1e4])
def test_units_and_offsets_do_not_change_the_picks(change):
    X, y = table()
    picks = [list(SVCForwardSelector().fit(data, y).order_) for data in (X, change(X))]
    assert picks[0] == picks[1]


def test_folds_that_repeat_trials_or_lack_a_class():
    X, y = table((25, 20, 6))
    rng = np.random.default_rng(0)
    drawn = rng.integers(0, 35, 45)
    folds = [(drawn, np.arange(35, 51)), (np.flatnonzero(y != 0)[:20], np.arange(30, 51))]
    assert_like_brute_force(X, y, cv=folds)


@pytest.mark.parametrize("seed", range(4))
def test_the_solver_brackets_svcs_hits_tightly(seed):
    X, y = table((60, 25, 40, 30), n_features=6, seed=seed)
    folds = list(KFold(3).split(X))
    search = _search.ForwardSearch(X, y, folds, 1.0, [PAPER_GAMMA, "scale"][seed % 2], 1)
    search.add(0)
    hits = np.zeros((6, 3, 2), dtype=np.int64)
    for candidate in range(1, 6):
        search.screen.narrow(hits, np.array([candidate]), [0], -np.inf)
        for fold in range(3):
            least, most = hits[candidate, fold]
            assert least <= search._exact_hits(candidate, fold) <= most <= least + 4
            assert search._settled_hits(candidate, fold) == search._exact_hits(candidate, fold)


@pytest.mark.parametrize("n_classes", [2, 3, 5, 6, 7])
@pytest.mark.parametrize("effect", [0.03, 0.15])
def test_hits_that_a_trials_own_class_settles_are_those_of_the_whole_vote(n_classes, effect):
    X, y = table([21] * n_classes, n_features=4, effect=effect, seed=n_classes)
    search = _search.ForwardSearch(X, y, list(KFold(3).split(X)), 1.0, "scale", 1)
    search.add(0)
    for candidate, fold in np.ndindex(3, 3):
        assert search._settled_hits(candidate + 1, fold) == search._exact_hits(candidate + 1, fold)


@pytest.mark.parametrize("gamma", [PAPER_GAMMA, "scale", "auto"])
def test_settling_pair_by_pair_gives_svcs_hits_however_much_is_in_doubt(gamma, monkeypatch):
    monkeypatch.setattr(_screen, "FINE", (1e-3, 0.8))
    X, y = table((40, 25, 30, 20), n_features=4)
    search = _search.ForwardSearch(X, y, list(KFold(3).split(X)), 1.0, gamma, 1)
    search.add(0)
    for case in np.ndindex(3, 3):
        candidate, fold = case[0] + 1, case[1]
        assert search._settled_hits(candidate, fold) == search._exact_hits(candidate, fold)


def test_tables_too_large_to_screen_get_the_same_picks(monkeypatch):
    X, y = table()
    screened = SVCForwardSelector().fit(X, y)
    monkeypatch.setattr(_search, "MAX_SCREENED_TRIALS", 0)
    assert list(SVCForwardSelector().fit(X, y).scores_) == list(screened.scores_)


def test_threads_do_not_change_the_result():
    X, y = table((40, 30, 30), n_features=60, effect=0.03)
    one, two = (SVCForwardSelector(n_jobs=n).fit(X, y) for n in (1, 2))
    assert list(one.order_) == list(two.order_)
    assert list(one.scores_) == list(two.scores_)


def test_selection_inside_the_folds_leaves_noise_at_chance():
    X, y = np.random.default_rng(0).standard_normal((40, 1000)), np.arange(40) % 2
    assert cross_val_score(make_pipeline(SVCForwardSelector(), SVC()), X, y).mean() < 0.68
    assert SVCForwardSelector().fit(X, y).scores_[-1] > 0.85


@pytest.mark.parametrize("way", ["number", "splitter", "generator", "routing"])
def test_no_subject_is_on_both_sides_of_an_inner_fold(way, folds_seen):
    X, y = table((24, 24))
    subjects = np.repeat(np.arange(6), 8)
    X[:, 0] = subjects
    if way == "routing":
        with config_context(enable_metadata_routing=True):
            pipe = make_pipeline(SVCForwardSelector(), SVC())
            cross_validate(pipe, X, y, cv=GroupKFold(3), params={"groups": subjects})
    elif way == "generator":
        selector = SVCForwardSelector(cv=GroupKFold(3).split(X, y, subjects))
        assert list(clone(selector).fit(X, y).order_) == list(selector.fit(X, y).fit(X, y).order_)
    else:
        SVCForwardSelector(cv=5 if way == "number" else GroupKFold(3)).fit(X, y, groups=subjects)
    assert folds_seen
    for seen, folds in folds_seen:
        assert len(folds) >= 3
        assert not any(set(seen[train, 0]) & set(seen[test, 0]) for train, test in folds)


def test_names_and_pickling():
    X, y = table()
    frame = pd.DataFrame(X, columns=list("abcdefg"))
    selector = SVCForwardSelector().set_output(transform="pandas").fit(frame, y.astype(str))
    restored = pickle.loads(pickle.dumps(selector))
    assert list(restored.transform(frame)) == list(frame.columns[np.sort(selector.order_)])


@pytest.mark.parametrize(
    ("parameters", "groups", "message"),
    [
        ({"C": 0}, None, "C must be above zero"),
        ({"gamma": "wide"}, None, "gamma must be one of"),
        ({"tol": -1}, None, "tol must be zero or more"),
        ({"cv": 1}, None, "cv must be a whole number of at least 2"),
        ({"n_features_to_select": 8}, None, "from 1 to the 7 feature"),
        ({"cv": iter([])}, None, "only once"),
        ({"cv": [([0, 99], [1])]}, None, "do not fit these 50 trials"),
        ({}, [1] * 50, "one group"),
        ({}, [1, 2], "each of the 50 trials"),
        ({}, [None, *range(49)], "missing for 1 of 50"),
        ({}, table()[1], "trains on one class"),
    ],
)
def test_bad_input_is_named(parameters, groups, message):
    with pytest.raises(ValueError, match=message):
        SVCForwardSelector(**parameters).fit(*table(), groups=groups)


def test_more_inner_folds_than_any_class_has_trials():
    with pytest.raises(ValueError, match="largest class has 3 .* 5 inner folds. Lower its cv"):
        SVCForwardSelector().fit(np.eye(6), [0, 1] * 3)
