"""Cross-sample entropy between channels."""

from collections.abc import Sequence
from functools import partial

from .._arrays import zscore
from .._typing import FloatArray, Folder
from ..base import CountingFeature
from ..measures import Core, check_ddof, scored_pair_entropies
from ._function import PairFeature


class CrossSampleEntropyMatrix(CountingFeature, PairFeature):
    """Cross-sample entropy (cross-SampEn) of each two channels, a measure of their asynchrony.

    Each channel is z-scored over the whole trial before it is cut into snippets. Each pair is one
    column, in the order of :func:`scipy.spatial.distance.squareform`.
    See :func:`~skentropy.measures.cross_sample_entropy`.

    Parameters
    ----------
    {m}
    r : float, default=0.2
        The tolerance on the z-scores.
    {delay}
    {ddof}
    {aggregate}
    {shared}

    Attributes
    ----------
    {fitted}

    References
    ----------
    {richman2000}

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import CrossSampleEntropyMatrix, Trials
    >>> trials = Trials(np.random.default_rng(0).standard_normal((4, 2, 1280)), 128, ["F3", "F4"])
    >>> features = CrossSampleEntropyMatrix(snippet_length=5).set_output(transform="pandas")
    >>> features.fit_transform(trials).columns.tolist()
    ['cse_F3-F4']
    """

    _prefix = "cse"

    def __init__(
        self,
        m: int = 2,
        r: float = 0.2,
        *,
        delay: int = 1,
        ddof: int = 0,
        snippet_length: float | None = None,
        snippet_step: float | None = None,
        aggregate: str = "mean",
        on_undefined: str = "warn",
        sfreq: float | None = None,
        ch_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
        memory: Folder = None,
    ) -> None:
        self.m = m
        self.r = r
        self.delay = delay
        self.ddof = ddof
        self.snippet_length = snippet_length
        self.snippet_step = snippet_step
        self.aggregate = aggregate
        self.on_undefined = on_undefined
        self.sfreq = sfreq
        self.ch_names = ch_names
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.memory = memory

    def _before_cutting(self, trial: FloatArray) -> FloatArray:
        return zscore(trial, check_ddof(self.ddof))

    def _core(self) -> Core:
        check_ddof(self.ddof)
        count = partial(scored_pair_entropies, m=self.m, r=self.r, delay=self.delay)
        return Core(self._prefix, count, has_counts=True)
