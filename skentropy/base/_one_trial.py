"""Fitted steps run on one trial at a time, with one warning at the end for all of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.pipeline import FeatureUnion, Pipeline

from .._gathering import gathered_warnings
from .._messages import joined, message_of, warn
from .._typing import FloatArray
from ..trials import Trials
from ._cautions import warn_if_long
from ._chains import leaves
from ._feature import Feature
from ._findings import Findings
from ._loop import Result

_N_FINDINGS = len(Findings._fields)


def transform_one(pipeline: Any, trial: Trials) -> Result:
    """The trial's row, followed by each feature's findings, which are not yet announced."""
    findings: list[FloatArray] = []
    return _as_row(_apply(pipeline, trial, findings)), *findings


def announce_findings(pipeline: Any, trials: Trials, findings: Sequence[Result]) -> None:
    """Say in one warning of each class what the features would have said about all trials."""
    with gathered_warnings() as caught:
        for position, feature in enumerate(_features(pipeline)):
            own = slice(position * _N_FINDINGS, (position + 1) * _N_FINDINGS)
            feature._announce(trials, [(np.empty(0), *found[own]) for found in findings])
    by_class: dict[type, list[Warning]] = {}
    for warning, _ in caught:
        by_class.setdefault(type(warning), []).append(warning)
    for first, *others in by_class.values():
        first.args = (joined(" ", map(message_of, [first, *others])),)
        for other in others:
            _add_facts(vars(first), vars(other))
        warn(first)


def warn_of_long_work(pipeline: Any, trials: Trials, n_jobs: int | None) -> None:
    """Warn for each feature that will take minutes on these trials, since it has no snippets."""
    for feature in _features(pipeline):
        rate = feature.sfreq_ / trials.sfreq if feature.sfreq_ and trials.sfreq else 1
        warn_if_long(feature, (trials.lengths * rate).astype(np.int64), n_jobs)


def _features(pipeline: Any) -> list[Feature]:
    return [step for step in leaves(pipeline) if isinstance(step, Feature)]


def _add_facts(facts: dict[str, Any], more: dict[str, Any]) -> None:
    for name in facts.keys() & more.keys():
        if isinstance(facts[name], list):
            facts[name] = list(dict.fromkeys(facts[name] + more[name]))
        elif isinstance(facts[name], int):
            facts[name] += more[name]


def _apply(step: Any, data: Any, findings: list[FloatArray]) -> Any:
    if step is None or isinstance(step, str):
        return data
    if isinstance(step, Pipeline):
        for _, part in step.steps:
            data = _apply(part, data, findings)
        return data
    if isinstance(step, FeatureUnion):
        weights = step.transformer_weights or {}
        rows = [
            _as_row(_apply(part, data, findings)) * weights.get(name, 1)
            for name, part in step.transformer_list
            if part != "drop"
        ]
        return np.concatenate(rows)[None]
    if not isinstance(step, Feature):
        return step.transform(data)
    trial = step._like_fitted(data)
    (result,) = step._results(trial)
    if step.on_undefined == "raise":
        with gathered_warnings():
            step._announce(trial, [result])
    findings += result[1:]
    return result[0]


def _as_row(output: Any) -> FloatArray:
    table = np.asarray(output, dtype=np.float64)
    if table.ndim != 2 or len(table) != 1:
        raise ValueError(
            f"The transformer gives the shape {table.shape} for one trial, but features are "
            "(1, n_features). End it with a step such as SampleEntropy()."
        )
    return table[0]
