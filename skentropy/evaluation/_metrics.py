"""Scores and their intervals, from predictions."""

import numpy as np
import pandas as pd
from scipy import stats

from .._typing import FloatArray, IntArray
from ._design import Design

LEVEL = 0.05


def score_predictions(design: Design, rows: IntArray, predicted: np.ndarray) -> dict[str, float]:
    """Accuracy and balanced accuracy over all the predictions, each with its 95% interval."""
    y = design.y[rows]
    hits = (predicted == design.classes[y]).astype(float)
    sizes = np.bincount(y)
    recalls = np.bincount(y, hits) / np.maximum(sizes, 1)
    scores: dict[str, float] = {}
    for prefix, weights, expected in (
        ("", np.full(len(y), 1 / len(y)), hits.mean()),
        ("balanced_", 1 / sizes[y] / np.count_nonzero(sizes), recalls[y]),
    ):
        score = float(recalls[sizes > 0].mean() if prefix else hits.mean())
        low, high = _interval(score, weights, weights * (hits - expected), design, rows)
        scores |= {f"{prefix}accuracy": score, f"{prefix}ci_low": low, f"{prefix}ci_high": high}
    return scores


def _interval(
    score: float, weights: FloatArray, residuals: FloatArray, design: Design, rows: IntArray
) -> tuple[float, float]:
    """Wilson's interval, for as many independent trials as the predictions are worth.

    All windows of a trial count as one trial. Where subjects differ by more than chance, the
    variance between them sets a smaller number, and their count gives the degrees of freedom.
    """
    n = 1 / (np.bincount(design.trials[rows], weights) ** 2).sum()
    quantile = stats.norm.isf(LEVEL / 2)
    if design.subjects is not None and (k := len(np.unique(design.subjects[rows]))) > 1:
        variance = (np.bincount(design.subjects[rows], residuals) ** 2).sum() * k / (k - 1)
        if variance > 1e-20:
            n_between = score * (1 - score) / variance
            n = min(n, n_between * (quantile / stats.t.isf(LEVEL / 2, k - 1)) ** 2)
    pull = quantile**2 / n
    half = np.sqrt(pull * score * (1 - score) + pull**2 / 4)
    low, high = (score + pull / 2 + np.array([-half, half])) / (1 + pull)
    return float(np.clip(low, 0, score)), float(np.clip(high, score, 1))


def class_scores(confusion: pd.DataFrame) -> pd.DataFrame:
    """Each class against the rest. The precision of a class that is never predicted is NaN."""
    counts = confusion.to_numpy()
    right = pd.Series(np.diag(counts), index=confusion.index.rename("class"))
    actual, predicted, n = counts.sum(axis=1), counts.sum(axis=0), counts.sum()
    rejected = n - actual - predicted + right
    return pd.DataFrame(
        {
            "precision": right / predicted,
            "recall": right / actual,
            "specificity": rejected / (n - actual),
            "f1": 2 * right / (actual + predicted),
            "one_vs_rest_accuracy": (right + rejected) / n,
            "n_trials": actual,
        }
    )
