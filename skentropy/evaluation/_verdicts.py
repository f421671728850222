"""The scores in plain sentences."""

from typing import Any

import pandas as pd

from ._metrics import LEVEL

_OPENINGS = {
    "by_subject": "On new subjects",
    "stratified": "On held-out trials",
    "by_subject_centered": "On new subjects, with each subject's features centred",
}


def can_reject(n_permutations: int) -> bool:
    """Whether so many permutations can give a significant p-value at all."""
    return 1 / (n_permutations + 1) <= LEVEL


def beats_chance(scores: pd.DataFrame, n_permutations: int) -> pd.Series:
    """Held-out rows whose interval clears the majority rate, and pass any permutation test."""
    clear = scores["ci_low"] > scores.loc["majority", "accuracy"]
    return clear & ~(scores["p_value"] > LEVEL) if can_reject(n_permutations) else clear


def write_verdicts(scores: pd.DataFrame, n_permutations: int, n_classes: int) -> list[str]:
    """The most demanding protocol first."""
    rows = {row.Index: row for row in scores.itertuples()}
    majority = rows["majority"].accuracy
    verdicts = []
    for protocol, opening in _OPENINGS.items():
        if protocol not in rows:
            continue
        if protocol == "stratified" and "by_subject" in rows:
            opening += " with subjects mixed across folds"
        sentence = f"{opening}, {_judge(rows[protocol], majority, n_permutations, n_classes)}"
        if protocol == "by_subject_centered":
            sentence += " Centring needs unlabelled trials of the new subject, of mixed classes."
        verdicts.append(sentence)
        if protocol == "stratified" and _falls(rows[protocol], rows.get("by_subject")):
            verdicts.append(
                f"Accuracy falls from {rows[protocol].accuracy:.1%} to "
                f"{rows['by_subject'].accuracy:.1%} on new subjects: do not expect the higher "
                "figure for people whom the model has not seen."
            )
    if "optimistic" in rows:
        verdicts.append(
            f"Reusing the features that any fold selected gives {rows['optimistic'].accuracy:.1%}. "
            "That figure is optimistic, because the test trials helped to choose the features."
        )
    if rows["training"].accuracy > rows["stratified"].ci_high:
        verdicts.append(
            f"The model scores {rows['training'].accuracy:.1%} on its own training trials, which "
            "says nothing about new ones."
        )
    return verdicts


def _judge(row: Any, majority: float, n_permutations: int, n_classes: int) -> str:
    tested = can_reject(n_permutations)
    p_value = f"; permutation p = {row.p_value:.2g}" if pd.notna(row.p_value) else ""
    figures = (
        f"accuracy is {row.accuracy:.1%} (95% interval {row.ci_low:.1%} to {row.ci_high:.1%}"
        f"{p_value})"
    )
    baseline = f"always naming the largest class gives {majority:.1%}"
    if row.above_chance:
        return f"{figures}. That is better than chance: {baseline}."
    if row.ci_low > majority:
        return f"{figures}. That is no better than chance: shuffled labels do as well too often."
    if tested and row.p_value <= LEVEL:
        sentence = f"{figures}. That beats shuffled labels, but is not clearly better than chance"
    else:
        sentence = f"{figures}. That is no better than chance"
    sentence += f": {baseline}."
    if row.balanced_ci_low > 1 / n_classes:
        sentence += (
            f" With the classes weighted equally it is {row.balanced_accuracy:.1%}, clearly above "
            f"the {1 / n_classes:.1%} of guessing."
        )
    return sentence


def _falls(stratified: Any, by_subject: Any) -> bool:
    if by_subject is None:
        return False
    drop = stratified.accuracy - by_subject.accuracy
    lost = stratified.above_chance and not by_subject.above_chance and drop > 0.02
    return bool(lost or stratified.accuracy > by_subject.ci_high or drop > 0.1)
