"""
Modes, and their alignment across channels
==========================================

Three simulated channels share a 10 Hz rhythm. The first also has one at 32 Hz, and the last one at
3 Hz. MEMD puts a rhythm into the same mode in every channel that has it. Decomposing each channel
alone does not, so its modes cannot be compared across channels.
"""

import matplotlib.pyplot as plt
import numpy as np

from skentropy.decomposition import memd

sfreq = 256
time = np.arange(8 * sfreq) / sfreq
fast, alpha, slow = (np.sin(2 * np.pi * frequency * time) for frequency in (32, 10, 3))
signal = np.array([fast + alpha, alpha, alpha + slow])
titles = ["32 Hz + 10 Hz", "10 Hz", "10 Hz + 3 Hz"]

# %%
# ``memd`` returns the modes, fastest first, and then whatever is left. They sum to the signal.

together = memd(signal, n_imfs=3)
alone = [memd(channel, n_imfs=3) for channel in signal]
print(together.shape, np.allclose(together.sum(axis=0), signal))

# %%
# Follow the 10 Hz rhythm, in colour, from channel to channel. An empty panel has no such mode.

shown = (time >= 3) & (time < 4)
figure = plt.figure(figsize=(9, 7), layout="constrained")
methods = {"MEMD of all channels": together.swapaxes(0, 1), "EMD of each channel": alone}
for half, (method, channels) in zip(figure.subfigures(2), methods.items(), strict=True):
    half.suptitle(f"{method} (simulated)", fontweight="bold")
    axes = half.subplots(4, 3, sharex=True, sharey=True)
    for column, title, channel, modes in zip(axes.T, titles, signal, channels, strict=True):
        column[0].set_title(title, fontsize="medium")
        column[0].plot(time[shown], channel[shown], color="black", linewidth=1)
        rhythm = np.argmax(modes[:-1] @ alpha)
        for k, mode in enumerate(modes[:-1]):
            colour = "tab:orange" if k == rhythm else "tab:gray"
            column[k + 1].plot(time[shown], mode[shown], color=colour, linewidth=1)
        column[-1].set_xlabel("Time (s)")
    for ax, name in zip(axes[:, 0], ["Signal", "Mode 1", "Mode 2", "Mode 3"], strict=True):
        ax.set_ylabel(name, rotation=0, ha="right", va="center")
plt.show()
