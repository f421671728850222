"""
How a leak makes 90% out of noise
=================================

In this simulated EEG the labels have no effect at all, so only luck can beat 50%. Three common
mistakes each report far more. ``evaluate`` makes none of them.
"""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skentropy import CrossSampleEntropyMatrix, QuadraticSampleEntropy, SVCForwardSelector
from skentropy.datasets import simulate_emotion_eeg
from skentropy.evaluation import evaluate, make_windows

trials = simulate_emotion_eeg(n_subjects=4, n_trials=10, effect_size=0)
labels = trials.metadata["label"]
folds = StratifiedKFold(5, shuffle=True, random_state=0)
results = {}

# %%
# Windows of one trial on both sides
# ----------------------------------
# Windows of a trial are alike. If folds are drawn over windows, a classifier only has to find the
# test window's siblings. ``make_windows`` records the trial, and ``evaluate`` keeps it whole.

windows = make_windows(trials, 2)
model = make_pipeline(StandardScaler(), KNeighborsClassifier(3))
honest = evaluate(make_pipeline(QuadraticSampleEntropy(), model), windows, "label", cv=5)
leaky = cross_val_score(model, honest.features, windows.metadata["label"], cv=folds).mean()
results["Folds over\nwindows"] = leaky, honest

# %%
# Selecting before the folds
# --------------------------
# Among 496 pairs of channels, a few fit any 40 labels. If they are chosen on all trials, the test
# trials have had their say. Inside the pipeline, the selector sees training trials only.

pairs = CrossSampleEntropyMatrix(snippet_length=5).fit_transform(trials)
chosen = SVCForwardSelector(cv=folds).fit_transform(pairs, labels)
leaky = cross_val_score(SVC(), chosen, labels, cv=folds).mean()
honest = evaluate(make_pipeline(SVCForwardSelector(), SVC()), pairs, labels, cv=5)
results["Selecting before\nthe folds"] = leaky, honest

# %%
# Scoring the training trials
# ---------------------------
# With many features, a narrow Gaussian kernel can learn the trials by heart.

honest = evaluate(SVC(gamma=1 / 0.35**2), pairs, labels, cv=5)
results["Scoring the\ntraining trials"] = honest.scores.loc["training", "accuracy"], honest
print(honest)

# %%
# Side by side
# ------------

rows = [result.scores.loc["stratified"] for _, result in results.values()]
accuracy, low, high = (
    100 * np.array([row[["accuracy", "ci_low", "ci_high"]] for row in rows], float).T
)
x = np.arange(len(results))

figure, ax = plt.subplots(figsize=(7, 4.5), layout="constrained")
leaks = ax.bar(x - 0.2, [100 * leak for leak, _ in results.values()], 0.38, color="#E69F00")
fair = ax.bar(x + 0.2, accuracy, 0.38, yerr=(accuracy - low, high - accuracy), color="#56B4E9")
for bars in (leaks, fair):
    ax.bar_label(bars, fmt="%.0f%%", padding=2)
chance = ax.axhline(50, color="0.3", linestyle="--", linewidth=1)
ax.set(xticks=x, xticklabels=list(results), ylim=(0, 108), ylabel="Accuracy (%)")
ax.set_title("Simulated EEG whose labels mean nothing")
figure.legend(
    [leaks, fair, chance],
    ["With the leak", "evaluate, with its 95% interval", "Chance"],
    loc="outside lower center",
    ncols=3,
    frameon=False,
)
plt.show()
