"""The Gaussian kernel's matrix for one candidate feature, filled as its rows are needed."""

from typing import NamedTuple

import numpy as np

from .._typing import BoolArray
from .simd import load, minimum, multiply_add, reinterpret, store
from .smo import WIDTH, Singles, leaf

# The best polynomial for (2**x − 1) / x on [−1/2, 1/2], highest power first. 2**x is within 1e-7.
_SERIES = (0.00132647274, 0.00967151297, 0.0555073375, 0.240222421, 0.693146978)
# Adding this rounds to a whole number, and leaves it in the lowest bits.
_ROUNDER = 1.5 * 2**23
# Values stay above 2 ** -50, which keeps the solver clear of slow subnormal numbers.
_MOST_HALVINGS = 50
# Two vectors at a time hide the series' latency. Two classes make a row at least this long.
_WIDE = 2 * WIDTH


class Gram(NamedTuple):
    """exp(−γ (distances + the feature's squared differences)), to float32 precision."""

    matrix: Singles
    is_filled: BoolArray  # for each row
    distances: Singles
    feature: Singles
    gamma: float


@leaf
def fill_row(gram: Gram, i: int) -> None:
    matrix, is_filled, distances, feature, gamma = gram
    if is_filled[i]:
        return
    is_filled[i] = True
    size, own, rate = len(feature), feature[i], min(gamma / np.log(2.0), 1e30)
    farthest = _MOST_HALVINGS / rate
    for wanted in range(0, size, _WIDE):
        t = min(wanted, size - _WIDE)
        step = load(feature, t, _WIDE) - own
        square = minimum(multiply_add(step, step, load(distances, i * size + t, _WIDE)), farthest)
        whole = multiply_add(square, -rate, _ROUNDER)
        x = multiply_add(square, -rate, _ROUNDER - whole)
        series = multiply_add(x, _SERIES[0], _SERIES[1])
        series = multiply_add(multiply_add(series, x, _SERIES[2]), x, _SERIES[3])
        series = multiply_add(multiply_add(series, x, _SERIES[4]), x, 1.0)
        bits = reinterpret(series, np.int32) + (reinterpret(whole, np.int32) << 23)
        store(matrix, i * size + t, reinterpret(bits, np.float32))
