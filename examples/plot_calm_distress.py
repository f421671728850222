"""
Calm or distress, from the entropy of each channel
==================================================

The classifier of García-Martínez et al. (2016, *Entropy*), first as a plain scikit-learn pipeline
and then as the whole study. The EEG is simulated, with an effect planted at F3, F4, P3 and P4, so
the accuracies say nothing about real brains.
"""

import matplotlib.pyplot as plt
from sklearn.model_selection import GroupKFold, cross_val_score

from skentropy import viz
from skentropy.datasets import simulate_emotion_eeg
from skentropy.recipes import calm_distress_pipeline
from skentropy.studies import calm_distress_study

trials = simulate_emotion_eeg(n_subjects=6, n_trials=16, duration=5, effect_size=1.5)
labels, subjects = trials.metadata["label"], trials.metadata["subject"]

# %%
# The pipeline
# ------------
# Sample, quadratic and distribution entropy go into a small tree. With folds by subject, the score
# is for people whom the tree has not seen.

pipeline = calm_distress_pipeline(duration=5)
scores = cross_val_score(pipeline, trials, labels, groups=subjects, cv=GroupKFold(3))
print(f"Accuracy on new simulated subjects: {scores.mean():.0%}")

# %%
# The study
# ---------
# One call makes every table of the paper. For DEAP, pass ``load_deap(folder, "calm-distress")``
# and keep the defaults.

study = calm_distress_study(trials, duration=5, cv=5, n_permutations=19)
print(study)

# %%
# The tests find the planted channels, and the tree asks about them.

tests = study.tables["channel_tests"].query("measure == 'qse' and r == 0.25").set_index("channel")
found = tests.index[tests["p_fdr"] < 0.05]

figure, axes = plt.subplots(2, 2, figsize=(13, 8), width_ratios=(3, 2), layout="constrained")
figure.suptitle("Calm and distress in simulated EEG")
viz.plot_scalp_map(
    tests["mean_distress"] - tests["mean_calm"],
    ax=axes[0, 0],
    diverging=True,
    highlight=found,
    label="Distress − calm",
    title="Quadratic sample entropy",
)
viz.plot_boxes(study.features["qse_" + found], labels, ax=axes[0, 1], ylabel="Entropy")
viz.plot_tree(study.models["all_measures_tree"], ax=axes[1, 0])
viz.plot_scores(study.tables["scores"], ax=axes[1, 1])
plt.show()

# %%
# The fuzzy rules read as sentences.

print("\n".join(study.tables["fuzzy_rules"].loc["qse_fuzzy", "rule"]))
