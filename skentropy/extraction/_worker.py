"""One trial's way through the fitted steps, wherever the worker is."""

from dataclasses import dataclass

import xxhash
from joblib import parallel_config
from sklearn.pipeline import Pipeline

from .._gathering import Caught, gathered_warnings
from .._memo import streaming
from .._typing import FloatArray
from ..base import Result, TrialCache, transform_one, try_to_store
from ..trials import Signal, Trials, TrialSource, place_of, replaced, sources_of


@dataclass
class TrialTask:
    """Gives a trial's row followed by its features' findings, and any warnings."""

    pipeline: Pipeline
    cache: TrialCache | None

    def __call__(self, trial: Trials) -> tuple[Result, list[Caught]]:
        with place_of(trial, 0).naming():
            trial = replaced(trial, [_ReadOnce(sources_of(trial)[0])])
        key = b"" if self.cache is None else _fingerprint(trial)
        if self.cache is not None and (cached := self.cache.load(key)) is not None:
            return cached, []
        with gathered_warnings() as caught, parallel_config(backend="sequential"), streaming():
            result = transform_one(self.pipeline, trial)
        # An entry holds no warnings, so a trial that gave one is computed again, and warns again.
        if self.cache and not caught and (failure := try_to_store(self.cache, key, result)):
            caught.append(Caught(UserWarning(failure)))
        return result, caught


class _ReadOnce(TrialSource):
    """A trial that is read and filtered once, however many features are taken from it."""

    def __init__(self, source: TrialSource) -> None:
        self.shape, self.origin, self.given_names = source.shape, source.origin, source.given_names
        self.provenance, self.marked = source.provenance, source.marked
        self._source = source.fetch()
        self._signal: Signal | None = None

    def read(self) -> FloatArray:
        return self.load().samples

    def load(self, consumer: str | None = None) -> Signal:
        if self._signal is None:
            with streaming(False):  # the windows of a recording share its filtered samples
                self._signal = self._source.load("extract")
        return self._signal

    def fetch(self) -> TrialSource:
        return self

    def fingerprint(self) -> bytes:
        return self._source.fingerprint()


def _fingerprint(trial: Trials) -> bytes:
    digest = sources_of(trial)[0].fingerprint()
    if trial.eog is None:
        return digest
    with place_of(trial.eog, 0).naming():
        return xxhash.xxh3_128_digest(digest + sources_of(trial.eog)[0].fingerprint())
