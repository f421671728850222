"""
Which electrodes tell the labels apart
======================================

Tonoyan et al. (2017, *PLoS ONE*) ask how well subjects agree on the entropy that each label brings,
by Krippendorff's alpha, and then add electrodes one by one until the agreement falls.

The EEG here is **simulated**, with an effect planted at F3, F4, P3 and P4. The effect lies above
13 Hz, so we score the second CIMF, where the paper scores the sixth.
"""

import matplotlib.pyplot as plt
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skentropy import ChannelSelector, SampleEntropy, stats, viz
from skentropy.datasets import simulate_emotion_eeg
from skentropy.recipes import complexity_curves

cap = ["Fp1", "Fp2", "F3", "Fz", "F4", "T7", "Cz", "T8", "P3", "P4", "O1", "O2"]
study = simulate_emotion_eeg(n_subjects=10, n_trials=4, effect_size=2, duration=3)
trials = ChannelSelector(cap).fit_transform(study)

# %%
# Alpha per electrode
# -------------------
# Subjects differ in their overall level, which would count as disagreement. ``center=True``
# removes each subject's own mean. The p-values come from shuffling labels within subjects.

curves = complexity_curves(trials, channels=None, duration=None, n_imfs=2, per_channel=True)
alphas = stats.alpha_by_channel(curves, cimf=2, center=True).set_index("channel")
print(alphas[["alpha", "chance", "p_fdr"]].round(3))

# %%
# The search
# ----------
# Each subset is decomposed afresh. The path's alphas are optimistic, since these same trials
# chose the subsets.

search = stats.GreedyElectrodeSelector(max_channels=6, cimf=2, center=True, duration=None)
search.fit(trials)

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
viz.plot_scalp_map(
    alphas["alpha"],
    ax=left,
    highlight=alphas.index[alphas["p_fdr"] < 0.05],
    show_names=True,
    label="Krippendorff's alpha",
)
viz.plot_search_path(search.path_, ax=right)
figure.suptitle("Simulated EEG, with an effect at F3, F4, P3 and P4")
plt.show()

# %%
# In a pipeline
# -------------
# As a step of a pipeline the search sees the training subjects only, so this score is honest.
# With ``memory=`` the folds would share their decompositions.

search.set_params(max_channels=3)
pipeline = make_pipeline(search, SampleEntropy(), StandardScaler(), LogisticRegression())
labels, subjects = trials.metadata["label"], trials.metadata["subject"]
scores = cross_val_score(pipeline, trials, labels, groups=subjects, cv=GroupKFold(2))
print(f"Accuracy on new simulated subjects: {scores.mean():.0%}")
