"""
How each measure reacts to the snippet length
=============================================

The papers measure snippets of 100 ms, which is 12 samples. This example varies that length on
simulated EEG, and shows what it does to the curves of the three measures.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np

from skentropy import CIMFEntropy, UndefinedEntropyWarning
from skentropy.datasets import simulate_emotion_eeg
from skentropy.recipes import complexity_curve_pipeline

trials = simulate_emotion_eeg(n_subjects=4, n_trials=2, duration=20)

# %%
# The pipeline without its last step gives the modes, which serve every measure and length.

modes = complexity_curve_pipeline(duration=20, n_imfs=8)[:-1].fit_transform(trials)
lengths = [0.05, 0.1, 0.2, 0.5, 1, 2]
cimfs = np.arange(1, 9)

# %%
# A longer snippet takes in more of the slow modes' swing, so the kernel entropies rise, most of all
# at the later CIMFs. They are defined at every length.
#
# Sample entropy needs pairs of templates that match, and few short snippets have any (last panel).
# That is why ``CIMFEntropy`` pools the counts over snippets. Its values still depend on the length,
# so compare them only at the same one.

figure, axes = plt.subplots(2, 2, figsize=(9, 7), sharex=True, layout="constrained")
figure.suptitle("Snippet length and complexity curves, mean of 8 simulated trials")
names = {
    "renyi": "Rényi entropy (bits)",
    "shannon": "Shannon entropy (bits)",
    "sample": "Multivariate sample entropy (nats)",
}
for length, colour in zip(lengths, plt.cm.viridis(np.linspace(0, 0.9, len(lengths))), strict=True):
    style = {"color": colour, "marker": "o", "markersize": 4, "label": f"{length:g} s"}
    for ax, (measure, name) in zip(axes.flat, names.items(), strict=False):
        ax.plot(cimfs, CIMFEntropy(measure, length).fit_transform(modes).mean(axis=0), **style)
        ax.set_ylabel(name)
    with warnings.catch_warnings(action="ignore", category=UndefinedEntropyWarning):
        each = CIMFEntropy("sample", length).fit(modes).transform_snippets(modes)
    axes[1, 1].plot(cimfs, 100 * each.isna().mean(), **style)
axes[1, 1].set_ylabel("Snippets with no sample entropy (%)")
for ax in axes[1]:
    ax.set_xlabel("CIMF")
figure.legend(*axes[0, 0].get_legend_handles_labels(), title="Snippet", loc="outside right center")
plt.show()
