"""What an evaluation returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._checks import check_choice
from ._metrics import class_scores


@dataclass(frozen=True, repr=False, eq=False)
class Evaluation:
    """The result of :func:`evaluate`. Printing it gives the scores and the verdicts.

    Attributes
    ----------
    scores : DataFrame
        A row for each protocol. ``accuracy`` and ``balanced_accuracy`` are fractions, pooled over
        the folds. Rows that are ``held_out`` also have 95% intervals (``ci_low``, ``ci_high``,
        ``balanced_ci_low``, ``balanced_ci_high``) and, given permutations, the accuracy's
        ``p_value``; elsewhere those are NaN. ``above_chance`` is True if the interval lies above
        the majority rate and, given 19 permutations or more, the p-value is at most 0.05. Then
        come ``n_folds`` and a ``description``.
    verdicts : list of str
        What the scores mean, in plain sentences.
    left_out : list of str
        What could not be done as asked, and why.
    predictions : DataFrame
        Every prediction: ``protocol``, ``fold``, ``row`` (its position in ``X``), ``label`` and
        ``predicted``.
    null_scores : DataFrame
        The accuracy under each permutation, with a column for each protocol that was tested.
    selected : DataFrame
        In how many folds of each protocol each feature was selected. Empty without a selector.
    features : DataFrame or None
        The table that the learning steps were given, or None if they were given signals.
    estimator : estimator
        A copy of the learning steps, fitted on all trials. It takes rows of ``features``.
    classes : list
        The classes, sorted.
    """

    scores: pd.DataFrame
    verdicts: list[str]
    left_out: list[str]
    predictions: pd.DataFrame
    null_scores: pd.DataFrame
    selected: pd.DataFrame
    features: pd.DataFrame | None
    estimator: Any
    classes: list[Any]

    def confusion(self, protocol: str = "stratified") -> pd.DataFrame:
        """Count a protocol's predictions: true classes in rows, predicted ones in columns."""
        check_choice("protocol", protocol, list(self.scores.index))
        rows = self.predictions[self.predictions["protocol"] == protocol]
        classes = pd.Index(self.classes)
        counts = np.zeros((len(classes), len(classes)), dtype=np.int64)
        cells = classes.get_indexer(rows["label"]), classes.get_indexer(rows["predicted"])
        np.add.at(counts, cells, 1)
        return pd.DataFrame(counts, classes.rename("label"), classes.rename("predicted"))

    def per_class(self, protocol: str = "stratified") -> pd.DataFrame:
        """Score each class against the rest.

        The columns are ``precision`` (NaN for a class that is never predicted), ``recall``,
        ``specificity``, ``f1``, ``one_vs_rest_accuracy`` and ``n_trials``.
        """
        return class_scores(self.confusion(protocol))

    def __repr__(self) -> str:
        lines = [f"{'protocol':<20}{'accuracy':>9}{'95% interval':>17}{'balanced':>10}{'p':>8}"]
        for row in self.scores.itertuples():
            interval = f"{row.ci_low:.1%} to {row.ci_high:.1%}" if row.held_out else ""
            p_value = "" if np.isnan(row.p_value) else f"{row.p_value:.2g}"
            lines.append(
                f"{row.Index:<20}{row.accuracy:>9.1%}{interval:>17}"
                f"{row.balanced_accuracy:>10.1%}{p_value:>8}".rstrip()
            )
        return "\n".join([*lines, "", *self.verdicts, *self.left_out])
