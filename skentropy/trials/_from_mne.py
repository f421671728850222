"""Trials from MNE's Epochs and Raw."""

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import as_real_array
from .._typing import FloatArray
from ._channels import channel_key, describe_difference, find_channels
from ._sources import ArraySource, TrialSource
from ._trials import Trials

_VOLTAGE_TYPES = ("eeg", "seeg", "ecog", "dbs")


class _RawSource(TrialSource):
    """A recording that MNE has not loaded."""

    def __init__(self, raw: Any, picks: list[int]) -> None:
        self.shape = (len(picks), int(raw.n_times))
        self._raw, self._picks = raw.copy(), picks

    def read(self) -> FloatArray:
        return np.ascontiguousarray(self._raw.get_data(self._picks), dtype=np.float64)


def is_mne(data: Any) -> bool:
    """Whether ``data`` is Epochs or Raw. Neither can exist before MNE is imported."""
    if "mne" not in sys.modules or isinstance(data, np.ndarray):
        return False
    import mne

    return isinstance(data, mne.BaseEpochs | mne.io.BaseRaw)


def trials_from_mne(recordings: Sequence[Any]) -> Trials:
    """Join the good data channels of Epochs or Raw, aligned by name to the first."""
    first = recordings[0]
    sfreq, ch_names, eog_names = first.info["sfreq"], _data_channels(first, 0), _eye_channels(first)
    sources: list[TrialSource] = []
    eog_sources: list[TrialSource] = []
    tables = []
    for position, recording in enumerate(recordings):
        if not is_mne(recording):
            raise TypeError(
                f"Item {position} of the list is {type(recording).__name__}, but item 0 is from "
                "MNE. Give all as Epochs or Raw, or all as arrays."
            )
        _check_agreement(recording, position, sfreq, ch_names)
        own = _sources(recording, ch_names)
        sources += own
        metadata = getattr(recording, "metadata", None)
        tables.append(pd.DataFrame(index=range(len(own))) if metadata is None else metadata)
        if eog_names and _eye_channels(recording) == eog_names:
            eog_sources += _sources(recording, eog_names)
    in_volts = set(first.get_channel_types(ch_names)) <= set(_VOLTAGE_TYPES)
    has_eog = bool(eog_sources) and len(eog_sources) == len(sources)
    return Trials(
        sources,
        sfreq,
        ch_names,
        pd.concat(tables),
        "V" if in_volts else None,
        eog=Trials(eog_sources, sfreq, eog_names, unit="V") if has_eog else None,
    )


def _data_channels(recording: Any, position: int) -> list[str]:
    import mne

    kinds = dict.fromkeys((*_VOLTAGE_TYPES, "meg", "csd", "fnirs"), True)
    picks = mne.pick_types(recording.info, ref_meg=False, exclude="bads", **kinds)
    if not len(picks):
        raise ValueError(
            f"Recording {position} has no good data channels. Mark its EEG with "
            "set_channel_types, and check info['bads']."
        )
    return [recording.ch_names[pick] for pick in picks]


def _eye_channels(recording: Any) -> list[str]:
    import mne

    return [recording.ch_names[i] for i in mne.pick_types(recording.info, eog=True, exclude="bads")]


def _check_agreement(recording: Any, position: int, sfreq: float, ch_names: list[str]) -> None:
    if not math.isclose(recording.info["sfreq"], sfreq):
        raise ValueError(
            f"Recording {position} is sampled at {recording.info['sfreq']:g} Hz, but recording 0 "
            f"at {sfreq:g} Hz. Resample them to one rate."
        )
    own = _data_channels(recording, position)
    if own != ch_names and sorted(map(channel_key, own)) != sorted(map(channel_key, ch_names)):
        raise ValueError(
            f"Recording {position} has other good channels than recording 0 "
            f"({describe_difference(ch_names, own)}). Interpolate the bad ones, or pick those "
            "that all share."
        )


def _sources(recording: Any, ch_names: list[str]) -> list[TrialSource]:
    import mne

    picks = find_channels(ch_names, recording.ch_names, len(recording.ch_names), "ch_names")
    if isinstance(recording, mne.BaseEpochs):
        n_events = len(recording.events)
        epochs = recording.get_data(picks, copy=True, verbose="error")
        if len(epochs) != n_events:
            raise ValueError(
                f"MNE rejected {n_events - len(epochs)} of {n_events} epochs while loading them. "
                "Call epochs.drop_bad() first, and take the labels afterwards."
            )
    elif recording.preload:
        epochs = recording.get_data(picks)[None]
    else:
        return [_RawSource(recording, picks)]
    return [ArraySource(epoch) for epoch in as_real_array(epochs, "The recording")]
