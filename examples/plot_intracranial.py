"""
Does a deep source show on the scalp?
=====================================

Tonoyan et al. (2017, *PLoS ONE*) recorded from a patient's amygdala and scalp at once. They asked
when the two entropies meet, when the phases lock, and what the amygdala's signal would look like
on the scalp.

The signals here are **simulated**. A deep source runs throughout, and from 50 s on it takes the
place of most of the mid-frontal cortex's own activity.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.signal import lfilter

from skentropy import Trials, stats, viz

sfreq, frontal = 128, ["F3", "Fz", "F4"]
time = np.arange(80 * sfreq) / sfreq
noise = np.random.default_rng(0).standard_normal((4, len(time)))
amygdala, *cortex = lfilter([4], [1, -0.9], noise)

takeover = np.clip((time - 45) / 5, 0, 1)
scalp = (2 - 1.7 * takeover) * np.array(cortex) + 0.95 * takeover * amygdala
recording = Trials([np.vstack([scalp, amygdala])], sfreq, [*frontal, "A1"])

# %%
# When do the entropies meet?
# ---------------------------
# A difference that is not significant may just be noisy. With ``margin``, the courses have merged
# only where the whole confidence interval lies within it.

courses = stats.entropy_time_course(recording, {"mid-frontal": frontal, "amygdala": ["A1"]})
intervals = stats.compare_time_courses(courses, margin=0.4)
print(intervals[["start", "stop", "difference", "p_value", "merged"]].round(3))

# %%
# When do the phases lock?
# ------------------------
# Surrogates with the same values and spectrum show how much locking chance gives.

locking = stats.phase_locking(scalp.mean(axis=0), amygdala, sfreq, n_surrogates=99)

# %%
# Where would the source show?
# ----------------------------
# A unit signal gives each electrode's gain. The default head is a sphere, and the default position
# the right amygdala. ``stats.project_grid`` does the like for a subdural grid.

figure, axes = plt.subplot_mosaic(
    [["entropy"] * 2 + ["locking"] * 2, ["x", "y", "z", "mixed"]],
    figsize=(10, 6.5),
    height_ratios=[3, 2],
    layout="constrained",
)
viz.plot_time_courses(courses, intervals=intervals, ax=axes["entropy"])
viz.plot_phase_locking(locking, ax=axes["locking"])

orientations = ["x", "y", "z", "mixed"]
gains = pd.DataFrame(
    {name: stats.project_deep_source([1], orientation=name).iloc[0] for name in orientations}
)
viz.plot_scalp_maps(
    gains.add_prefix("orientation "),
    ax=[axes[name] for name in orientations],
    diverging=True,
    label="µV per nA·m",
)
figure.suptitle("Simulated amygdala and scalp signals")
plt.show()
