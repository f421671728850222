"""The root of all estimators that take signals."""

import copy
import math
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._docs import fill_doc
from .._memo import memo
from .._messages import Argument, Message, Wording, warn
from .._text import named
from ..trials import (
    Trials,
    UnknownChannelError,
    as_trials,
    channel_key,
    describe_difference,
    is_marked_bad,
    marked_bad,
    pick_channels,
    replaced,
    same_channels,
    same_unit,
    unit_factor,
)
from ._cache import ProcessCache, TrialCache
from ._keys import UncacheableError, describe, states_version
from ._loop import Cache, Result, TrialFunction, map_trials
from ._siblings import SiblingCache, has_siblings

_REBUILD = "Rebuild marked channels with BadChannelInterpolator first, or remove the mark."


class TrialTransformer(TransformerMixin, BaseEstimator):
    """Takes any supported input, and remembers its rate, channels and unit from ``fit``.

    A subclass may have the parameters ``sfreq``, ``ch_names``, ``n_jobs``, ``verbose`` and
    ``memory``. It checks the others in :meth:`_prepare`.
    """

    # A trial's result owes nothing to labels or to other trials' samples, so it may be computed
    # once for all folds. A step that learns from the data sets this to False.
    _per_trial: ClassVar[bool] = True
    # Raise this whenever the numbers change, so that old cache entries are not used.
    _version: ClassVar[int] = 1
    # 3 for signals, 4 for bands or modes.
    _input_ndims: ClassVar[tuple[int, ...]] = (3,)
    # True if it means the same at another rate, so that a Resampler may come later.
    _takes_any_rate: ClassVar[bool] = False

    _parameters_of: ClassVar[tuple[Any, list[str]]]
    _bad_at_fit: Sequence[str] = ()

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        fill_doc(cls)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters, and note the data's rate, channels and unit.

        Parameters
        ----------
        X : array, list of arrays, Trials, Epochs, or list of Epochs or Raw
            The trials. An array is ``(n_trials, n_channels, n_times)``, or ``(n_trials, n_times)``.
        y : ignored
        """
        self._fit(X)
        return self

    @classmethod
    def _get_param_names(cls) -> list[str]:
        # scikit-learn reads the signature anew for each of the dozen calls in a fold.
        if vars(cls).get("_parameters_of", (None,))[0] is not cls.__init__:
            cls._parameters_of = cls.__init__, super()._get_param_names()
        return list(cls._parameters_of[1])

    def _prepare(self, trials: Trials) -> None:
        """Check the parameters against the data, and set further fitted attributes."""

    def _fit(self, X: Any) -> Trials:
        for name in [name for name in vars(self) if name.endswith("_") and name[0] != "_"]:
            delattr(self, name)
        trials = self._gate(X)
        self._note_labels(trials)
        self._bad_at_fit = marked_bad(trials)
        try:
            self._prepare(trials)
        except UnknownChannelError as error:
            if not is_marked_bad(trials, error.channel):
                raise
            raise ValueError(
                Message(
                    f"The channel {error.channel!r} is marked bad, and so was left out. ",
                    Wording(_REBUILD, "Choose other channels, or remove the mark."),
                )
            ) from None
        # scikit-learn's meaning: the size of the second axis. Set last, as the mark of a fit.
        shape: tuple[int, ...] = getattr(X, "shape", ())
        self.n_features_in_ = shape[1] if len(shape) > 1 else trials.n_channels
        return trials

    def _note_labels(self, trials: Trials) -> None:
        self.sfreq_ = trials.sfreq
        self.ch_names_ = None if trials.ch_names is None else list(trials.ch_names)
        self.unit_ = trials.unit
        self.n_channels_ = trials.n_channels

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "n_features_in_")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        return tags

    def _gate(self, X: Any) -> Trials:
        # Once fitted, the parameters only say what bare arrays are: other data speaks for itself.
        trials = as_trials(
            X,
            getattr(self, "sfreq", None),
            getattr(self, "ch_names", None),
            keep_index=True,
            overrule=self.__sklearn_is_fitted__(),
        )
        if trials.ndim not in self._input_ndims:
            name = type(self).__name__
            raise ValueError(
                f"{name} takes (n_trials, n_channels, n_times), but the data has the shape "
                f"{trials.shape}. Put it before FilterBank or MEMDTransformer; after the latter, "
                "use CIMFEntropy or another feature."
                if trials.ndim == 4
                else f"{name} takes modes, (n_trials, n_imfs, n_channels, n_times), but the data "
                f"has the shape {trials.shape}. Put MEMDTransformer before it."
            )
        return trials

    def _like_fitted(self, X: Any) -> Trials:
        """``X`` as Trials, with the order of channels and the unit of the data at ``fit``."""
        check_is_fitted(self)
        trials = self._with_fitted_channels(self._gate(X))
        fitted = f"{type(self).__name__} was fitted on"
        if not (self._takes_any_rate or self._has_fitted_rate(trials)):
            raise ValueError(
                f"{fitted} data at {self.sfreq_:g} Hz, but this data is at {trials.sfreq:g} Hz. "
                "Put a Resampler before it, or fit again."
            )
        if not same_unit(self.unit_, trials.unit):
            if unit_factor(trials.unit, self.unit_) is None:
                raise ValueError(
                    f"{fitted} data in {self.unit_}, but this data is in {trials.unit}. "
                    "Convert it, or fit again."
                )
            trials = trials.to_unit(str(self.unit_))
        return replaced(
            trials, sfreq=trials.sfreq or self.sfreq_, ch_names=trials.ch_names or self.ch_names_
        )

    def _has_fitted_rate(self, trials: Trials) -> bool:
        return not (self.sfreq_ and trials.sfreq) or math.isclose(self.sfreq_, trials.sfreq)

    def _needed_channels(self, trials: Trials) -> Sequence[str]:
        """Of the named channels at ``fit``, those that ``trials`` cannot do without."""
        return self.ch_names_ or ()

    def _with_fitted_channels(self, trials: Trials) -> Trials:
        fitted = f"{type(self).__name__} was fitted on"
        if not (self.ch_names_ and trials.ch_names):
            if trials.n_channels != self.n_channels_:
                raise ValueError(
                    f"{fitted} {self.n_channels_} channels, but this data has {trials.n_channels}. "
                    "Give it the same channels, or fit it again."
                )
            return trials
        if same_channels(self.ch_names_, trials.ch_names):
            return trials
        keys = list(map(channel_key, trials.ch_names))

        def position(name: str) -> int | None:
            if name in (trials.ch_names or ()):
                return (trials.ch_names or []).index(name)
            return keys.index(channel_key(name)) if keys.count(channel_key(name)) == 1 else None

        needed = self._needed_channels(trials)
        # A later step may have rebuilt what was marked bad, and then expects it.
        wanted = [*self.ch_names_, *(() if needed else self._bad_at_fit)]
        indices = [index for index in map(position, wanted) if index is not None]
        missing = [name for name in needed if position(name) is None]
        if missing or not indices or len(set(indices)) < len(indices):
            if missing and all(is_marked_bad(trials, name) for name in missing):
                marked = f"{fitted} {named('channel', missing)}, marked bad in this data. "
                raise ValueError(Message(marked, Wording(_REBUILD)))
            lacking = missing or [name for name in self.ch_names_ if position(name) is None]
            expected = [
                name for name in self.ch_names_ if name in lacking or position(name) is not None
            ]
            raise ValueError(
                f"{fitted} other channels ({describe_difference(expected, trials.ch_names)}). "
                "Give it the same channels, in any order, or fit it again."
            )
        return pick_channels(trials, indices)

    def _adapted(self, trials: Trials) -> Self:
        """Itself, or a copy that is fitted to the rate and the fewer channels of ``trials``."""
        if self._has_fitted_rate(trials) and trials.n_channels == self.n_channels_:
            return self
        adapted = copy.copy(self)
        adapted._note_labels(trials)
        adapted._refit(trials, self)
        return adapted

    def _refit(self, trials: Trials, original: Self) -> None:
        self._prepare(trials)

    def _require_sfreq(self, purpose: str) -> float:
        """The sampling rate, which ``purpose`` cannot do without."""
        if self.sfreq_ is None:
            raise ValueError(
                Message(
                    f"{type(self).__name__} needs the sampling rate for {purpose}, and this data "
                    "has none. Pass ",
                    Argument("sfreq"),
                    Wording(", or use Trials or Epochs"),
                    ".",
                )
            )
        return self.sfreq_

    def _channel_names(self, input_features: Any = None) -> list[str]:
        """The data's own names, else those that earlier steps knew, else ``ch0``, ``ch1``, …"""
        if self.ch_names_ is not None:
            return self.ch_names_
        if input_features is not None and len(input_features) == self.n_channels_:
            return [str(name) for name in input_features]
        return [f"ch{index}" for index in range(self.n_channels_)]

    def _names_out(self, channels: list[str]) -> list[str]:
        """The names of the output's columns or channels, given those of the input's channels."""
        return channels

    def _all_names_out(self, channels: list[str]) -> list[str]:
        return self._names_out(channels)

    def get_feature_names_out(self, input_features: Any = None) -> np.ndarray:
        """The names of the output's columns, or of its channels if it is signals.

        Parameters
        ----------
        input_features : sequence of str, optional
            Channel names, used if the data at ``fit`` had none.
        """
        check_is_fitted(self)
        return np.asarray(self._all_names_out(self._channel_names(input_features)), dtype=object)

    def _map(self, function: TrialFunction, trials: Trials, key: Any) -> Iterator[Result]:
        """Run ``function`` on each trial. ``key`` holds all else that decides its result."""
        return map_trials(function, trials, cache=self._cache_for(key), **self._loop_options())

    def _loop_options(self) -> dict[str, Any]:
        return {
            "n_jobs": getattr(self, "n_jobs", None),
            "progress": type(self).__name__ if getattr(self, "verbose", False) else None,
            "may_warn": states_version(self),
        }

    def _cache_for(self, key: Any) -> Cache | None:
        name, memory = type(self).__name__, getattr(self, "memory", None)
        on_disk = getattr(memory, "location", memory) is not None
        if not (on_disk or memo.limit):
            return None
        try:
            text = describe([name, self._version, key])
        except UncacheableError as error:
            if on_disk:
                warn(
                    UserWarning(
                        f"{name} does not use its memory, because it cannot tell when {error} has "
                        "changed. State a version, as FunctionMeasure does, or pass memory=None."
                    )
                )
            return None
        if on_disk:
            return TrialCache(memory, text)
        return SiblingCache(text) if has_siblings() else ProcessCache(text)
