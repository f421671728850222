"""Agreement between subjects per electrode and over time, and between two groups of them."""

import numpy as np
import pandas as pd
from scipy import stats

from .._checks import check_choice, check_integer
from .._text import listing
from .._typing import FloatArray
from ._alpha import (
    alpha_from_sums,
    centred,
    draw_raters,
    plain_alpha,
    weighted_alpha,
    why_undefined,
)
from ._tables import (
    MIN_SUBJECTS,
    check_columns,
    check_numeric,
    false_discovery,
    observations,
    shared_labels,
)


def alpha_by_channel(
    table: pd.DataFrame,
    *,
    cimf: int = 6,
    center: bool = False,
    n_permutations: int = 999,
    random_state: int | np.random.Generator | None = 0,
    value: str = "entropy",
    label: str = "label",
    subject: str = "subject",
) -> pd.DataFrame:
    """Krippendorff's alpha per electrode, with subjects as raters and labels as units.

    Parameters
    ----------
    table : DataFrame
        Tidy, with a ``channel`` column. Rows of one subject, label and channel are averaged.
    cimf : int, default=6
        The CIMF to use, if the table has a ``cimf`` column.
    center : bool, default=False
        Subtract each subject's own mean first. Otherwise a difference in level between subjects
        counts as disagreement, as it does in the paper.
    n_permutations : int, default=999
        Shuffles of the labels within each subject, or between subjects if each has one label.
    random_state : int, Generator or None, default=0
        Seeds the shuffles.
    value, label, subject : str
        Column names.

    Returns
    -------
    DataFrame
        A row per channel: ``channel``, ``alpha``, ``chance`` (the mean over shuffles),
        ``p_value``, ``p_fdr`` (Benjamini-Hochberg), ``n_subjects``, and ``note``, which gives
        the reason for a NaN.

    Examples
    --------
    >>> import pandas as pd
    >>> table = pd.DataFrame(
    ...     {"subject": [1, 1, 2, 2, 3, 3], "label": ["sad", "amused"] * 3, "channel": "F3"}
    ... ).assign(entropy=[3.0, 4.0, 3.1, 4.2, 2.9, 3.9])
    >>> alpha_by_channel(table)[["channel", "alpha"]].round(2)
      channel  alpha
    0      F3   0.95
    """
    channels, ratings = rating_tables(table, "channel", cimf, center, value, label, subject)
    return _tested_alpha(channels, ratings, n_permutations, random_state)


def alpha_over_time(
    table: pd.DataFrame,
    *,
    cimf: int = 6,
    align: str = "start",
    center: bool = False,
    n_permutations: int = 999,
    random_state: int | np.random.Generator | None = 0,
    value: str = "entropy",
    label: str = "label",
    subject: str = "subject",
) -> pd.DataFrame:
    """Krippendorff's alpha at each time, with subjects as raters and labels as units.

    Parameters
    ----------
    table : DataFrame
        Tidy, with a ``time`` column, as from :func:`entropy_time_course`. Rows of one subject,
        label and time are averaged.
    align : {"start", "end"}, default="start"
        How clips of unequal length are lined up. With ``"end"``, time is 0 at the last row of
        each ``trial`` (without that column, of each subject and label) and negative before it.
    cimf, center, n_permutations, random_state, value, label, subject
        As in :func:`alpha_by_channel`.

    Returns
    -------
    DataFrame
        As from :func:`alpha_by_channel`, with ``time`` in place of ``channel``.

    Examples
    --------
    >>> import pandas as pd
    >>> index = pd.MultiIndex.from_product(
    ...     [[0, 1], [1, 2, 3], ["sad", "amused"]], names=["time", "subject", "label"]
    ... )
    >>> table = pd.DataFrame({"entropy": [3, 4, 4, 3, 3, 3, 3, 4, 3, 4, 3, 4]}, index)
    >>> alpha_over_time(table.reset_index())["alpha"].round(2).tolist()
    [-0.25, 1.0]
    """
    check_choice("align", align, ("start", "end"))
    check_columns(table, ["time", subject, label])
    check_numeric(table, "time")
    time = table["time"]
    if align == "end":
        clips = [subject, label, *(["trial"] if "trial" in table else [])]
        time = time - table.groupby(clips, observed=True, dropna=False)["time"].transform("max")
    # Rounded, so that 0.3 - 0.1 and 0.2 are the same time.
    table = table.assign(time=time.round(9)).sort_values("time")
    times, ratings = rating_tables(table, "time", cimf, center, value, label, subject)
    return _tested_alpha(times, ratings, n_permutations, random_state)


def compare_alpha(
    main: pd.DataFrame,
    control: pd.DataFrame,
    *,
    cimf: int = 6,
    n_draws: int = 1000,
    random_state: int | np.random.Generator | None = 0,
    value: str = "entropy",
    label: str = "label",
    subject: str = "subject",
) -> pd.DataFrame:
    """Compare alpha per electrode between two groups of different subjects.

    Tonoyan et al. (2017, PLoS ONE) run a t-test on bootstrap draws. That overstates
    significance: it counts draws as if they were subjects, so its p-value falls as ``n_draws``
    grows. It is returned as ``p_bootstrap_t``. Report ``p_value`` and the interval instead,
    which come from a jackknife over subjects of ``log(1 - alpha)``.

    Parameters
    ----------
    main, control : DataFrame
        Tidy, with the same channels. Their labels may differ.
    n_draws : int, default=1000
        Bootstrap draws of each group. A draw has one subject fewer than the group, as in the
        paper.
    cimf, random_state, value, label, subject
        As in :func:`alpha_by_channel`.

    Returns
    -------
    DataFrame
        A row per channel: ``channel``, ``alpha_main``, ``alpha_control``, ``difference`` with
        its 95% interval ``ci_low`` to ``ci_high``, the two-sided ``p_value`` and ``p_fdr``; the
        95% percentile interval ``bootstrap_low`` to ``bootstrap_high``; ``p_bootstrap_t``;
        and ``note``, which gives the reason for a NaN.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> index = pd.MultiIndex.from_product(
    ...     [range(12), range(4), ["F3"]], names=["subject", "label", "channel"]
    ... )
    >>> noise = np.random.default_rng(0).normal(size=(2, 48))
    >>> control = pd.DataFrame({"entropy": noise[0]}, index).reset_index()
    >>> main = control.assign(entropy=2 * control["label"] + noise[1])
    >>> compare_alpha(main, control)["p_value"].item() < 0.01
    True
    """
    check_integer("n_draws", n_draws, 2)
    (channels, first), (others, second) = (
        rating_tables(table, "channel", cimf, False, value, label, subject)
        for table in (main, control)
    )
    if len(unmatched := channels.symmetric_difference(others)):
        raise ValueError(f"Only one of the groups has channel {listing(unmatched)}. Drop it.")
    groups = first, second[others.get_indexer(channels)]

    alphas = np.array([plain_alpha(ratings) for ratings in groups])
    difference = alphas[0] - alphas[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        variances, dfs = np.stack([_log_variance(ratings) for ratings in groups], axis=1)
        error = np.sqrt(variances.sum(axis=0))
        df = error**4 / (variances**2 / dfs).sum(axis=0)
        log_ratio = np.log1p(-alphas[1]) - np.log1p(-alphas[0])
        # The secant takes the interval back to alpha's scale, and keeps it true to the p-value.
        slope = np.where(abs(log_ratio) > 1e-9, difference / log_ratio, 1 - alphas[0])
        p_value = 2 * stats.t.sf(abs(log_ratio) / error, df)
    margin = slope * error * stats.t.isf(0.025, df)

    rng = np.random.default_rng(random_state)
    draws = [
        weighted_alpha(ratings, draw_raters(ratings.shape[1], n_draws, ratings.shape[1] - 1, rng))
        for ratings in groups
    ]
    bootstrap = np.full((3, len(channels)), np.nan)
    notes = [""] * len(channels)
    for k in range(len(channels)):
        if np.isnan(p_value[k]):
            notes[k] = _why_not_compared(groups[0][k], groups[1][k])
            continue
        bootstrap[:2, k] = np.nanpercentile(draws[0][k] - draws[1][k], [2.5, 97.5])
        null = draws[1][k][~np.isnan(draws[1][k])]
        bootstrap[2, k] = 2 * stats.t.sf(
            abs(null.mean() - alphas[0, k]) / (null.std(ddof=1) / np.sqrt(len(null))), len(null) - 1
        )
    return pd.DataFrame(
        {
            "channel": channels,
            "alpha_main": alphas[0],
            "alpha_control": alphas[1],
            "difference": difference,
            "ci_low": difference - margin,
            "ci_high": difference + margin,
            "p_value": p_value,
            "p_fdr": false_discovery(p_value),
            "bootstrap_low": bootstrap[0],
            "bootstrap_high": bootstrap[1],
            "p_bootstrap_t": bootstrap[2],
            "note": notes,
        }
    )


def rating_tables(
    table: pd.DataFrame, by: str, cimf: int, center: bool, value: str, label: str, subject: str
) -> tuple[pd.Index, FloatArray]:
    """The values of column ``by``, and for each a table of subjects by labels."""
    rows = observations(table, value, [subject, label, by], cimf=cimf)
    levels = pd.Index(table[by].unique(), name=by)
    cells = rows.groupby([subject, label, by], observed=True)[value].mean().unstack(by)
    cells = cells[shared_labels(cells.index)].reindex(columns=levels)
    if center:
        if not cells.index.get_level_values(subject).has_duplicates:
            raise ValueError("center=True would leave no variance: each subject has one label.")
        size = cells.abs().max()
        by_subject = cells.groupby(level=subject, observed=True)
        # A lone value would become 0, and a rounding error would pass for variance.
        cells = (cells - by_subject.transform("mean")).where(by_subject.transform("count") > 1)
        cells = cells.mask(cells.abs() < 1e-13 * size, 0.0)
    index = cells.index.remove_unused_levels()
    ratings = np.full((len(levels), *index.levshape), np.nan)
    ratings[:, *index.codes] = cells.to_numpy().T
    if np.isnan(plain_alpha(ratings)).all():
        raise ValueError(f"Alpha is undefined: {why_undefined(ratings[0], 'labels')}.")
    return levels, ratings


def _tested_alpha(
    levels: pd.Index,
    ratings: FloatArray,
    n_permutations: int,
    random_state: int | np.random.Generator | None,
) -> pd.DataFrame:
    check_integer("n_permutations", n_permutations)
    keys = np.random.default_rng(random_state).random((n_permutations, *ratings.shape[1:]))
    shuffles: dict[bytes, np.ndarray] = {}
    rows = []
    for table, alpha in zip(ratings, plain_alpha(ratings), strict=True):
        rated, deviations = centred(table)
        row = {"alpha": np.nan, "chance": np.nan, "p_value": np.nan}
        n_subjects, note = int(rated.any(axis=1).sum()), ""
        if np.isnan(alpha):
            note = why_undefined(table, "labels")
        elif n_subjects < MIN_SUBJECTS:
            note = f"fewer than {MIN_SUBJECTS} subjects"
        else:
            if rated.tobytes() not in shuffles:
                shuffles = {rated.tobytes(): _shuffles(rated > 0, keys)}
            shuffled = deviations.ravel()[shuffles[rated.tobytes()]]
            null = alpha_from_sums(rated.sum(0), shuffled.sum(1), (shuffled**2).sum(1))
            exceeding = (~(null < alpha - 1e-12)).sum()
            row = {
                "alpha": alpha,
                "chance": float(np.nanmean(null)),
                "p_value": (1 + exceeding) / (1 + n_permutations),
            }
        rows.append(row | {"n_subjects": n_subjects, "note": note})
    result = pd.DataFrame(rows, index=levels).reset_index()
    result.insert(4, "p_fdr", false_discovery(result["p_value"]))
    return result


def _shuffles(rated: np.ndarray, keys: FloatArray) -> np.ndarray:
    """Flat indices that permute the rated cells within subjects, or else between them."""
    subjects = np.nonzero(rated)[0]
    within = subjects if (rated.sum(axis=1) > 1).any() else 0
    order = np.argsort(keys[:, rated] + within, axis=1)
    indices = np.tile(np.arange(rated.size).reshape(rated.shape), (len(keys), 1, 1))
    indices[:, rated] = np.flatnonzero(rated)[order]
    return indices


def _log_variance(ratings: FloatArray) -> FloatArray:
    """The variance of log(1 - alpha) and its degrees of freedom: (2, n_tables).

    Near alpha = 0 the jackknife alone can find almost no variance, because alpha is there a
    degenerate U-statistic. So alpha's variance under shuffled labels is added, in closed form.
    """
    rated, deviations = centred(ratings)
    per_subject = rated.sum(axis=2)
    present = per_subject > 0
    n = present.sum(axis=1)
    left_out = np.log1p(-weighted_alpha(ratings, 1 - np.eye(ratings.shape[1])))
    mean = (left_out * present).sum(axis=1, keepdims=True) / n[:, None]
    jackknife = (n - 1) / n * ((left_out - mean) ** 2 * present).sum(axis=1)

    total = (deviations**2).sum(axis=(1, 2))
    within = total - (deviations.sum(axis=2) ** 2 / np.maximum(per_subject, 1)).sum(axis=1)
    df_within = per_subject.sum(axis=1) - n
    noise = np.where(df_within > 0, within / df_within, total / (n - 1))
    shuffled = 2 * (rated.any(axis=1).sum(axis=1) - 1) * (noise / total * n / (n - 1)) ** 2
    return np.array([np.where(n >= MIN_SUBJECTS, jackknife + shuffled, np.nan), n - 1])


def _why_not_compared(main: FloatArray, control: FloatArray) -> str:
    for name, ratings in (("main", main), ("control", control)):
        if np.isnan(plain_alpha(ratings)):
            return f"{name} group: {why_undefined(ratings, 'labels')}"
    return "too few subjects, or no disagreement between them, to estimate the uncertainty"
