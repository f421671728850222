"""Checks and corrections shared by the statistical tests."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._checks import check_number
from .._typing import FloatArray


def check_probability(name: str, value: Any) -> float:
    """Return ``value`` as a float strictly between 0 and 1."""
    if not 0 < check_number(name, value) < 1:
        raise ValueError(f"{name} must lie between 0 and 1, not {value!r}.")
    return float(value)


def is_constant(values: ArrayLike) -> bool:
    """Whether the values differ by no more than rounding."""
    array = np.asarray(values, dtype=float)
    return array.size == 0 or bool(np.ptp(array) <= 1e-12 * np.abs(array).max())


def false_discovery(p_values: ArrayLike) -> FloatArray:
    """Benjamini-Hochberg adjusted p-values. A NaN stays NaN and does not count as a test."""
    adjusted = np.array(p_values, dtype=float)
    tested = ~np.isnan(adjusted)
    if tested.any():
        adjusted[tested] = stats.false_discovery_control(adjusted[tested])
    return adjusted
