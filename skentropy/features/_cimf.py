"""Entropy as a function of MEMD's scales: the complexity curves of Tonoyan et al."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._arrays import is_flat, zscore
from .._base import Feature
from .._base.loop import Result
from .._base.snippets import cut_snippets
from .._checks import check_choice
from .._typing import FloatArray, Folder
from ..measures._cores import core_of
from ..measures._multivariate import scored_entropies
from ..measures._parzen import check_flag, renyi_core, shannon_core
from ..measures._undefined import NO_MATCH, ON_UNDEFINED
from ..trials import Trials

# A measure takes the estimator, snippets (..., n_channels, length) and whether to pool them over
# the first axis. It gives a value for each channel, or one for all.
Measure = Callable[["CIMFEntropy", FloatArray, bool], FloatArray]


def _renyi(step: "CIMFEntropy", snippets: FloatArray, pool: bool) -> FloatArray:
    return renyi_core(snippets, None, step.density, n_dimensions=step._n_together(snippets))


def _shannon(step: "CIMFEntropy", snippets: FloatArray, pool: bool) -> FloatArray:
    return shannon_core(snippets, None, n_dimensions=step._n_together(snippets))


def _sample(step: "CIMFEntropy", snippets: FloatArray, pool: bool) -> FloatArray:
    groups = np.expand_dims(snippets, -3 if step.average_channels else -2)
    return scored_entropies(groups, step.m, step.r, 1, pool)


def _function(step: "CIMFEntropy", snippets: FloatArray, pool: bool) -> FloatArray:
    values = core_of(step.measure)(snippets, pool=pool)
    if values.shape != (expected := snippets.shape[pool:-1]):
        raise ValueError(
            f"measure must give one value for each signal along the last axis: the shape "
            f"{expected} for {snippets.shape}, not {values.shape}. Give it axis=-1, or wrap it in "
            "numpy.apply_along_axis."
        )
    return values


MEASURES: dict[str, Measure] = {"renyi": _renyi, "shannon": _shannon, "sample": _sample}


class CIMFEntropy(Feature):
    """The entropy of each cumulative mode of a trial: its complexity curve.

    It takes the output of :class:`~skentropy.MEMDTransformer`. CIMF k is the sum of the k fastest
    modes, so the curve stays level from a trial's last mode on. The columns are named like
    ``renyi_cimf6``, ``renyi_cimf6_F3`` for each channel, and ``renyi_imf6`` mode by mode.
    :meth:`transform_snippets` gives the values behind error bars and time courses.

    Parameters
    ----------
    measure : {"renyi", "shannon", "sample"} or callable, default="renyi"
        The kernel entropies of Tonoyan et al. (2017, PLoS ONE), or the multivariate sample entropy
        of Tonoyan et al. (2016, International Journal of Neural Systems), for which each CIMF is
        z-scored over the whole trial. A function must work along the last axis; bind its
        parameters with :func:`functools.partial`.
    cumulative : bool, default=True
        False measures each mode alone. A mode that a trial lacks then has no entropy.
    average_channels : bool, default=True
        True gives one value for all channels: their joint sample entropy, or else the mean of
        their entropies, with the number of channels as the dimension in Silverman's rule. False
        measures each channel alone.
    m : int, default=2
        The samples of each channel in a template, for ``"sample"``.
    r : float, default=0.15
        For ``"sample"``: the z-scores match within r times the number of joint channels.
    density : bool, default=True
        For ``"renyi"``: False gives the paper's printed formula, which ignores the amplitude.
    aggregate : {"auto", "mean", "pool"}, default="auto"
        Average the snippets' entropies, or sum their match counts before the logarithm. ``"auto"``
        pools for ``"sample"``, since few snippets of 100 ms have matches of their own.
    decomposed : bool, default=True
        False takes signals instead of modes, and measures them in the same way, for comparison.
        The column is named like ``renyi_raw``.
    {shared}

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.pipeline import make_pipeline
    >>> from skentropy import CIMFEntropy, MEMDTransformer, Trials
    >>> trials = Trials(np.random.default_rng(0).standard_normal((4, 2, 1280)), 128, ["F3", "F4"])
    >>> curves = make_pipeline(MEMDTransformer(n_imfs=3), CIMFEntropy())
    >>> curves.set_output(transform="pandas").fit_transform(trials).columns.tolist()
    ['renyi_cimf1', 'renyi_cimf2', 'renyi_cimf3']
    """

    def __init__(
        self,
        measure: Any = "renyi",
        snippet_length: float | None = 0.1,
        cumulative: bool = True,
        average_channels: bool = True,
        m: int = 2,
        r: float = 0.15,
        *,
        density: bool = True,
        aggregate: str = "auto",
        decomposed: bool = True,
        on_undefined: str = "warn",
        sfreq: float | None = None,
        ch_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
        memory: Folder = None,
    ) -> None:
        self.measure = measure
        self.snippet_length = snippet_length
        self.cumulative = cumulative
        self.average_channels = average_channels
        self.m = m
        self.r = r
        self.density = density
        self.aggregate = aggregate
        self.decomposed = decomposed
        self.on_undefined = on_undefined
        self.sfreq = sfreq
        self.ch_names = ch_names
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.memory = memory

    @property
    def _input_ndims(self) -> tuple[int, ...]:  # type: ignore[override]
        return (4,) if check_flag("decomposed", self.decomposed) else (3,)

    @property
    def _prefix(self) -> str:
        if isinstance(self.measure, str):
            return self.measure
        name = getattr(getattr(self.measure, "func", self.measure), "__name__", "")
        return name.removesuffix("_entropy") if re.fullmatch(r"\w+", name) else "entropy"

    @property
    def _undefined_cause(self) -> str:  # type: ignore[override]
        causes = [NO_MATCH] if self.measure == "sample" else []
        if callable(self.measure):
            causes.append("the measure has no value")
        if self.decomposed and not self.cumulative:
            causes.append("the trial has fewer modes")
        return ", or ".join(causes) or "a snippet is flat"

    @property
    def _undefined_mend(self) -> str:  # type: ignore[override]
        mend = super()._undefined_mend if self.measure == "sample" else "Use longer snippets"
        if self.cumulative or not self.decomposed:
            return mend
        return "Lower n_imfs" if self.measure in ("renyi", "shannon") else f"{mend}, or fewer modes"

    def _prepare(self, trials: Trials) -> None:
        if not callable(self.measure):
            check_choice("measure", self.measure, MEASURES)
        check_flag("cumulative", self.cumulative)
        check_flag("average_channels", self.average_channels)
        check_choice("on_undefined", self.on_undefined, ON_UNDEFINED)
        check_choice("aggregate", self.aggregate, ("auto", "mean", "pool"))
        if self.aggregate == "pool" and self.measure in ("renyi", "shannon"):
            raise ValueError(
                f"measure={self.measure!r} has no match counts to pool. Use aggregate='mean'."
            )
        self.n_imfs_ = trials.shape[1] if self.decomposed else 1
        self._check_lengths(trials)

    def _check_parameters(self, snippet_shape: tuple[int, ...]) -> None:
        # A user's function need not cope with an empty array.
        if not callable(self.measure):
            super()._check_parameters(snippet_shape)

    def _like_fitted(self, X: Any) -> Trials:
        trials = super()._like_fitted(X)
        if self.decomposed and trials.shape[1] != self.n_imfs_:
            raise ValueError(
                f"CIMFEntropy was fitted on {self.n_imfs_} modes, but this data has "
                f"{trials.shape[1]}. Give MEMDTransformer the same n_imfs, or fit again."
            )
        return trials

    def _names_out(self, channels: list[str]) -> list[str]:
        kind = "cimf" if self.cumulative else "imf"
        scales = [f"{kind}{k + 1}" for k in range(self.n_imfs_)] if self.decomposed else ["raw"]
        endings = [""] if self.average_channels else [f"_{channel}" for channel in channels]
        return [f"{self._prefix}_{scale}{ending}" for scale in scales for ending in endings]

    def _n_together(self, snippets: FloatArray) -> int:
        return snippets.shape[-2] if self.average_channels else 1

    def _before_cutting(self, trial: FloatArray) -> FloatArray:
        scales = trial.cumsum(axis=0) if self.decomposed and self.cumulative else trial
        return zscore(scales) if self.measure == "sample" else scales

    def _measure(self, snippets: FloatArray, pool: bool = False) -> FloatArray:
        measure = _function if callable(self.measure) else MEASURES[self.measure]
        values = measure(self, snippets, pool)
        return values.mean(axis=-1) if self.average_channels else values

    def _pool(self, snippets: FloatArray) -> tuple[FloatArray, FloatArray]:
        flat = is_flat(snippets)
        left_out = (flat.any(axis=-1) if self.average_channels else flat).sum(axis=0)
        return self._measure(snippets, pool=True), left_out

    def _aggregate(self, trial: FloatArray) -> Result:
        if self.aggregate != "auto" or self.measure != "sample":
            return super()._aggregate(trial)
        row, left_out = self._pool(cut_snippets(self._before_cutting(trial), self._step()))
        undefined = bool(np.isnan(row).any() or left_out.any())
        return row.ravel(), left_out.ravel(), self._flat_channels(trial, undefined)

    def _flat_channels(self, trial: FloatArray, needed: bool) -> FloatArray:
        # Later modes are flat when they are missing, which is no fault of a channel.
        return super()._flat_channels(trial[0] if self.decomposed else trial, needed)
