"""An exponential of whole vectors, which numba's own is not."""

import math
from typing import Any

import numpy as np

from .jit import kernel
from .simd import minimum, multiply_add, reinterpret

# Adding this rounds to a whole number, and leaves it, with the exponent's bias, in the low bits.
_ROUNDER = 1.5 * 2.0**52 + 1023
# Taylor's series of 2**x, highest power first. On [-1/2, 1/2] its error is below 2e-16.
_SERIES = tuple(math.log(2) ** k / math.factorial(k) for k in range(12, -1, -1))


@kernel
def half_to_the(power: Any) -> Any:
    """``2 ** -power`` for a float64 vector of powers from 0 to inf, but at least ``2 ** -1000``."""
    power = minimum(power, 1000.0)
    rounded = _ROUNDER - power
    rest = (_ROUNDER - rounded) - power
    value = multiply_add(rest, _SERIES[0], _SERIES[1])
    for k in range(2, len(_SERIES)):
        value = multiply_add(value, rest, _SERIES[k])
    return value * reinterpret(reinterpret(rounded, np.int64) << 52, np.float64)
