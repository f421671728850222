"""Ratings that other people gave to the same stimuli: among themselves, and against entropy."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.exceptions import ConvergenceWarning

from ..._checks import check_integer
from ..._gathering import ignored_warnings
from ..._text import listing
from ..._typing import FloatArray
from .._docs import fill_doc
from .._layout import stimulus_means
from .._tables import (
    bonferroni,
    check_columns,
    check_numeric,
    is_constant,
    observations,
    shared_labels,
    warn,
)
from ._anova import FTest
from ._cells import first_coefficient_test
from ._stimuli import for_new_stimuli


def rating_contrasts(ratings: pd.DataFrame, *, label: str = "label") -> pd.DataFrame:
    """Test each pair of stimuli for a difference in their ratings, after a one-way ANOVA.

    The variance is pooled over all stimuli, and each rating counts as one independent rater's. If
    the same people rated every stimulus, :func:`label_contrasts` with ``value="rating"`` compares
    within them.

    Parameters
    ----------
    ratings : DataFrame
        The columns ``rating`` and the one named by ``label``, with a row per rating given. A
        column ``count`` turns the rows into a frequency table.
    label : str, default="label"
        The column that names the stimulus.

    Returns
    -------
    DataFrame
        A row for each pair (``first``, ``second``): the ``difference`` of their means with its 95%
        interval ``ci_low`` to ``ci_high``, ``statistic`` (t), ``df``, ``p_value``, and
        ``p_bonferroni``, which corrects it for all pairs. ``p_anova`` tests all stimuli at once.

    Examples
    --------
    >>> import pandas as pd
    >>> ratings = pd.DataFrame({"label": list("aaabbbccc"), "rating": [1, 2, 3, 2, 3, 4, 6, 7, 7]})
    >>> rating_contrasts(ratings).query("p_bonferroni < 0.05")[["first", "second"]]
      first second
    1     a      c
    2     b      c
    """
    counts = _counts(ratings, label)
    scores = counts.index.get_level_values("rating").to_numpy(dtype=float)
    codes, stimuli = pd.factorize(counts.index.get_level_values(label))
    sizes = np.bincount(codes, counts)
    means = np.bincount(codes, counts * scores) / sizes
    df = sizes.sum() - len(stimuli)
    if len(stimuli) < 2 or df < 1 or (counts % 1).any():
        raise ValueError(
            f"ratings needs whole counts, 2 values of {label} or more, and several ratings of each."
        )
    variance = counts.to_numpy() @ (scores - means[codes]) ** 2 / df
    if variance <= 1e-24 * (scores**2).max():
        raise ValueError("The ratings have no variance within any stimulus to test against.")
    first, second = np.array(list(combinations(range(len(stimuli)), 2))).T
    difference = means[first] - means[second]
    error = np.sqrt(variance * (1 / sizes[first] + 1 / sizes[second]))
    margin = error * stats.t.isf(0.025, df)
    p_values = pd.Series(2 * stats.t.sf(abs(difference) / error, df))
    between = sizes @ (means - np.average(means, weights=sizes)) ** 2 / (len(stimuli) - 1)
    return pd.DataFrame(
        {
            "first": stimuli[first],
            "second": stimuli[second],
            "difference": difference,
            "ci_low": difference - margin,
            "ci_high": difference + margin,
            "statistic": difference / error,
            "df": int(df),
            "p_value": p_values,
            "p_bonferroni": bonferroni(p_values),
            "p_anova": stats.f.sf(between / variance, len(stimuli) - 1, df),
        }
    )


@fill_doc
def rating_association(
    table: pd.DataFrame,
    ratings: pd.DataFrame,
    *,
    cimf: int = 6,
    n_imputations: int = 10,
    random_state: int | np.random.Generator | None = 0,
    value: str = "entropy",
    label: str = "label",
    subject: str = "subject",
) -> pd.DataFrame:
    """Regress entropy on a rating that is known only as a distribution per stimulus.

    Both methods fit generalised estimating equations (GEE) with an exchangeable correlation
    within subjects. Their ``p_value`` speaks of these stimuli only: anything else that differs
    between the stimuli can pass for an effect of the rating. ``p_by_stimulus`` allows for that.

    Parameters
    ----------
    table : DataFrame
        Tidy. Its label names the stimulus. Rows of one subject and label are averaged.
    ratings : DataFrame
        The columns ``rating`` and the one named by ``label``, with a row per rating given. A
        column ``count`` turns the rows into a frequency table.
    {cimf}
    n_imputations : int, default=10
        Ratings drawn for each subject and stimulus.
    random_state : int, Generator or None, default=0
        Seeds the draws.
    {columns}

    Returns
    -------
    DataFrame
        A row per ``method``, with ``slope``, ``standard_error``, the 95% interval ``ci_low`` to
        ``ci_high``, ``df``, ``p_value``, ``converged``, ``note`` and ``p_by_stimulus`` (a
        quasi-F test, for the mean ratings of 3 stimuli or more).

        - ``"mean_rating"`` regresses on each stimulus's mean rating. Its slope is unbiased and
          its test holds its level.
        - ``"imputation"`` follows Tonoyan et al. (2016): draw ratings, fit each set, and pool by
          Rubin's rules. The draws know nothing of the entropy, so the slope shrinks towards zero
          and the test misses real effects.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> ratings = pd.DataFrame({"label": list("aabbcc"), "rating": [1, 3, 3, 5, 5, 7]})
    >>> table = pd.DataFrame({"subject": np.arange(60) // 3, "label": list("abc") * 20})
    >>> table["entropy"] = np.tile([1, 2, 3], 20) + np.random.default_rng(0).normal(0, 0.1, 60)
    >>> rating_association(table, ratings)[["method", "slope"]].round(1)
            method  slope
    0  mean_rating    0.5
    1   imputation    0.3
    """
    check_integer("n_imputations", n_imputations, 2)
    defined = observations(table, value, [subject, label], cimf=cimf)
    means = defined.groupby([subject, label], observed=True)[value].mean()
    means = means[shared_labels(means.index)]
    subjects = pd.factorize(means.index.get_level_values(subject))[0]
    codes, stimuli = pd.factorize(means.index.get_level_values(label))
    distributions = _distributions(ratings, stimuli, label)

    response = means.to_numpy()
    mean_ratings = np.array([scores @ shares for scores, shares in distributions])
    expected = mean_ratings[codes]
    if is_constant(expected):
        raise ValueError("The ratings have no variance between stimuli: their means are equal.")
    repeated = len(response) > subjects.max() + 2
    blocks = np.eye(subjects.max() + 1)[subjects] if repeated else np.ones((len(response), 1))
    design = np.column_stack([blocks, expected])
    if np.abs(response - design @ np.linalg.lstsq(design, response)[0]).max() <= (
        1e-11 * np.abs(response).max()
    ):
        raise ValueError(f"Column {value!r} has no variance left to test the rating against.")

    rng = np.random.default_rng(random_state)
    imputed = np.empty((n_imputations, len(response)))
    for code, (scores, shares) in enumerate(distributions):
        imputed[:, codes == code] = rng.choice(scores, imputed[:, codes == code].shape, p=shares)
    slopes, variances = np.array([_gee(response, x, subjects, "robust") for x in imputed]).T

    df = subjects.max() + 1 - (1 if repeated else 2)
    rows = [
        _row("mean_rating", *_gee(response, expected, subjects, "bias_reduced"), df),
        _row("imputation", *rubins_rules(slopes, variances, df)),
    ]
    crossed = pd.DataFrame(response, [subjects, codes, codes])
    clips = stimulus_means(crossed).to_numpy()
    line = np.column_stack([stats.zscore(mean_ratings), np.ones(len(clips))])
    across = first_coefficient_test(clips, line, np.abs(response).max())
    tests = FTest(rows[0]["p_value"], 1, df), FTest(across["p_value"], 1, across["df_error"])
    return pd.DataFrame(rows).assign(p_by_stimulus=[for_new_stimuli(crossed, *tests), np.nan])


def rubins_rules(
    estimates: FloatArray, variances: FloatArray, df_complete: float
) -> tuple[float, float, float]:
    """The pooled estimate, its variance, and Barnard and Rubin's degrees of freedom."""
    m = len(estimates)
    between = (1 + 1 / m) * estimates.var(ddof=1)
    total = variances.mean() + between
    missing = between / total
    df_observed = (df_complete + 1) / (df_complete + 3) * df_complete * (1 - missing)
    return estimates.mean(), total, 1 / (missing**2 / (m - 1) + 1 / df_observed)


def _counts(ratings: pd.DataFrame, label: str) -> pd.Series:
    """How often each stimulus got each rating."""
    check_columns(ratings, [label, "rating"], "ratings")
    if "count" not in ratings:
        ratings = ratings.assign(count=1)
    check_columns(ratings, ["count"], "ratings")
    for column in ("rating", "count"):
        check_numeric(ratings, column)
    if (ratings["count"] < 0).any():
        raise ValueError("Column 'count' of ratings must not be negative.")
    return ratings[ratings["count"] > 0].groupby([label, "rating"], observed=True)["count"].sum()


def _distributions(
    ratings: pd.DataFrame, stimuli: pd.Index, label: str
) -> list[tuple[FloatArray, FloatArray]]:
    """Each stimulus's scores and their shares."""
    counts = _counts(ratings, label)
    if len(unrated := stimuli[~stimuli.isin(counts.index.get_level_values(label))]):
        raise ValueError(f"There are no ratings for {label} {listing(unrated)}. Add or drop it.")
    return [
        (count.index.to_numpy(dtype=float), count.to_numpy(dtype=float) / count.sum())
        for count in (counts.xs(stimulus, level=label) for stimulus in stimuli)
    ]


def _gee(
    response: FloatArray, rating: FloatArray, subjects: np.ndarray, covariance: str
) -> tuple[float, float]:
    """The slope and its variance, or NaN if the fit fails."""
    from statsmodels.genmod.cov_struct import Exchangeable, Independence
    from statsmodels.genmod.generalized_estimating_equations import GEE

    if is_constant(rating):
        return np.nan, np.nan
    # Standardised, because the test for convergence is absolute.
    design = np.column_stack([np.ones(len(rating)), stats.zscore(rating)])
    unit = response.std() / rating.std()
    structure = Exchangeable() if len(subjects) > subjects.max() + 3 else Independence()
    with ignored_warnings():
        try:
            model = GEE(stats.zscore(response), design, subjects, cov_struct=structure)
            result = model.fit(cov_type=covariance)
        except np.linalg.LinAlgError:
            return np.nan, np.nan
        if result is None or not (result.converged and result.bse[1] > 0):
            return np.nan, np.nan
        return unit * result.params[1], (unit * result.bse[1]) ** 2


def _row(method: str, slope: float, variance: float, df: float) -> dict[str, Any]:
    converged = bool(np.isfinite(slope))
    if not converged:
        warn(f"A GEE fit did not converge, so the {method} row is NaN.", ConvergenceWarning)
    error = np.sqrt(variance)
    margin = error * stats.t.isf(0.025, df)
    return {
        "method": method,
        "slope": slope,
        "standard_error": error,
        "ci_low": slope - margin,
        "ci_high": slope + margin,
        "df": df,
        "p_value": 2 * stats.t.sf(abs(slope) / error, df),
        "converged": converged,
        "note": "" if converged else "a GEE fit did not converge",
    }
