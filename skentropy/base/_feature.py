"""The bases of estimators that turn signals into a table of features."""

import contextlib
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn import get_config

from .._checks import check_choice, check_positive
from .._messages import Argument, Message, Wording
from .._progress import paced
from .._text import named
from .._typing import FloatArray
from ..measures import ON_UNDEFINED, Core, TooShortError, undefined_silenced
from ..trials import Signal, Trials, layer_names, sources_of, takes_signal, trial_name
from ._cautions import step_size, typical, warn_if_long, warn_if_other_unit
from ._columns import channels_read, layered_names, marks
from ._estimator import TrialTransformer
from ._findings import Findings, announce
from ._keys import states_version
from ._loop import Result
from ._measuring import Measured, Snippets, flat_in_a_snippet, measure
from ._snippets import floor_samples, snippet_starts

# Most measures take time in the square of the length, which beyond this is hours for one trial.
LONGEST_SNIPPET = 2**21
_NOTHING: FloatArray = np.empty(0)


class Feature(TrialTransformer):
    """Cuts trials into snippets, measures those that are undamaged, and averages the values.

    A subclass has the shared parameters, for which ``{shared}`` stands in its docstring. It sets
    ``_prefix`` and writes :meth:`_measure` and :meth:`_names_out`. With an ``aggregate`` parameter,
    it writes :meth:`_pool` too. A column is taken to depend on the channels that its name holds,
    or on all if it holds none. Bands and modes are measured one at a time.
    """

    _prefix: Any
    _input_ndims: ClassVar[tuple[int, ...]] = (3, 4)  # with (4,), _measure gets all modes at once
    _aggregates: ClassVar[tuple[str, ...]] = ("mean", "pool")
    _undefined_cause: ClassVar[str] = "the measure has no value"
    _undefined_fix: ClassVar[str] = "Use longer snippets"
    # True if _measure and _names_out take any of the channels, and give the same for those.
    _separable: ClassVar[bool] = False

    # A subclass need not offer all shared parameters.
    snippet_length: float | None = None
    snippet_step: float | None = None
    on_undefined: str = "warn"
    _layers: Sequence[str] | None = None  # the bands or modes at fit
    _amplitude: float | None = None

    def _measure(self, snippets: FloatArray) -> FloatArray:
        """``(n_snippets, ..., n_channels, length)`` to ``(n_snippets, ...)``, NaN if undefined."""
        raise NotImplementedError

    def _pool(self, snippets: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For each column, the value from pooled counts, and how many snippets were left out."""
        raise NotImplementedError

    def _join(self, stretches: list[FloatArray]) -> FloatArray:
        """The columns of a trial from its good stretches, each ``(..., n_channels, length)``.

        This is their mean, weighted by length. A measure that has counts pools those instead.
        """
        return Core(self._prefix, lambda piece: np.ravel(self._measure(piece[None]))).joined(
            stretches
        )

    def _before_cutting(self, trial: FloatArray) -> FloatArray:
        """Whatever is done to each whole channel, such as z-scoring: to its usable samples."""
        return trial

    def _describe_columns(self, columns: np.ndarray) -> str:
        return named("column", self.get_feature_names_out()[columns], limit=4)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters, and note the data's rate, channels and unit.

        Parameters
        ----------
        X : array, list of arrays, Trials, Epochs, or list of Epochs or Raw
            The trials. An array is ``(n_trials, n_channels, n_times)``, or ``(n_trials, n_times)``.
        y : ignored
        """
        first = sources_of(self._fit(X))[0]
        if first.in_memory:
            samples, damage = first.load()
            self._amplitude = None if damage else step_size(samples)
        return self

    def transform(self, X: Any) -> FloatArray:
        """Compute the features of each trial.

        Parameters
        ----------
        X : array, list of arrays, Trials, Epochs, or list of Epochs or Raw
            Trials with the rate and channels of those at ``fit``. Named channels may be in any
            order, and a known unit is converted.

        Returns
        -------
        array of shape (n_trials, n_features)
        """
        return self._table(self._like_fitted(X))

    def fit_transform(self, X: Any, y: Any = None) -> FloatArray:
        """:meth:`fit`, then :meth:`transform`."""
        return self._table(self._fit(X), is_fit=True)

    def transform_snippets(self, X: Any) -> pd.DataFrame:
        """Compute the features of each snippet, for error bars and time courses.

        Parameters
        ----------
        X : array, list of arrays, Trials, Epochs, or list of Epochs or Raw
            Trials with the rate and channels of those at ``fit``.

        Returns
        -------
        DataFrame
            A row for each snippet, indexed by ``trial`` (its position in ``X``) and ``time`` (the
            snippet's start in seconds), and a column for each feature. Damaged snippets are NaN.
        """
        trials = self._like_fitted(X)
        values = self._announce(trials, self._results(trials, window=1), window=1)
        cuts = map(self._snippets, trials.lengths)
        times = [np.zeros(1) if cut is None else cut.starts / (self.sfreq_ or 1) for cut in cuts]
        positions = np.repeat(np.arange(len(trials)), [len(starts) for starts in times])
        index = pd.MultiIndex.from_arrays(
            [positions, np.concatenate(times)], names=["trial", "time"]
        )
        return pd.DataFrame(np.concatenate(values), index, self.get_feature_names_out())

    def _all_names_out(self, channels: list[str]) -> list[str]:
        if not self._layers:
            return self._names_out(channels)
        return layered_names(self._marked_names(range(len(channels))), self._layers, channels)

    def _marked_names(self, channels: Iterable[int]) -> list[str]:
        return self._names_out(marks(channels))

    @property
    def _column_channels(self) -> Sequence[tuple[int, ...]]:
        """For each column of one band or mode, the channels that it reads."""
        return channels_read(tuple(self._marked_names(range(self.n_channels_))), self.n_channels_)

    @property
    def _prepares(self) -> bool:
        return type(self)._before_cutting is not Feature._before_cutting

    @property
    def _snippet_axes(self) -> tuple[int, ...]:
        """The shape of one snippet that ``_measure`` gets, without its length."""
        takes_modes = 3 not in self._input_ndims
        return (*[getattr(self, "n_imfs_", 1)] * takes_modes, self.n_channels_)

    def _prepare(self, trials: Trials) -> None:
        check_choice("on_undefined", self.on_undefined, ON_UNDEFINED)
        check_choice("aggregate", getattr(self, "aggregate", "mean"), self._aggregates)
        self._layers = layer_names(trials) if 3 in self._input_ndims else None
        self._amplitude = None
        if self._span() is not None:
            self._check_lengths(trials)
            return
        # Whole trials may have any length, which is for transform to judge.
        with contextlib.suppress(TooShortError):
            self._check_parameters((*self._snippet_axes, int(trials.lengths.max())))

    def _like_fitted(self, X: Any) -> Trials:
        trials = super()._like_fitted(X)
        if 3 in self._input_ndims and (layers := layer_names(trials)) != self._layers:
            fitted, given = (
                ", ".join(each or ["plain signals"]) for each in (self._layers, layers)
            )
            raise ValueError(
                f"{type(self).__name__} was fitted on {fitted}, but this data has {given}. Give it "
                "the same bands or modes, or fit it again."
            )
        return trials

    def _pools(self) -> bool:
        """Whether counts are summed over snippets, rather than entropies averaged."""
        return getattr(self, "aggregate", "mean") == "pool"

    def _span(self) -> float | None:
        """A snippet's length in samples, which need not be whole."""
        if self.snippet_length is not None:
            seconds = check_positive("snippet_length", self.snippet_length)
            return seconds * self._require_sfreq("snippet_length")
        if self.snippet_step is not None:
            raise ValueError(
                Message(
                    Argument("snippet_step"),
                    " needs snippets: give ",
                    Argument("snippet_length"),
                    " too.",
                )
            )
        return None

    def _snippets(self, n_times: int) -> Snippets | None:
        span, stride = self._span(), None
        if span is None:
            return None
        if self.snippet_step is not None:
            seconds = check_positive("snippet_step", self.snippet_step)
            if floor_samples(stride := seconds * self._require_sfreq("snippet_step")) < 1:
                raise ValueError(
                    Message(
                        Argument("snippet_step", seconds), " s is less than one sample. Raise it."
                    )
                )
        return Snippets(snippet_starts(n_times, span, stride), floor_samples(span))

    def _check_lengths(self, trials: Trials) -> None:
        span, lengths = self._span(), trials.lengths
        shortest = int(lengths.argmin())
        trial = f"Trial {trial_name(trials, shortest)} has {lengths[shortest]} samples"
        if span is None:
            length, subject, fix = int(lengths[shortest]), Message(trial), "Use longer trials."
        else:
            length, fix = floor_samples(span), "Lengthen the snippets."
            argument = Argument("snippet_length", float(self.snippet_length or 0))
            subject = Message(argument, f" s gives {length} samples")
            if floor_samples(lengths[shortest] / span) < 1:
                raise ValueError(
                    Message(
                        f"{trial} ({lengths[shortest] / (self.sfreq_ or 1):g} s), shorter than ",
                        argument,
                        " s. Shorten the snippets, or leave that trial out.",
                    )
                )
            self._snippets(length)
        if (longest := lengths.max() if span is None else length) > LONGEST_SNIPPET:
            raise ValueError(
                Message(
                    f"{self._prefix} would measure {longest:,} samples in one piece, above the "
                    f"limit of {LONGEST_SNIPPET:,}. Give it a ",
                    Wording("snippet_length", "--snippet-length"),
                    " of some seconds.",
                )
            )
        try:
            self._check_parameters((*self._snippet_axes, length))
        except TooShortError as error:
            need = f"{self._prefix} needs at least {error.least} {error.reason}".rstrip()
            raise ValueError(Message(subject, f", but {need}. {fix}")) from None

    def _check_parameters(self, snippet_shape: tuple[int, ...]) -> None:
        """Have the measure check its own parameters and least length, on no snippets at all."""
        self._measure(np.empty((0, *snippet_shape)))

    def _key(self, output: str) -> Any:
        # A user's measure may look at anything that it was fitted with.
        labels = [self.ch_names_, self.unit_] if states_version(self) else None
        return [self, self.sfreq_, labels, output]

    def _window_key(self, window: int | None = None) -> Any:
        return self._key(f"window {window}")

    def _results(self, trials: Trials, window: int | None = None) -> list[Result]:
        self._check_lengths(trials)
        task = partial(self._measure_trial, window=window)
        return list(self._map(task, trials, self._window_key(window)))

    def _whole_results(self, trials: Trials) -> list[Result]:
        return list(self._map(self._measure_trial, trials, self._window_key()))

    def _table(self, trials: Trials, is_fit: bool = False) -> Any:
        if not is_fit or self._span() is None:  # or else the fit has just checked
            self._check_lengths(trials)
        warn_if_long(self, trials.lengths, getattr(self, "n_jobs", None))
        results = self._whole_results(trials)
        if is_fit:
            self._amplitude = typical([result[1] for result in results])
        values = np.concatenate(self._announce(trials, results))
        wanted = getattr(self, "_sklearn_output_config", {}).get("transform")
        if (wanted or get_config()["transform_output"]) != "pandas":
            return values
        return pd.DataFrame(values, trials.metadata.index, self.get_feature_names_out())

    @takes_signal
    def _measure_trial(self, signal: Signal, window: int | None = None) -> Result:
        """A row for each ``window`` snippets, or one for all, and then the trial's findings."""
        samples, damage = signal
        snippets = self._snippets(samples.shape[-1])
        values, left_out, lost, unexplained = self._aggregate(signal, snippets, window)
        flat = _NOTHING
        if np.count_nonzero(left_out) or np.count_nonzero(unexplained):
            # Later modes are flat when they are missing, which is no fault of a channel.
            own = samples if len(self._snippet_axes) == 1 else samples[0]
            flat = flat_in_a_snippet(Signal(own, damage), snippets).astype(float)
        amplitude = _NOTHING if damage else np.array([step_size(samples)])
        undefined = np.isnan(values).any(axis=0)
        parts = (undefined, left_out, lost, unexplained)
        by_column = [np.asarray(p, np.float64) if np.count_nonzero(p) else _NOTHING for p in parts]
        return values, amplitude, *by_column, flat, damage.to_array()

    def _aggregate(self, signal: Signal, snippets: Snippets | None, window: int | None) -> Measured:
        with undefined_silenced():
            if not self._layers:
                return measure(self, signal, snippets, window)
            layers = (Signal(each, signal.damage) for each in paced(signal.samples))
            parts = [measure(self, layer, snippets, window) for layer in layers]
        return Measured(*map(np.hstack, zip(*parts, strict=True)))

    def _announce(
        self, trials: Trials, results: Sequence[Result], window: int | None = None
    ) -> list[FloatArray]:
        """Each trial's rows from what :meth:`_measure_trial` gave, after one warning for all."""
        findings = [Findings(*result[1:]) for result in results]
        part = "" if window is None else f"some {'snippets' if window == 1 else 'windows'} of "
        announce(self, trials, findings, part)
        if not (self.unit_ and trials.unit):
            now = typical([found.amplitude for found in findings])
            length = floor_samples(self._span() or min(trials.lengths.min(), 8192))
            warn_if_other_unit(self, self._amplitude, now, length)
        return [result[0] for result in results]
