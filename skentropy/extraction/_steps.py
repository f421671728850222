"""A transformer taken apart into what runs trial by trial and what needs the whole table."""

import copy
import os
from typing import Any

from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import Pipeline
from sklearn.utils import get_tags
from sklearn.utils.validation import check_is_fitted

from .._gathering import gathered_warnings
from ..base import (
    Feature,
    SignalStep,
    fit_without_computing,
    in_sequence,
    is_deferred,
    is_per_trial,
    leaves,
)
from ..trials import Trials, part_of


def is_fitted(transformer: Any) -> bool:
    try:
        for step in leaves(transformer):
            check_is_fitted(step)
    except NotFittedError:
        return False
    return True


def take_apart(transformer: Any) -> tuple[list[Any], list[Any]]:
    """Copies of the steps up to the features, and of those after them."""
    if not hasattr(transformer, "transform") or not hasattr(transformer, "get_params"):
        raise ValueError(
            "extract takes a transformer that ends in features, such as SampleEntropy(), not "
            f"{type(transformer).__name__}. From a pipeline that ends in a classifier, pass the "
            "steps before it: pipeline[:-1]."
        )
    steps = in_sequence(
        copy.deepcopy(transformer) if is_fitted(transformer) else clone(transformer)
    )
    if not steps or isinstance(steps[-1], SignalStep):
        raise ValueError(
            "The transformer gives signals, not features. End it with a step such as "
            "SampleEntropy()."
        )
    measuring = [any(isinstance(leaf, Feature) for leaf in leaves(step)) for step in steps]
    cut = measuring.index(True) + 1 if any(measuring) else len(steps)
    return steps[:cut], steps[cut:]


def chain(steps: list[Any]) -> Pipeline:
    return Pipeline([(f"step{position}", step) for position, step in enumerate(steps)])


def silence(steps: list[Any]) -> None:
    """Leave workers and progress to the caller, and name caches in a way that workers can find."""
    for step in leaves(chain(steps)):
        if isinstance(step, Feature | SignalStep):
            for name, value in (("n_jobs", None), ("verbose", False)):
                if hasattr(step, name):
                    setattr(step, name, value)
            memory = getattr(step, "memory", None)
            if isinstance(memory, str | os.PathLike):
                step.set_params(memory=os.path.abspath(os.path.expanduser(memory)))


def fit(steps: list[Any], trials: Trials) -> None:
    """Fit on as little as the steps allow: on shapes, on one trial, or else on all trials."""
    pipeline = chain(steps)
    if is_per_trial(pipeline):
        fit_without_computing(pipeline, trials)
        return
    if all(is_per_trial(step) or not get_tags(step).requires_fit for step in leaves(pipeline)):
        trials = part_of(trials, [int(trials.lengths.argmin())])
        with gathered_warnings():  # they come again when this trial's turn comes
            _fit_in_turn(steps, trials)
    else:
        _fit_in_turn(steps, trials)


def apply_deferred(steps: list[Any], trials: Trials) -> tuple[list[Any], Trials]:
    """Apply the first steps, as far as they wait until a trial is read. Return the others."""
    steps = list(steps)
    while is_deferred(steps[0]):
        trials = steps.pop(0).transform(trials)
    return steps, trials


def _fit_in_turn(steps: list[Any], data: Any) -> None:
    for step in steps[:-1]:
        data = step.fit_transform(data)
    steps[-1].fit(data)
