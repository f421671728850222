"""SAM 40."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..trials import Trials
from ._lazy import MICROVOLTS, LazySource
from ._montages import SAM40_CHANNELS

_FILE = re.compile(r"(Relax|Arithmetic|Stroop|Mirror_image)_sub_(\d+)_trial(\d+)\.mat")


class _Source(LazySource):
    def __init__(self, path: Path) -> None:
        self._path, self.origin, self.shape = path, path.name, (32, 3200)

    def read(self) -> FloatArray:
        from scipy.io import loadmat

        return np.ascontiguousarray(loadmat(self._path)["Clean_data"], dtype=np.float64)


def load_sam40(path: Any) -> Trials:
    """Load SAM 40."""
    found = sorted(
        (int(match[2]), match[1], int(match[3]), file)
        for file in Path(path).absolute().iterdir()
        if (match := _FILE.fullmatch(file.name))
    )
    metadata = pd.DataFrame([row[:3] for row in found], columns=["subject", "label", "repetition"])
    sources = [_Source(row[3]) for row in found]
    return Trials(sources, 128, SAM40_CHANNELS, metadata.assign(dataset="SAM 40"), MICROVOLTS)
