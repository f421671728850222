"""
Complexity curves with three measures
=====================================

Tonoyan et al. decompose F3 and F4 together, add the modes up from the fastest, and plot the entropy
of each sum (CIMF). Here the EEG is simulated: distress has more activity above 13 Hz than calm.
"""

import tempfile

import matplotlib.pyplot as plt

from skentropy.datasets import simulate_emotion_eeg
from skentropy.recipes import complexity_curves
from skentropy.viz import plot_complexity_curves

trials = simulate_emotion_eeg(n_subjects=8, n_trials=4, effect_size=2, duration=20)

# %%
# With ``memory``, the three measures share one decomposition of each trial.

measures = {
    "renyi": "Rényi entropy (bits)",
    "shannon": "Shannon entropy (bits)",
    "sample": "Multivariate sample entropy (nats)",
}
with tempfile.TemporaryDirectory() as cache:
    curves = {
        measure: complexity_curves(trials, measure=measure, duration=20, n_imfs=8, memory=cache)
        for measure in measures
    }
print(curves["renyi"].head())

# %%
# The two kernel entropies follow the amplitude within a snippet, so they rise as modes are added,
# until these are too slow to move in 100 ms. Sample entropy is taken on z-scores, so it ignores the
# amplitude, and here it ranks the classes the other way round. Each curve ends near the entropy of
# the undecomposed signal.

figure, axes = plt.subplots(1, 3, figsize=(12, 4), layout="constrained")
figure.suptitle("Complexity curves of simulated EEG")
for ax, (measure, name) in zip(axes, measures.items(), strict=True):
    plot_complexity_curves(curves[measure], ax=ax, ylabel=name)
plt.show()
