"""The one gate: whatever a user passes as ``X`` becomes checked Trials."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._checks import check_positive
from ._channels import check_channel_names, describe_difference, same_channels
from ._from_mne import is_mne, trials_from_mne
from ._trials import Trials, split_into_sources


def is_labelled(X: Any) -> bool:
    """Whether ``X`` brings its own rate and channel names."""
    first = X[0] if isinstance(X, list | tuple) and X else X
    return isinstance(first, Trials) or is_mne(first)


def as_trials(X: Any, sfreq: float | None = None, ch_names: Sequence[str] | None = None) -> Trials:
    """Turn any supported input into Trials, with ``sfreq`` and ``ch_names`` filled in.

    Bare arrays are not copied, so the result must not outlive the call that was given them.
    """
    if isinstance(X, Trials):
        trials = X
    elif not is_labelled(X):
        trials = Trials(split_into_sources(X, copy=False), None)
    elif not isinstance(X, list | tuple):
        trials = trials_from_mne([X])
    elif isinstance(X[0], Trials):
        trials = _join(X)
    else:
        trials = trials_from_mne(X)
    if not len(trials):
        raise ValueError("There are no trials.")
    trials = _with_labels(trials, sfreq, ch_names)
    for position, source in enumerate(trials._sources):
        with trials._place(position).naming():
            source.check()
    return trials


def same_unit(first: str | None, second: str | None) -> bool:
    """False only if both units are known and differ."""
    micro = str.maketrans("µμ", "uu")
    return not (first and second) or first.translate(micro) == second.translate(micro)


def _with_labels(trials: Trials, sfreq: float | None, ch_names: Sequence[str] | None) -> Trials:
    if sfreq is not None:
        sfreq = check_positive("sfreq", sfreq)
        if trials.sfreq is None:
            trials = trials._replace(sfreq=sfreq)
        elif not math.isclose(sfreq, trials.sfreq):
            raise ValueError(
                f"sfreq={sfreq:g} contradicts the data's own rate of {trials.sfreq:g} Hz. "
                "Leave sfreq out; Resampler changes the rate."
            )
    if ch_names is not None:
        names = list(check_channel_names(ch_names, trials.n_channels))
        if trials.ch_names is None:
            trials = trials._replace(ch_names=names)
        elif not same_channels(names, trials.ch_names):
            raise ValueError(
                f"ch_names contradicts the data's own names "
                f"({describe_difference(trials.ch_names, names)}). Leave ch_names out; "
                "ChannelSelector picks and orders channels."
            )
    return trials


def _join(parts: Sequence[Any]) -> Trials:
    first = parts[0]
    for position, part in enumerate(parts):
        if not (
            isinstance(part, Trials)
            and math.isclose(part.sfreq or 0, first.sfreq or 0)
            and same_channels(part.ch_names or [], first.ch_names or [])
            and same_unit(part.unit, first.unit)
        ):
            raise ValueError(
                f"Item {position} of the list is not Trials with the rate, channels and unit of "
                "item 0. Bring them together with Resampler and ChannelSelector first."
            )
    eog = [part.eog for part in parts]
    has_eog = all(eyes is not None and eyes.ch_names == eog[0].ch_names for eyes in eog)
    return Trials(
        [source for part in parts for source in part._sources],
        first.sfreq,
        first.ch_names,
        pd.concat([part.metadata for part in parts]),
        first.unit,
        eog=_join(eog) if has_eog else None,
    )
