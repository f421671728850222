"""Folds as plain lists of row numbers, shared by the selector and by the evaluation."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.model_selection import GroupKFold, StratifiedGroupKFold, StratifiedKFold

from .._gathering import ignored_warnings
from .._typing import IntArray

Folds: TypeAlias = list[tuple[IntArray, IntArray]]


def encode(name: str, values: ArrayLike, n_trials: int) -> IntArray:
    """Number the distinct values in sorted order, after checking that each trial has one."""
    array = np.asarray(values)
    if array.shape != (n_trials,):
        raise ValueError(
            f"{name} must hold one value for each of the {n_trials} trials, but has shape "
            f"{array.shape}."
        )
    codes = pd.factorize(array, sort=True)[0]
    if (codes < 0).any():
        missing = np.flatnonzero(codes < 0)
        raise ValueError(
            f"{name} is missing for {len(missing)} of {n_trials} trials, first for trial "
            f"{missing[0]}. Fill it in, or leave those trials out."
        )
    return codes.astype(np.int64)


def list_folds(splits: Iterable[Any], n_trials: int) -> Folds:
    """Read (train, test) pairs of indices or masks once, and check them."""
    rows = np.arange(n_trials)
    try:
        folds = [(rows[np.asarray(train)], rows[np.asarray(test)]) for train, test in splits]
    except IndexError as error:
        raise ValueError(
            f"The folds in cv do not fit these {n_trials} trials ({error}). Fixed folds suit only "
            "the data that they were made for: pass a number or a splitter as cv."
        ) from error
    if not folds:
        raise ValueError("cv gave no folds. A generator can be read only once: make a new one.")
    if not all(len(train) and len(test) for train, test in folds):
        raise ValueError("A fold in cv has no training trials or no test trials. Use fewer folds.")
    return folds


def stratified_folds(y: IntArray, n_folds: int, seed: int | None = None) -> Folds:
    """Folds with the classes in proportion, even if a class is too small to be in all of them."""
    splitter = StratifiedKFold(n_folds, shuffle=seed is not None, random_state=seed)
    with ignored_warnings("The least populated class"):
        return list(splitter.split(y, y))


def group_folds(y: IntArray, groups: IntArray, n_folds: int, seed: int | None = None) -> Folds:
    """Up to ``n_folds`` folds that keep each group whole, with the classes as even as can be."""
    groups = np.unique(groups, return_inverse=True)[1]
    if seed is not None:
        # Renumbering, because the splitter's own shuffle spoils its balance in some versions.
        groups = np.random.default_rng(seed).permutation(groups.max() + 1)[groups]
    counts = np.zeros((groups.max() + 1, y.max() + 1), dtype=np.int64)
    np.add.at(counts, (groups, y), 1)
    n_folds = min(n_folds, len(counts))
    fold_of = _share_out_groups(tuple(map(tuple, counts.tolist())), n_folds)[groups]
    return [(np.flatnonzero(fold_of != k), np.flatnonzero(fold_of == k)) for k in range(n_folds)]


# The splitter is slow, and shuffling labels within subjects leaves its input as it was.
@lru_cache(maxsize=64)
def _share_out_groups(counts: tuple[tuple[int, ...], ...], n_folds: int) -> IntArray:
    """Each group's fold, given its number of trials in each class."""
    groups, y = np.repeat(np.indices(np.shape(counts)).reshape(2, -1), np.ravel(counts), axis=1)
    tests = []
    if np.bincount(y).max() >= n_folds:
        with ignored_warnings("The least populated class"):
            tests = [test for _, test in StratifiedGroupKFold(n_folds).split(y, y, groups)]
    if not (tests and all(map(len, tests))):
        tests = [test for _, test in GroupKFold(n_folds).split(y, y, groups)]
    fold_of = np.empty(len(counts), dtype=np.int64)
    for fold, test in enumerate(tests):
        fold_of[groups[test]] = fold
    return fold_of


def keeps_apart(folds: Folds, groups: IntArray) -> bool:
    """Whether no group is on both sides of any fold."""
    return not any(np.isin(groups[test], groups[train]).any() for train, test in folds)


def can_train(folds: Folds, y: IntArray) -> bool:
    """Whether every fold trains on at least two classes."""
    return all(np.ptp(y[train]) > 0 for train, _ in folds)
