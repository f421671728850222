"""Trials in, a table of features out."""

from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd

from .._gathering import Caught
from .._messages import warn
from .._text import listing
from .._typing import FloatArray
from ..base import (
    Result,
    TrialCache,
    UncacheableError,
    announce_findings,
    cache_key,
    describe,
    leaves,
    merge,
    share_out,
    warn_of_long_work,
)
from ..trials import Trials, as_trials, numbers_of, one_by_one, trial_name
from . import _steps
from ._worker import TrialTask


def extract(
    transformer: Any,
    trials: Any,
    *,
    n_jobs: int | None = None,
    memory: Any = None,
    verbose: bool = False,
) -> pd.DataFrame:
    """Stream trials through a pipeline, and return their features beside their metadata.

    Each worker reads one trial, takes it through all steps and keeps only its row. So memory does
    not grow with the number of trials, even with MEMD in the pipeline.

    Parameters
    ----------
    transformer : estimator
        Any transformer, ``Pipeline`` or ``FeatureUnion`` from signals to features. It is not
        changed. A fitted one is used as it is, and otherwise a copy is fitted. Steps after the
        features, such as an imputer, see the whole table. A step that learns from the signals
        themselves is fitted on all trials at once, which takes the memory that it needs.
    trials : Trials, array, list of arrays, Epochs, or list of Epochs or Raw
        The trials.
    n_jobs : int, optional
        The number of threads; by default that of the steps. Under :func:`joblib.parallel_config`,
        the workers of its back end, such as Dask's. The result does not depend on it.
    memory : path, optional
        A folder in which each trial's row is cached, so that an interrupted run resumes. Unlike
        the steps' own ``memory``, which works too, it stores nothing as large as modes.
    verbose : bool, default=False
        Show a progress bar. So does a step with ``verbose=True``.

    Returns
    -------
    DataFrame
        A row for each trial: the metadata's columns, then the features.

    Warns
    -----
    UndefinedEntropyWarning, DamageWarning
        Once for the call, naming the trials and channels. Other warnings come once for each kind.

    Examples
    --------
    >>> from sklearn.pipeline import make_pipeline
    >>> from skentropy import ChannelSelector, SampleEntropy
    >>> from skentropy.datasets import simulate_emotion_eeg
    >>> from skentropy.extraction import extract
    >>> pipeline = make_pipeline(ChannelSelector(["P3", "P4"]), SampleEntropy(snippet_length=5))
    >>> table = extract(pipeline, simulate_emotion_eeg(2, 3))
    >>> len(table), list(table.columns)
    (6, ['subject', 'label', 'valence', 'arousal', 'dataset', 'sampen_P3', 'sampen_P4'])
    """
    steps, table_steps = _steps.take_apart(transformer)
    given = list(leaves(_steps.chain(steps)))
    if n_jobs is None:
        n_jobs = next((step.n_jobs for step in given if getattr(step, "n_jobs", None)), None)
    verbose = verbose or any(getattr(step, "verbose", False) is True for step in given)
    _steps.silence(steps)
    trials = as_trials(trials, keep_index=True)
    fitted = _steps.is_fitted(transformer)
    if not fitted:
        _steps.fit(steps, trials)
    names = _feature_names(steps)
    _check_names(names, trials.metadata)

    remaining, signals = _steps.apply_deferred(steps, trials)
    task = TrialTask(_steps.chain(remaining), _cache(memory, remaining))
    warn_of_long_work(task.pipeline, signals, n_jobs)
    values = _stream(task, signals, n_jobs, verbose)

    if table_steps:
        after = _steps.chain(table_steps)
        values = after.transform(values) if fitted else after.fit_transform(values)
        names = _feature_names([*steps, *table_steps])
    if names is None or len(names) != values.shape[1]:
        names = [f"feature{column}" for column in range(values.shape[1])]
    _check_names(names, trials.metadata)
    features = pd.DataFrame(np.asarray(values), trials.metadata.index, names, copy=False)
    return pd.concat([trials.metadata.infer_objects(), features], axis=1)


def _feature_names(steps: list[Any]) -> list[str] | None:
    """The names after the last step, unless a step that makes or changes columns has none."""
    names = None
    for step in steps:
        try:
            names = step.get_feature_names_out(names)
        except AttributeError:
            names = None
    return None if names is None else list(names)


def _check_names(names: list[str] | None, metadata: pd.DataFrame) -> None:
    shared = [name for name in names or () if name in metadata.columns]
    if shared:
        raise ValueError(
            f"The metadata already has columns named like the features ({listing(shared)}). "
            "Drop or rename them."
        )


def _cache(memory: Any, steps: list[Any]) -> TrialCache | None:
    if getattr(memory, "location", memory) is None:
        return None
    try:
        return TrialCache(memory, describe(["extract", list(map(cache_key, steps))]))
    except UncacheableError as error:
        warn(
            UserWarning(
                f"extract does not use its memory, because it cannot tell when {error} has "
                "changed. Give memory= to the feature steps instead."
            )
        )
        return None


def _stream(task: TrialTask, trials: Trials, n_jobs: int | None, verbose: bool) -> FloatArray:
    """The table, after the warnings about it."""
    values = np.empty((0, 0))
    caught: list[tuple[int, Caught]] = []
    findings: list[Result] = []
    nothing = np.empty(0)  # one array for the many that are empty
    outcomes = share_out(
        task, one_by_one(trials), trials, n_jobs=n_jobs, progress="Features" if verbose else None
    )
    with closing(outcomes):
        for position, ((row, *found), its_warnings) in enumerate(outcomes):
            if not position:
                values = np.empty((len(trials), len(row)))
            if len(row) != values.shape[1]:
                raise ValueError(
                    f"Trial {trial_name(trials, position)} gives {len(row)} features, but the "
                    f"first gives {values.shape[1]}. Cut the trials to one length with Cropper."
                )
            values[position] = row
            caught += [(numbers_of(trials)[position], warning) for warning in its_warnings]
            findings.append(tuple(part.copy() if len(part) else nothing for part in found))
    for warning in merge(caught):
        warn(warning)
    announce_findings(task.pipeline, trials, findings)
    return values
