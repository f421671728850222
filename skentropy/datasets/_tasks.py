"""The two ways in which the papers turn valence and arousal ratings into labels."""

from typing import Any, NamedTuple

import numpy as np

from .._checks import check_choice


class Region(NamedTuple):
    """A class's ratings. Bounds are included."""

    valence: tuple[float, float]
    arousal: tuple[float, float]


_LOW, _HIGH = (1.0, 4.0), (6.0, 9.0)
REGIONS = {
    "calm-distress": {
        "calm": Region(valence=(4.0, 6.0), arousal=(1.0, float(np.nextafter(4, 0)))),
        "distress": Region(valence=(1.0, 3.0), arousal=(5.0, 9.0)),
    },
    "four-quadrant": {
        "HAHV": Region(valence=_HIGH, arousal=_HIGH),
        "HALV": Region(valence=_LOW, arousal=_HIGH),
        "LAHV": Region(valence=_HIGH, arousal=_LOW),
        "LALV": Region(valence=_LOW, arousal=_LOW),
    },
}


def check_task(task: Any) -> None:
    check_choice("task", task, (None, *REGIONS))


def label_ratings(valence: Any, arousal: Any, task: str | None) -> np.ndarray:
    """Each trial's class, or None if it is in none. Without a task, the classes are quadrants."""
    valence, arousal = np.clip(valence, 1, 9), np.clip(arousal, 1, 9)
    labels = np.full(len(valence), None, dtype=object)
    for label, region in REGIONS[task or "four-quadrant"].items():
        inside = (region.valence[0] <= valence) & (valence <= region.valence[1])
        inside &= (region.arousal[0] <= arousal) & (arousal <= region.arousal[1])
        labels[inside] = label
    return labels
