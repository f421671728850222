"""The search for the electrodes on which subjects agree best (Tonoyan et al., 2017)."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import _messages
from ..._checks import check_choice, check_integer, check_positive
from ..._exceptions import DamageWarning, UndefinedEntropyWarning
from ..._gathering import gathered_warnings
from ..._text import named
from ..._typing import FloatArray, Folder
from ...features import Part
from ...preprocessing import ChannelSelector
from ...trials import Trials, signal_of
from .._agreement import plain_alpha, rating_tables
from .._entropies import cimf_entropies
from .._layout import without_strays
from .._signals import warn_of_damage
from .._tables import check_columns, shared_labels, warn


class GreedyElectrodeSelector(ChannelSelector):
    """Keep the electrodes whose joint entropy gives the highest Krippendorff's alpha.

    Electrodes are added one at a time. Each subset gets a MEMD of its own, up to mode ``cimf``
    only, and is scored by the alpha of that CIMF's entropy, with subjects as raters and labels as
    units. The best subset on the path is kept. In a pipeline it learns from the training fold
    alone. ``transform`` picks the channels and changes nothing else.

    Parameters
    ----------
    max_channels : int or None, default=8
        The length of the path. None goes through all channels.
    strategy : {"ranked", "forward"}, default="ranked"
        ``"ranked"`` is the paper's: channels join in the order of their own alpha, in one MEMD of
        them all. ``"forward"`` tries every remaining channel at each step, and costs about as many
        times more as there are channels.
    cimf : int, default=6
        The CIMF whose entropy is scored.
    center : bool, default=False
        Subtract each subject's own mean before alpha, as in :func:`alpha_by_channel`.
    measure : str, estimator or callable, default="renyi"
        The entropy, as in :class:`~skentropy.CIMFEntropy`.
    duration : float or None, default=100
        The seconds measured at each trial's end. None keeps all.
    snippet_length : float or None, default=0.1
        The seconds over which each entropy is computed, before averaging.
    l_freq : float or None, default=0.5
        The lower edge in Hz of the band-pass filter before MEMD.
    h_freq : float or None, default=30
        Its upper edge.
    target_sfreq : float or None, default=128
        The rate in Hz at which trials are decomposed. None keeps their own.
    {sfreq}
    {ch_names}
    {n_jobs}
    verbose : bool, default=False
        Show a progress bar for each subset.
    memory : path or None, default=None
        A folder that keeps each trial's entropy for each subset, so that folds share their work.

    Attributes
    ----------
    path_ : DataFrame
        A row per step: ``n_channels``, the ``channel`` added, the subset's ``alpha``, and whether
        the channel is ``selected``. These alphas are optimistic, since the same trials chose the
        subsets.
    channels_ : list of str
        The selected channels, in the data's order.
    indices_ : list of int
        Their positions.
    {fitted}

    References
    ----------
    Tonoyan, Chanwimalueang, Mandic and Van Hulle (2017). Discrimination of emotional states from
    scalp- and intracranial EEG using multiscale Rényi entropy. PLoS ONE 12(11), e0186916.
    https://doi.org/10.1371/journal.pone.0186916

    Examples
    --------
    >>> from skentropy.datasets import simulate_emotion_eeg
    >>> from skentropy.stats import GreedyElectrodeSelector
    >>> trials = simulate_emotion_eeg(6, 2, effect_size=3, duration=5)
    >>> search = GreedyElectrodeSelector(2, cimf=1, center=True, duration=None).fit(trials)
    >>> set(search.channels_) <= {"F3", "F4", "P3", "P4"}
    True
    """

    _per_trial = False
    _input_ndims = (3,)

    def __init__(
        self,
        max_channels: int | None = 8,
        *,
        strategy: str = "ranked",
        cimf: int = 6,
        center: bool = False,
        measure: Any = "renyi",
        duration: float | None = 100,
        snippet_length: float | None = 0.1,
        l_freq: float | None = 0.5,
        h_freq: float | None = 30,
        target_sfreq: float | None = 128,
        sfreq: float | None = None,
        ch_names: Sequence[str] | None = None,
        n_jobs: int | None = None,
        verbose: bool = False,
        memory: Folder = None,
    ) -> None:
        self.max_channels = max_channels
        self.strategy = strategy
        self.cimf = cimf
        self.center = center
        self.measure = measure
        self.duration = duration
        self.snippet_length = snippet_length
        self.l_freq = l_freq
        self.h_freq = h_freq
        self.target_sfreq = target_sfreq
        self.sfreq = sfreq
        self.ch_names = ch_names
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.memory = memory

    def fit(self, X: Any, y: ArrayLike | None = None, groups: ArrayLike | None = None) -> Self:
        """Search for the best electrodes.

        Parameters
        ----------
        X : array, list of arrays, Trials, Epochs, or list of Epochs or Raw
            The trials.
        y : array-like of shape (n_trials,), optional
            The labels. By default, the metadata's ``label``.
        groups : array-like of shape (n_trials,), optional
            The subjects. By default, the metadata's ``subject``.
        """
        trials = self._fit(X)
        # The mark of a fit is withheld until the search has succeeded.
        n_features = self.n_features_in_
        del self.n_features_in_
        check_choice("strategy", self.strategy, ("ranked", "forward"))
        check_integer("cimf", self.cimf)
        if self.max_channels is not None:
            check_integer("max_channels", self.max_channels)
        if self.duration is not None:
            check_positive("duration", self.duration)
        order, alphas = self._search(trials, _design(trials, y, groups))
        _warn_of_damage(trials)

        names, n_selected = self._channel_names(), int(np.argmax(alphas)) + 1
        steps = np.arange(1, len(order) + 1)
        self.path_ = pd.DataFrame(
            {
                "n_channels": steps,
                "channel": [names[index] for index in order],
                "alpha": alphas,
                "selected": steps <= n_selected,
            }
        )
        self.indices_ = sorted(order[:n_selected])
        self.channels_ = self._names_out(names)
        self.n_features_in_ = n_features
        return self

    def fit_transform(self, X: Any, y: Any = None, groups: ArrayLike | None = None) -> Any:
        """:meth:`fit`, then :meth:`transform`."""
        return self.fit(X, y, groups).transform(X)

    def _search(self, trials: Trials, design: pd.DataFrame) -> tuple[list[int], list[float]]:
        """The channels in the order of joining, and the alpha after each."""
        channels = list(range(trials.n_channels))
        if self.strategy == "ranked":
            own = self._entropies(trials, channels, together=False)
        else:
            own = np.hstack([self._entropies(trials, [channel]) for channel in channels])
        undefined = np.isnan(own).any(axis=0)
        if undefined.all():
            raise ValueError(
                "Every channel's entropy is undefined in some trial. Drop flat trials, or use "
                "longer snippets."
            )
        scores = self._alphas(design, np.where(undefined, 0.0, own))
        if np.isnan(scores).any():
            left_out = np.array(self._channel_names())[np.isnan(scores)]
            warn(
                f"The search leaves out {named('channel', left_out)}: the entropy is undefined in "
                "some trial, or has no variance. Is the signal flat?"
            )
        remaining = [int(k) for k in np.argsort(-scores, kind="stable") if not np.isnan(scores[k])]

        order: list[int] = []
        alphas: list[float] = []
        while remaining and len(order) != self.max_channels:
            tried = remaining if order and self.strategy == "forward" else remaining[:1]
            # Sorted, because MEMD depends on the order, and folds should share cached subsets.
            joint = np.hstack([self._entropies(trials, sorted([*order, k])) for k in tried])
            if np.isnan(joint).any(axis=0).all():
                warn(f"The search stops at {len(order)} channels: more have no joint entropy.")
                break
            scores = self._alphas(design, np.where(np.isnan(joint).any(axis=0), 0.0, joint))
            order.append(remaining.pop(int(np.nanargmax(scores))))
            alphas.append(float(np.nanmax(scores)))
        return order, alphas

    def _alphas(self, design: pd.DataFrame, entropies: FloatArray) -> FloatArray:
        """The alpha of each column of ``entropies``, whose rows are the trials."""
        table = design.join(pd.DataFrame(entropies)).melt(["subject", "label"], var_name="subset")
        ratings = rating_tables(table, "subset", 0, self.center, "value", "label", "subject")
        return plain_alpha(ratings.tables)

    def _entropies(self, trials: Trials, channels: list[int], together: bool = True) -> FloatArray:
        """A row per trial: the channels' joint entropy, or each one's own."""
        shared = ("measure", "snippet_length", "l_freq", "h_freq", "target_sfreq")
        options = {name: getattr(self, name) for name in (*shared, "memory", "n_jobs", "verbose")}
        with gathered_warnings() as caught:
            (entropies,) = cimf_entropies(
                trials,
                [Part(self.duration)],
                together=together,
                channels=channels,
                n_imfs=self.cimf,
                **options,
            )
        for warning, _ in caught:
            # The search says itself, and once, what it leaves out.
            if not isinstance(warning, DamageWarning | UndefinedEntropyWarning):
                _messages.warn(warning)
        return entropies.to_numpy()[:, -(entropies.shape[1] // self.cimf) :]

    def _prepare(self, trials: Trials) -> None:
        """The channels are not known before the search."""


def electrode_search(
    trials: Any,
    labels: ArrayLike | None = None,
    subjects: ArrayLike | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The path of the greedy search for the electrodes on which subjects agree best.

    Parameters
    ----------
    trials : Trials, Epochs, array, or list of arrays or Raw
        The study.
    labels, subjects : array-like of shape (n_trials,), optional
        By default, the metadata's ``label`` and ``subject``.
    **options
        The parameters of :class:`GreedyElectrodeSelector`.

    Returns
    -------
    DataFrame
        The selector's ``path_``.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.random.default_rng(0).standard_normal((8, 3, 512))
    >>> X[::2, 1] *= 2
    >>> path = electrode_search(X, [0, 1] * 4, np.arange(8) // 2, duration=4, sfreq=128)
    >>> path["channel"][0]
    'ch1'
    """
    return GreedyElectrodeSelector(**options).fit(trials, labels, subjects).path_


def _warn_of_damage(trials: Trials) -> None:
    found = [signal_of(trials, position).damage for position in range(len(trials))]
    shares = [
        each.usable(trials.n_channels, n).mean()
        for each, n in zip(found, trials.lengths, strict=True)
    ]
    warn_of_damage("The search", 1 - float(np.mean(shares)), found, trials.ch_names, trials.sfreq)


def _design(trials: Trials, labels: ArrayLike | None, subjects: ArrayLike | None) -> pd.DataFrame:
    """The subject and label of the trials that can be compared, indexed by their position."""
    design = pd.DataFrame(index=range(len(trials)))
    for column, given, argument in (("subject", subjects, "groups"), ("label", labels, "y")):
        if given is None and column not in trials.metadata:
            raise ValueError(
                f"The search needs each trial's {column}. Pass {argument}= to fit, or use Trials "
                f"or Epochs whose metadata has the column {column!r}."
            )
        values = np.asarray(trials.metadata[column] if given is None else given)
        if values.shape != (len(trials),):
            raise ValueError(
                f"The search needs one {column} for each of the {len(trials)} trials, "
                f"not shape {values.shape}."
            )
        design[column] = values
    check_columns(design, ["subject", "label"])
    design = without_strays(design, "subject", "label")[0]
    cells = pd.MultiIndex.from_frame(design)
    return design[cells.isin(cells.unique()[shared_labels(cells.unique())])]
