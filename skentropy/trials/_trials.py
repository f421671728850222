"""The container that carries trials and their labels down a pipeline."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from .._arrays import as_real_array
from .._checks import check_positive
from .._typing import FloatArray
from ._channels import check_channel_names
from ._sources import ArraySource, MappedSource, Place, TrialSource

_SHAPES = "(n_trials, n_channels, n_times), or (n_trials, n_times) for one channel"


class Trials:
    """Trials of EEG with their sampling rate, channel names and metadata.

    scikit-learn's splitters slice it like an array, and signal steps return it, so the rate and the
    names are stated once for a whole pipeline. The samples are read-only. Those in files are read,
    and light steps such as filters are applied, when a trial is needed.

    Parameters
    ----------
    data : array-like or list of arrays
        ``(n_trials, n_channels, n_times)``, ``(n_trials, n_times)`` for one channel, or a list of
        ``(n_channels, n_times)`` arrays of any lengths. Modes have an axis before the channels.
        It is copied, unless it is memory-mapped.
    sfreq : float or None
        The sampling rate in Hz.
    ch_names : sequence of str, optional
        One name for each channel.
    metadata : DataFrame or dict of columns, optional
        One row for each trial, such as ``subject`` and ``label``.
    unit : str, optional
        The unit of the samples, such as ``"µV"``. Nothing is converted.
    eog : Trials, optional
        The eye channels of the same trials, for the cleaning steps. They give no features.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import Trials
    >>> trials = Trials(np.zeros((3, 2, 256)), 128, ["F3", "F4"], {"label": ["a", "b", "a"]})
    >>> trials[trials.metadata["label"] == "a"]
    <Trials: 2 trials, 2 channels, 2 s at 128 Hz; metadata: label>
    >>> trials[0].shape
    (2, 256)
    """

    def __init__(
        self,
        data: Any,
        sfreq: float | None,
        ch_names: Sequence[str] | None = None,
        metadata: Any = None,
        unit: str | None = None,
        *,
        eog: Trials | None = None,
    ) -> None:
        self._sources = split_into_sources(data, copy=True)
        self._trial_shape = self._sources[0].shape
        self._numbers: Sequence[int] = range(len(self._sources))  # how messages count the trials
        self.sfreq = None if sfreq is None else check_positive("sfreq", sfreq)
        self.ch_names = (
            None if ch_names is None else list(check_channel_names(ch_names, self.n_channels))
        )
        self.metadata = metadata
        self.unit = unit
        if eog is not None and not (
            isinstance(eog, Trials) and np.array_equal(eog.lengths, self.lengths)
        ):
            raise ValueError("eog must be Trials of the same number and lengths as data.")
        self.eog = eog

    @property
    def metadata(self) -> pd.DataFrame:
        """A row for each trial."""
        return self._metadata

    @metadata.setter
    def metadata(self, metadata: Any) -> None:
        table = pd.DataFrame(index=range(len(self))) if metadata is None else pd.DataFrame(metadata)
        if len(table) != len(self):
            raise ValueError(
                f"metadata has {len(table)} rows, but there are {len(self)} trials. "
                "Give one row for each trial."
            )
        self._metadata = table.reset_index(drop=True)

    @property
    def n_channels(self) -> int:
        """The number of channels."""
        return self._trial_shape[-2]

    @property
    def lengths(self) -> np.ndarray:
        """The number of samples in each trial."""
        return np.array([source.shape[-1] for source in self._sources], dtype=np.int64)

    @property
    def shape(self) -> tuple[Any, ...]:
        """``(n_trials, n_channels, n_times)``, with None for ``n_times`` if the lengths differ."""
        lengths = {source.shape[-1] for source in self._sources} or {self._trial_shape[-1]}
        return (len(self), *self._trial_shape[:-1], lengths.pop() if len(lengths) == 1 else None)

    @property
    def ndim(self) -> int:
        """3, or 4 for modes."""
        return 1 + len(self._trial_shape)

    def __len__(self) -> int:
        return len(self._sources)

    def __iter__(self) -> Iterator[FloatArray]:
        return (self[position] for position in range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        """An integer gives that trial's array; a slice, mask or list of positions gives Trials."""
        if isinstance(key, tuple):
            if key and isinstance(key[0], Integral):
                return self[key[0]][key[1:]]
            if not key or not (all(map(_takes_all, key[1:])) and len(key) <= self.ndim + 1):
                return np.asarray(self)[key]
            key = key[0]
        if isinstance(key, pd.Series):
            key = key.to_numpy()
        positions = np.arange(len(self))[key]
        if positions.ndim == 0:
            with self._place(int(positions)).naming():
                return self._sources[int(positions)].read()
        if positions.ndim > 1:
            raise IndexError(
                "Index Trials with an integer, a slice, a mask or a list of positions."
            )
        return self._replace(
            _sources=[self._sources[position] for position in positions],
            _metadata=self._metadata.iloc[positions].reset_index(drop=True),
            _numbers=range(len(positions)),
            eog=None if self.eog is None else self.eog[positions],
        )

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if copy is False:
            raise ValueError("Trials cannot become an array without a copy.")
        shape = self.shape
        if shape[-1] is None:
            raise ValueError(
                f"These trials have {self.lengths.min()} to {self.lengths.max()} samples, so they "
                "make no array. Cut them to one length with Cropper, or use list(trials)."
            )
        array = np.empty(shape, dtype=dtype or np.float64)
        for position, samples in enumerate(self):
            array[position] = samples
        return array

    def __repr__(self) -> str:
        extremes = sorted({*np.sort(self.lengths)[[0, -1]]}) if len(self) else [0]
        length = " to ".join(f"{n / (self.sfreq or 1):g}" for n in extremes)
        parts = [f"{len(self)} trials"]
        if self.ndim == 4:
            parts.append(f"{self._trial_shape[0]} modes")
        parts.append(f"{self.n_channels} channels")
        parts.append(f"{length} s at {self.sfreq:g} Hz" if self.sfreq else f"{length} samples")
        if self.unit:
            parts.append(self.unit)
        columns = ", ".join(map(str, self._metadata.columns))
        return f"<Trials: {', '.join(parts)}{'; metadata: ' + columns if columns else ''}>"

    def _replace(self, **attributes: Any) -> Trials:
        """A copy with some attributes changed, and no checks."""
        trials = copy.copy(self)
        trials._metadata = self._metadata.copy()
        vars(trials).update(attributes)
        if trials._sources:
            trials._trial_shape = trials._sources[0].shape
        return trials

    def _part(self, positions: Sequence[int]) -> Trials:
        """Some of the trials, which keep their numbers in messages."""
        return self[positions]._replace(_numbers=[self._numbers[i] for i in positions])

    def _name(self, position: int) -> str:
        """How messages refer to a trial, after the word "trial"."""
        origin = self._sources[position].origin
        return f"{self._numbers[position]}{f' ({origin})' if origin else ''}"

    def _place(self, position: int) -> Place:
        return Place(self._name(position), self._sources[position].given_names or self.ch_names)


def _takes_all(key: Any) -> bool:
    return key is Ellipsis or (isinstance(key, slice) and key == slice(None))


def split_into_sources(data: Any, *, copy: bool) -> list[TrialSource]:
    """One source for each trial of an array or list. Without ``copy``, they share its memory."""
    if isinstance(data, Trials):
        return _check_sources(list(data._sources))
    if hasattr(data, "info") and hasattr(data, "get_data"):
        raise TypeError(
            "Trials takes arrays. Give Epochs or Raw straight to an estimator, or pass "
            "their get_data(), info['sfreq'] and ch_names."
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
        trials = list(data if isinstance(data, np.memmap) else array)
    return _check_sources([_as_source(trial, i, copy) for i, trial in enumerate(trials)])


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
