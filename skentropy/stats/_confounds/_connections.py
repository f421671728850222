"""A measure of pairs of channels, against what channels from different trials give."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from ..._design import SOURCE_TRIAL, read_times
from ..._gathering import gathered_warnings
from ..._typing import BoolArray, FloatArray, IntArray
from ...features import CrossSampleEntropyMatrix
from ...trials import ArraySource, Damage, Signal, Trials, as_trials, part_of, replaced, signal_of
from .._comparisons import first_coefficient_test
from .._tables import MIN_SUBJECTS, false_discovery

_POOL_SIZE = 4  # trials that lend each other channels
_BYTES_AT_ONCE = 100e6
_POOLS: tuple[list[str], ...] = (["subject", "label"], ["subject"], ["label"], [])


def connection_baseline(
    trials: Any, feature: Any = None, *, random_state: int | np.random.Generator | None = 0
) -> pd.DataFrame:
    """Compare each pair of channels with the same pair taken from different trials.

    Two regular channels have a low cross-sample entropy even if they were recorded on different
    days. So a ranking of pairs partly ranks the channels' own spectra. The baseline keeps those,
    and breaks whatever the channels share at the time. What is left includes volume conduction and
    a common reference.

    Channels are exchanged among a few trials of one subject and class. If most trials have no such
    partner, they come from the same subject, or else the same class. Trials that overlap an
    earlier one are left out.

    Parameters
    ----------
    trials : Trials, Epochs, array, or list of arrays or Raw
        The preprocessed study. ``subject`` and ``label`` come from its metadata, if it has them.
    feature : estimator or None, default=None
        A feature with one column for each two channels, such as
        :class:`~skentropy.MutualInformationMatrix`. None is
        :class:`~skentropy.CrossSampleEntropyMatrix`. Its ``n_jobs`` and ``memory`` are used.
    random_state : int, Generator or None, default=0
        Seeds the choice of partners.

    Returns
    -------
    DataFrame
        Indexed by ``feature``: the ``mean`` of the real trials, the ``baseline``, and their
        ``difference`` with its 95% interval ``ci_low`` to ``ci_high``. For cross-sample entropy,
        a difference below zero is coordination. ``p_value`` is a t-test over ``n_units``, which
        are subjects, or with fewer than 3 the groups of partners. ``p_fdr`` corrects it for the
        number of pairs. ``partners`` says what the exchanged trials have in common, and ``note``
        gives the reason for a NaN.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import Trials
    >>> X = np.random.default_rng(0).standard_normal((24, 3, 256))
    >>> X[:, 1] = X[:, 0] + 0.01 * X[:, 1]
    >>> table = connection_baseline(Trials(X, 128, ["F3", "F4", "Oz"]))
    >>> table.query("p_fdr < 0.01").index.tolist()
    ['cse_F3-F4']
    """
    trials = as_trials(trials)
    feature = clone(CrossSampleEntropyMatrix() if feature is None else feature).fit(trials)
    names = feature.get_feature_names_out()
    n_pairs = trials.n_channels * (trials.n_channels - 1) // 2
    if len(names) != n_pairs:
        raise ValueError(
            f"feature must give one column for each of the {n_pairs} pairs of channels, and "
            f"{type(feature).__name__} gives {len(names)}."
        )
    rng = np.random.default_rng(random_state)
    pools, shared = _pools(trials, rng)
    real = np.asarray(feature.transform(trials), dtype=float)

    means = []
    per_batch = max(
        int(_BYTES_AT_ONCE / (8 * _POOL_SIZE * trials.n_channels * trials.lengths.max())), 1
    )
    for start in range(0, len(pools), per_batch):
        means += _means(trials, feature, real, pools[start : start + per_batch], rng)
    units = np.arange(len(pools))
    if "subject" in shared:
        subjects = pd.factorize(trials.metadata["subject"])[0][[pool[0] for pool in pools]]
        units = subjects if len(np.unique(subjects)) >= MIN_SUBJECTS else units
    mean, baseline = (pd.DataFrame(each).groupby(units).mean() for each in zip(*means, strict=True))

    size = np.nanmax(np.abs(real), initial=0)
    differences = (column.dropna().to_numpy()[:, None] for _, column in (mean - baseline).items())
    tests = pd.DataFrame(
        first_coefficient_test(each, np.ones_like(each), size, unit="independent trials")
        for each in differences
    )
    table = pd.DataFrame({"mean": mean.mean(), "baseline": baseline.mean()})
    table = table.assign(difference=table["mean"] - table["baseline"])
    table = table.join(tests[["ci_low", "ci_high", "p_value"]]).assign(
        p_fdr=false_discovery(tests["p_value"]),
        n_units=mean.count(),
        partners=" and ".join(shared) or "study",
        note=tests["note"],
    )
    return table.set_axis(pd.Index(names, name="feature"))


def _pools(trials: Trials, rng: np.random.Generator) -> tuple[list[IntArray], list[str]]:
    """Small groups of separate trials, and the columns of the metadata that each group shares."""
    rows = trials.metadata.reset_index(drop=True)[_separate(trials)]
    rows = rows.iloc[rng.permutation(len(rows))]
    if len(rows) < 2:
        raise ValueError("The baseline needs at least 2 trials that do not overlap.")
    for columns in _POOLS:
        if not all(name in rows and rows[name].notna().any() for name in columns):
            continue
        by = rows.groupby(columns or np.zeros(len(rows)), observed=True, dropna=False)
        groups = [own.index.to_numpy() for _, own in by if len(own) > 1]
        if 2 * sum(map(len, groups)) > len(rows):
            break
    splits = (np.array_split(own, -(-len(own) // _POOL_SIZE)) for own in groups)
    return [pool for split in splits for pool in split], columns


def _separate(trials: Trials) -> BoolArray:
    """The trials that overlap no earlier one that is kept."""
    kept = np.ones(len(trials), dtype=bool)
    wholes = trials.metadata.get(SOURCE_TRIAL, np.arange(len(trials)))
    times = read_times(trials, None, pd.factorize(wholes, use_na_sentinel=False)[0])
    if times is not None:
        reached = -np.inf
        for row in times.in_order():
            kept[row] = times.start[row] >= reached - times.slack
            reached = times.stop[row] if kept[row] else reached
    return kept


def _means(
    trials: Trials,
    feature: Any,
    real: FloatArray,
    pools: Sequence[IntArray],
    rng: np.random.Generator,
) -> list[tuple[pd.Series, pd.Series]]:
    """For each pool, the mean features of its trials and of their chimeras."""
    first, second = np.triu_indices(trials.n_channels, 1)
    sources, layouts = [], []
    for pool in pools:
        signals = [signal_of(trials, row) for row in pool]
        donors = _donors(len(pool), trials.n_channels, rng)
        # Most measures depend on the length, so trials of unequal lengths are measured again.
        n_recut = len(pool) * (len({signal.samples.shape for signal in signals}) > 1)
        whole = np.repeat(np.arange(n_recut)[:, None], trials.n_channels, axis=1)
        sources += [_chimera(signals, row) for row in (*whole, *donors)]
        layouts.append((pool, n_recut, donors[:, first] != donors[:, second]))
    with gathered_warnings():  # the real trials have given each of them
        chimeras = replaced(part_of(trials, [0] * len(sources)), sources, eog=None)
        values = iter(np.asarray(feature.transform(chimeras), dtype=float))
    means = []
    for pool, n_recut, apart in layouts:
        own = pd.DataFrame([next(values) for _ in range(n_recut)] or real[pool]).mean()
        baseline = pd.DataFrame([next(values) for _ in apart]).where(apart).mean()
        means.append((own.where(baseline.notna()), baseline.where(own.notna())))
    return means


def _donors(n_trials: int, n_channels: int, rng: np.random.Generator) -> IntArray:
    """The trial that lends each channel to each chimera. Any two channels differ in some row.

    Row k follows a digit of the channels' numbers, written in base ``n_trials``.
    """
    n_digits = len(np.base_repr(n_channels - 1, n_trials))
    rows = np.arange(max(n_digits, n_trials))[:, None]
    return (rng.permutation(n_channels) // n_trials ** (rows % n_digits) + rows) % n_trials


def _chimera(signals: list[Signal], donors: IntArray) -> ArraySource:
    """The last seconds that all signals have, with each channel and its damage from its donor."""
    length = min(signal.samples.shape[-1] for signal in signals)
    samples, damage = np.empty((len(donors), length)), Damage()
    for donor in np.unique(donors):
        lent, (whole, own) = np.flatnonzero(donors == donor), signals[donor]
        samples[lent] = whole[lent, -length:]
        own = own.cropped(whole.shape[-1] - length, whole.shape[-1])
        spans = (s._replace(channel=c) for s in own.spans for c in lent if s.channel in (None, c))
        damage |= Damage.of(own.breaks, spans)
    return ArraySource(samples, damage)
