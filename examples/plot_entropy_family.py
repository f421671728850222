"""
What each entropy responds to
=============================

The measures disagree about what "irregular" means. Here each one watches a simulated 10 Hz rhythm
drown in noise, and multiscale entropy tells white from 1/f noise where one scale cannot.
"""

import matplotlib.pyplot as plt
import numpy as np

from skentropy import measures

rng = np.random.default_rng(0)

# %%
# From a rhythm to noise
# ----------------------
# Every function works along the last axis, so one call measures all 21 × 20 signals.

noise_share = np.linspace(0, 1, 21)[:, None, None]
rhythm = np.sqrt(2) * np.sin(2 * np.pi * 10.3 * np.arange(640) / 128)
signals = (1 - noise_share) * rhythm + noise_share * rng.standard_normal((21, 20, 640))

names = ["sample", "approximate", "fuzzy", "distribution", "permutation", "dispersion", "spectral"]
figure, axes = plt.subplots(2, 4, figsize=(10, 4.6), sharex=True, layout="constrained")
for ax, name in zip(axes.flat, [*names, "svd"], strict=True):
    values = getattr(measures, f"{name}_entropy")(signals)
    low, middle, high = np.percentile(values, [10, 50, 90], axis=1)
    ax.fill_between(noise_share.ravel(), low, high, alpha=0.3)
    ax.plot(noise_share.ravel(), middle)
    ax.set_title(f"{name}_entropy", fontsize="medium")
figure.supxlabel("Share of noise")
figure.suptitle("Simulated 5 s signals: median, and 10th to 90th percentile")

# %%
# Across scales
# -------------
# Averaging removes white noise, but 1/f noise has structure at every scale.

white = rng.standard_normal((20, 4096))
pink = np.fft.irfft(np.fft.rfft(white) / np.sqrt(np.arange(1, 2050)))

figure, ax = plt.subplots(figsize=(6, 3.6), layout="constrained")
for label, noise, marker in (("white noise", white, "o"), ("1/f noise", pink, "s")):
    curves = measures.multiscale_entropy(noise, scales=12, method="refined", r=0.15)
    ax.errorbar(range(1, 13), curves.mean(axis=0), curves.std(axis=0), marker=marker, label=label)
ax.set(xlabel="Scale", ylabel="Sample entropy (mean ± SD)", title="Simulated noise")
ax.legend()
plt.show()
