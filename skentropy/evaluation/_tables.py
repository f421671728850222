"""The folds' results as tables."""

import numpy as np
import pandas as pd

from ._design import Design
from ._folding import FoldResult
from ._metrics import score_predictions
from ._verdicts import beats_chance

# In the order of the table's rows.
_DESCRIPTIONS = {
    "stratified": "Held-out trials, in stratified folds",
    "by_subject": "Held-out subjects",
    "by_subject_centered": "Held-out subjects, each centred on their own unlabelled trials",
    "optimistic": "Optimistic: features selected across all folds, test trials included",
    "training": "The training trials themselves: no estimate of new ones",
    "majority": "Always naming the largest class",
}
HELD_OUT = ("stratified", "by_subject", "by_subject_centered")
_INTERVALS = ["ci_low", "ci_high", "balanced_ci_low", "balanced_ci_high"]


def prediction_table(results: dict[str, list[FoldResult]], design: Design) -> pd.DataFrame:
    """A row for each prediction of each protocol, the majority's included."""
    labels, largest = design.labels, design.classes[np.bincount(design.y).argmax()]
    made = {protocol: [fold[:2] for fold in folds] for protocol, folds in results.items()}
    made["majority"] = [(np.arange(len(labels)), np.full(len(labels), largest, labels.dtype))]
    parts = [
        (np.full(len(rows), protocol), np.full(len(rows), fold), rows, labels[rows], predicted)
        for protocol in _DESCRIPTIONS
        for fold, (rows, predicted) in enumerate(made.get(protocol, []))
    ]
    columns = map(np.concatenate, zip(*parts, strict=True))
    names = ("protocol", "fold", "row", "label", "predicted")
    return pd.DataFrame(dict(zip(names, columns, strict=True)))


def score_table(
    predictions: pd.DataFrame, design: Design, null_scores: pd.DataFrame, own_protocol: str | None
) -> pd.DataFrame:
    """A row for each protocol. Those with a column in ``null_scores`` get a p-value."""
    rows = {}
    for protocol, own in predictions.groupby("protocol", sort=False):
        scores = score_predictions(design, own["row"].to_numpy(), own["predicted"].to_numpy())
        held_out, p_value = protocol in HELD_OUT, np.nan
        if not held_out:
            scores |= dict.fromkeys(_INTERVALS, np.nan)
        elif protocol in null_scores and len(null_scores):
            as_good = (null_scores[protocol] >= scores["accuracy"] - 1e-12).sum()
            p_value = (as_good + 1) / (len(null_scores) + 1)
        given = protocol == own_protocol == "stratified"
        rows[protocol] = scores | {
            "p_value": p_value,
            "above_chance": False,
            "held_out": held_out,
            "n_folds": own["fold"].nunique() if held_out or protocol == "optimistic" else 0,
            "description": "Held-out trials, in the given folds"
            if given
            else _DESCRIPTIONS[protocol],
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("protocol")
    return table.assign(above_chance=beats_chance(table, len(null_scores)))
