"""Sample entropy and its quadratic form."""

from collections.abc import Sequence

from .._typing import Folder
from ..base import CountingFeature
from ..measures import quadratic_sample_entropy, sample_entropy
from ._function import FunctionFeature


class SampleEntropy(CountingFeature, FunctionFeature):
    """Sample entropy (SampEn) of each channel, a measure of irregularity.

    See :func:`~skentropy.measures.sample_entropy`.

    Parameters
    ----------
    {m}
    {r}
    {delay}
    {tolerance}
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
    >>> from skentropy import SampleEntropy, Trials
    >>> trials = Trials(np.random.default_rng(0).standard_normal((4, 2, 1280)), 128, ["F3", "F4"])
    >>> features = SampleEntropy(snippet_length=5).set_output(transform="pandas")
    >>> features.fit_transform(trials).columns.tolist()
    ['sampen_F3', 'sampen_F4']
    """

    _prefix = "sampen"
    _function = staticmethod(sample_entropy)

    def __init__(
        self,
        m: int = 2,
        r: float = 0.2,
        *,
        delay: int = 1,
        tolerance: float | None = None,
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
        self.tolerance = tolerance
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


class QuadraticSampleEntropy(CountingFeature, FunctionFeature):
    """Quadratic sample entropy (QSE) of each channel: SampEn + ln(2 × the absolute tolerance).

    It follows the amplitude, and so depends on the unit. Do not z-score the signals first.
    See :func:`~skentropy.measures.quadratic_sample_entropy`.

    Parameters
    ----------
    {m}
    {r}
    {delay}
    {tolerance}
    {ddof}
    {aggregate}
    {shared}

    Attributes
    ----------
    {fitted}

    References
    ----------
    {lake2011}

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import QuadraticSampleEntropy, Trials
    >>> trials = Trials(np.random.default_rng(0).standard_normal((4, 2, 1280)), 128, ["F3", "F4"])
    >>> features = QuadraticSampleEntropy(snippet_length=5).set_output(transform="pandas")
    >>> features.fit_transform(trials).columns.tolist()
    ['qse_F3', 'qse_F4']
    """

    _prefix = "qse"
    _function = staticmethod(quadratic_sample_entropy)

    def __init__(
        self,
        m: int = 1,
        r: float = 0.25,
        *,
        delay: int = 1,
        tolerance: float | None = None,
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
        self.tolerance = tolerance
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
