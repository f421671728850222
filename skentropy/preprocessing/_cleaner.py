"""The base of the cleaning steps.

Each of them is linear once a trial has been looked at: it subtracts a weighted sum of channels from
each channel. Finding the weights is the costly part, so that is what runs on threads and is cached.
The weights are small, and are applied when a trial is read. No weight comes from a damaged sample,
and a channel is marked wherever a damaged one is mixed into it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np

from .._gathering import ignored_warnings
from .._messages import warn
from .._text import named
from .._typing import FloatArray
from ..base import Result, SignalStep, describe
from ..trials import (
    DETECTED,
    Damage,
    DerivedSource,
    Signal,
    Trials,
    find_channels,
    over_usable,
    pick_channels,
    replaced,
    sources_of,
    takes_signal,
    trial_name,
)
from ._eye_channels import Stacked, eye_names, with_resting_eyes
from ._good_data import GoodData

_LEAST_SFREQ = 32


class Cleaner(SignalStep):
    """A subclass writes :meth:`_finder`, and may have an ``eog`` parameter."""

    _input_ndims: ClassVar[tuple[int, ...]] = (3,)
    _version: ClassVar[int] = 2
    _takes_any_rate: ClassVar[bool] = True
    _least_seconds: ClassVar[float] = 1

    @property
    def _sfreq(self) -> float:
        return self._require_sfreq("telling artefacts from EEG")

    def _finder(self, n_eog: int) -> partial[Result]:
        """A function of one trial's GoodData, whose last ``n_eog`` rows are eye channels.

        It gives the weights to subtract, ``(n_eeg, n_eeg + n_eog)``, and then its findings.
        """
        raise NotImplementedError

    def _describe(self, results: list[Result]) -> str:
        """The start of a sentence for a methods section."""
        raise NotImplementedError

    def _announce(self, trials: Trials, results: list[Result]) -> None:
        """Warn of whatever could not be cleaned."""

    def _refit(self, trials: Trials, original: Self) -> None:
        self._check_rate()  # nothing else that is fitted depends on it

    def _check_rate(self) -> None:
        if self._sfreq < _LEAST_SFREQ:
            raise ValueError(
                f"{type(self).__name__} needs at least {_LEAST_SFREQ} Hz, but this data is at "
                f"{self._sfreq:g} Hz. Clean before resampling."
            )

    def _prepare(self, trials: Trials) -> None:
        self._check_rate()
        eog = getattr(self, "eog", None)
        self.eog_indices_ = (
            [] if eog is None else find_channels(eog, self.ch_names_, self.n_channels_, "eog")
        )
        self.eeg_indices_ = [i for i in range(self.n_channels_) if i not in self.eog_indices_]
        if not self.eeg_indices_:
            raise ValueError("eog names every channel, which leaves no EEG to clean.")
        self._check_lengths(trials)

    def _names_out(self, channels: list[str]) -> list[str]:
        return [channels[index] for index in self.eeg_indices_]

    def _check_lengths(self, trials: Trials) -> None:
        shortest = int(trials.lengths.argmin())
        seconds = trials.lengths[shortest] / self._sfreq
        if seconds < self._least_seconds:
            raise ValueError(
                f"Trial {trial_name(trials, shortest)} lasts {seconds:g} s, but "
                f"{type(self).__name__} needs at least {self._least_seconds:g} s. Clean before "
                "cropping."
            )

    def _with_eyes(self, trials: Trials) -> tuple[Trials, partial[Result]]:
        """The trials with their eye channels as the last rows, and the search for their weights."""
        self._check_lengths(trials)
        if self.eog_indices_:
            trials = pick_channels(trials, self.eeg_indices_ + self.eog_indices_)
        elif hasattr(self, "eog") and trials.eog is not None:
            pairs = zip(sources_of(trials), sources_of(trials.eog), strict=True)
            names = trials.ch_names and [*trials.ch_names, *eye_names(trials.eog)]
            trials = replaced(trials, [Stacked(*pair, names) for pair in pairs], ch_names=names)
        n_eog = trials.n_channels - len(self.eeg_indices_)
        least = int(self._least_seconds * self._sfreq)
        search = partial(_search, finder=self._finder(n_eog), n_eog=n_eog, least=least)
        return trials, search

    def _find(self, trials: Trials) -> list[Result]:
        joined, search = self._with_eyes(trials)
        with quiet_mne():  # around the threads too, whose own settings may unwind out of order
            results = list(self._map(search, joined, search))
        if names := [trial_name(trials, k) for k, found in enumerate(results) if not found[-1][0]]:
            warn(
                UserWarning(
                    f"{type(self).__name__} did not look for artefacts in {named('trial', names)}: "
                    f"under {self._least_seconds:g} s are undamaged in all channels at once. Drop "
                    "the damaged channels first, or leave those trials out."
                )
            )
        return [found[:-1] for found in results]

    def _compute(self, trials: Trials) -> Trials:
        return self._clean(trials)[0]

    def _clean(self, trials: Trials) -> tuple[Trials, str]:
        """The cleaned trials, and a sentence that says what was done to them."""
        results = self._find(trials)
        self._announce(trials, results)
        operations = [partial(_subtract, weights=found[0]) for found in results]
        n_changed = sum(found[0].any() for found in results)
        sentence = f"{self._describe(results)}, which changed {n_changed} of {len(results)} trials."
        return self._cleaned(trials, operations), sentence

    def _fitted_to(self, X: Any) -> tuple[Self, Trials]:
        """Itself, adapted to the rate of ``X``, and ``X`` with the channels and unit at ``fit``."""
        trials = self._like_fitted(X)
        return self._adapted(trials), trials

    def _defer(self, trials: Trials) -> Trials:
        operation = partial(_find_and_subtract, finder=self._with_eyes(trials)[1])
        return self._cleaned(trials, len(trials) * [operation])

    def _cleaned(self, trials: Trials, operations: list[partial[Signal]]) -> Trials:
        joined, search = self._with_eyes(trials)
        key, n_eeg = describe([self._version, search]), len(self.eeg_indices_)
        sources = [
            DerivedSource(source, operation, key, (n_eeg, source.shape[-1]), trials.ch_names)
            for source, operation in zip(sources_of(joined), operations, strict=True)
        ]
        names = None if trials.ch_names is None else self._names_out(trials.ch_names)
        return replaced(trials, sources, ch_names=names)


def clean_and_describe(cleaner: Cleaner, trials: Trials) -> tuple[Trials, str]:
    """What a fitted cleaner makes of the trials, and a sentence that says what it did."""
    cleaner, trials = cleaner._fitted_to(trials)
    return cleaner._clean(trials)


@takes_signal
def _search(signal: Signal, finder: partial[Result], n_eog: int, least: int) -> Result:
    """The finder's result, and then whether it had ``least`` good samples to look at."""
    samples, damage = with_resting_eyes(signal, n_eog)
    live, stretches = damage.common_stretches(samples.shape, least // 2)
    enough = sum(stop - start for start, stop in stretches) >= least
    pieces = [np.where(live[:, None], samples[:, slice(*each)], 0) for each in stretches if enough]
    marked = [span.channel for span in damage.spans if span.cause not in DETECTED]
    is_marked = np.array([channel in marked for channel in range(len(live))])
    weights, *findings = finder(GoodData(pieces, live, is_marked & ~live))
    # Rounding may leave a trace of a dead channel in the others.
    weights[~live & (np.eye(len(weights), len(live)) == 0)] = 0
    return weights, *findings, np.array([enough])


@takes_signal
def _subtract(signal: Signal, weights: FloatArray) -> Signal:
    samples, damage = signal = with_resting_eyes(signal, len(signal.samples) - len(weights))
    cleaned = samples[: len(weights)] - weights @ over_usable(signal, _centred)
    if not damage.spans:
        return Signal(cleaned, damage)
    shares = np.eye(*weights.shape) - weights
    # A damaged channel that is rebuilt from the others takes its level from them too.
    rebuilt = (shares.diagonal() == 0) & ~damage.usable(*samples.shape)[: len(weights)].all(axis=1)
    cleaned[rebuilt] = shares[rebuilt] @ samples
    spans = [span for span in damage.spans if span.channel is None]
    for span in damage.spans:
        if span.channel is not None:
            reached = np.flatnonzero(shares[:, span.channel]).tolist()
            spans += [span._replace(channel=channel) for channel in reached]
    return Signal(cleaned, Damage.of(damage.breaks, spans))


def _centred(signals: FloatArray) -> FloatArray:
    return signals - signals.mean(axis=-1, keepdims=True)


@takes_signal
def _find_and_subtract(signal: Signal, finder: partial[Result]) -> Signal:
    return _subtract(signal, finder(signal)[0])


@contextmanager
def quiet_mne() -> Iterator[None]:
    import mne

    # Gaussian background has no best rotation, so FastICA never settles there. The artefacts,
    # which are far from Gaussian, are found in its first steps.
    with mne.use_log_level("error"), ignored_warnings("FastICA did not converge"):
        yield
