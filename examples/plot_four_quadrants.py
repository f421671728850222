"""
Four quadrants of emotion, from pairs of channels
=================================================

García-Martínez et al. tell high and low arousal and valence apart by the cross-sample entropy
between channels, with forward selection and a support vector machine. The EEG here is simulated:
arousal acts on P3 and P4, and valence on F3 and F4. The accuracies say nothing about real brains.
"""

import matplotlib.pyplot as plt

from skentropy import ChannelSelector, viz
from skentropy.datasets import simulate_emotion_eeg
from skentropy.evaluation import evaluate
from skentropy.recipes import four_quadrant_pipeline
from skentropy.studies import four_quadrant_study

channels = ["Fp1", "Fp2", "F7", "F3", "F4", "F8", "T7", "Cz", "T8", "P3", "P4", "O1", "O2"]
trials = simulate_emotion_eeg(n_subjects=6, n_trials=16, task="four-quadrant", duration=10)
trials = ChannelSelector(channels).fit_transform(trials)

# %%
# The pipeline
# ------------
# It is a plain scikit-learn pipeline, so ``cross_val_score`` takes it. ``evaluate`` also computes
# the entropies only once, and keeps the subjects whole in the selector's inner folds.

pipeline = four_quadrant_pipeline(duration=10)
print(evaluate(pipeline, trials, "label", groups="subject", cv=5))

# %%
# The study
# ---------
# It adds the tests of each pair, the classes two by two, and the published protocol, whose row is
# called optimistic because it selects pairs across all folds. For DEAP, pass
# ``load_deap(folder, "four-quadrant")`` and keep the defaults.

study = four_quadrant_study(trials, duration=10, cv=5)
schemes = study.tables["binary_schemes"].xs("by_subject", level="protocol")
print(schemes[["positive", "negative", "sensitivity", "specificity", "accuracy"]].round(2))

# %%
# Arousal shows in the rows and columns of P3 and P4, and valence in those of F3 and F4.

figure, axes = plt.subplots(2, 2, figsize=(13, 9), layout="constrained")
figure.suptitle("Four quadrants in simulated EEG")
differences = study.tables["scheme_tests"]["difference"].unstack("scheme")
differences = differences.loc[study.features.columns, ["XAHV", "HAXV"]]
differences.columns = ["High − low arousal (XAHV)", "High − low valence (HAXV)"]
viz.plot_pair_matrices(
    differences, ax=axes[0], ch_names=channels, diverging=True, label="Cross-sample entropy"
)
viz.plot_confusion_matrix(
    study.evaluation.confusion("by_subject"), ax=axes[1, 0], title="On new subjects"
)
viz.plot_scores(study.tables["scores"], ax=axes[1, 1])
plt.show()
