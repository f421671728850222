"""Arrays and lists, checked and split into one source for each trial."""

from typing import Any

import numpy as np
import pandas as pd

from .._arrays import as_real_array
from ._labelled_array import labels_of
from ._sources import ArraySource, MappedSource, TrialSource

_SHAPES = "(n_trials, n_channels, n_times), or (n_trials, n_times) for one channel"


def split_into_sources(data: Any, *, copy: bool) -> list[TrialSource]:
    """One source for each trial of an array or list. Without ``copy``, they share its memory."""
    if hasattr(data, "info") and hasattr(data, "get_data"):
        if type(data).__name__.startswith("Evoked"):
            raise TypeError(
                "An Evoked is an average, whose entropy is not that of its trials. Give the "
                "Epochs, or evoked.data[None] to measure the average itself."
            )
        raise TypeError(
            "Trials takes arrays. Use Trials.from_mne, or give Epochs or Raw straight to an "
            "estimator."
        )
    if isinstance(data, np.ndarray | pd.Series) and data.dtype == object and data.ndim == 1:
        data = list(data)
    if isinstance(data, list | tuple):
        trials = data
    else:
        array = as_real_array(data, "The data")
        if array.ndim not in (2, 3, 4):
            raise ValueError(
                f"The data has the shape {array.shape}, but must be {_SHAPES}. "
                "Reshape your data: a single signal x is x[None]."
            )
        if copy and not isinstance(data, np.memmap):
            array, copy = array.copy(), False  # in one piece, which is how workers get it
        trials = list(data if isinstance(data, np.memmap) else array)
    sources = [_as_source(trial, i, copy) for i, trial in enumerate(trials)]
    if (labels := labels_of(data)) is not None:
        for source, (damage, provenance) in zip(sources, labels.history, strict=True):
            source.marked, source.provenance = damage, provenance
    return _check_sources(sources)


def _as_source(trial: Any, position: int, copy: bool) -> TrialSource:
    if isinstance(trial, TrialSource):
        return trial
    samples = as_real_array(trial, f"Trial {position}")
    if samples.ndim not in (1, 2, 3):
        raise ValueError(
            f"Trial {position} has the shape {samples.shape}, but must be (n_channels, n_times). "
            "Reshape your data: a single signal x is [x]."
        )
    samples = np.atleast_2d(samples)
    if not copy:
        return ArraySource(samples)
    return MappedSource(samples) if isinstance(trial, np.memmap) else ArraySource(samples.copy())


def _check_sources(sources: list[TrialSource]) -> list[TrialSource]:
    if not sources:
        raise ValueError(f"There are no trials. The data must be {_SHAPES}.")
    for position, source in enumerate(sources):
        if 0 in source.shape:
            raise ValueError(
                f"Trial {position} is empty: its shape is {source.shape}. "
                "It needs at least 1 channel and 1 sample."
            )
        if source.shape[:-1] != sources[0].shape[:-1]:
            raise ValueError(
                f"Trial {position} has the shape {source.shape}, but trial 0 has "
                f"{sources[0].shape}. Trials are (n_channels, n_times) and need the same channels."
            )
    return sources
