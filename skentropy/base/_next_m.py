"""In a search over m, the scan for one m gives the features of the next ones too."""

import copy
from contextlib import suppress
from functools import cached_property
from typing import Any, Self

from .._progress import reporting_to
from .._typing import FloatArray
from ..measures import SHARED_M, NotCounted, TooShortError, sharing_counts
from ..trials import Signal, Trials, takes_signal
from ._cache import ProcessCache
from ._feature import Feature
from ._findings import Findings
from ._keys import states_version
from ._loop import Result, map_trials

_RESULT_SIZE = 1 + len(Findings._fields)


class CountingFeature(Feature):
    """A feature that uses its parameter ``m`` only to count matches of templates.

    Every search sets its parameters with ``set_params``, and most try the values in rising order.
    So that is the sign to measure ahead, which work with one m is spared.
    """

    m: int
    _m_is_searched = False

    def set_params(self, **params: Any) -> Self:
        """Set parameters by name, as a search does, and return the estimator.

        Parameters
        ----------
        **params : dict
            The new values.
        """
        super().set_params(**params)
        if "m" in params:
            self._m_is_searched = True
        return self

    def _whole_results(self, trials: Trials) -> list[Result]:
        if not (self._m_is_searched and self.m in SHARED_M[:-1]) or states_version(self):
            return super()._whole_results(trials)
        cache = self._cache_for(self._window_key())
        if not isinstance(cache, ProcessCache):
            return super()._whole_results(trials)
        ahead = _Ahead(self, cache)
        results = map_trials(ahead.measure, trials, cache=ahead, **self._loop_options())
        return [result[:_RESULT_SIZE] for result in results]


class _Ahead(ProcessCache):
    """Measures a trial with each m from the feature's on, and caches each result as that m's."""

    def __init__(self, feature: CountingFeature, cache: ProcessCache) -> None:
        self._feature, self._own = feature, cache

    @cached_property
    def _next(self) -> list[tuple[CountingFeature, Any]]:
        twins = []
        for m in SHARED_M[SHARED_M.index(self._feature.m) + 1 :]:
            twins.append(twin := copy.copy(self._feature))
            twin.m = m
        return [(twin, twin._cache_for(twin._window_key())) for twin in twins]

    @takes_signal
    def measure(self, signal: Signal) -> Result:
        with sharing_counts(self._feature.m):
            results = self._feature._measure_trial(signal)
            with suppress(NotCounted, TooShortError), reporting_to(None):
                for twin, _ in self._next:
                    results += twin._measure_trial(signal)
        return results

    def load(self, fingerprint: bytes) -> tuple[FloatArray, ...] | None:
        return self._own.load(fingerprint)

    def store(self, fingerprint: bytes, arrays: tuple[FloatArray, ...]) -> None:
        caches = [self._own, *(cache for _, cache in self._next)]
        for cache, start in zip(caches, range(0, len(arrays), _RESULT_SIZE), strict=False):
            if cache is not None:
                cache.store(fingerprint, arrays[start : start + _RESULT_SIZE])
