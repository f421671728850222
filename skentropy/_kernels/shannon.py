"""Shannon's entropy of many distributions, with a logarithm of whole vectors.

A share is 2**e times a number between 1/√2 and √2. With s = (that − 1)/(that + 1), its logarithm is
twice atanh(s), whose series in s² < 0.03 reaches full precision in eleven terms.
"""

import math
from typing import Any

import numpy as np

from .._typing import FloatArray
from .jit import kernel
from .simd import convert, load, maximum, multiply_add, reinterpret, repeat, total

_WIDTH = 8
_SERIES = tuple(2 / math.log(2) / (2 * k + 1) for k in range(10, -1, -1))
_ROOT_HALF_BITS = int(np.float64(0.5**0.5).view(np.int64))


@kernel
def _times_own_log2(shares: Any) -> Any:
    bits = reinterpret(maximum(shares, 1e-300), np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    near_one = reinterpret(bits - (exponent << 52), np.float64)
    s = (near_one - 1.0) / (near_one + 1.0)
    value = multiply_add(s * s, _SERIES[0], _SERIES[1])
    for k in range(2, len(_SERIES)):
        value = multiply_add(value, s * s, _SERIES[k])
    return shares * multiply_add(value, s, convert(convert(exponent, np.int32), np.float64))


@kernel
def row_entropies(weights: FloatArray) -> FloatArray:
    """In bits, for rows of weights from zero up. NaN if a row has no weight, or NaN in it."""
    n_rows, length = weights.shape
    whole = length - length % _WIDTH
    entropies, tail = np.empty(n_rows), np.zeros(_WIDTH)
    for row in range(n_rows):
        own = weights[row]
        for index in range(whole, length):
            tail[index - whole] = own[index]
        sums = load(tail, 0, _WIDTH)
        for start in range(0, whole, _WIDTH):
            sums += load(own, start, _WIDTH)
        weight = repeat(total(sums), _WIDTH)
        sums = _times_own_log2(load(tail, 0, _WIDTH) / weight)
        for start in range(0, whole, _WIDTH):
            sums += _times_own_log2(load(own, start, _WIDTH) / weight)
        entropies[row] = 0.0 - total(sums)
    return entropies
