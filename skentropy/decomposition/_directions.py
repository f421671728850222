"""The unit vectors on which MEMD projects a signal."""

from functools import lru_cache
from itertools import count, islice
from math import isqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .._checks import check_choice, check_integer
from .._typing import FloatArray

_MOST_HAMMERSLEY_CHANNELS = 8


def make_directions(
    n_channels: int, n_directions: int | None, directions: str | ArrayLike
) -> FloatArray:
    """Check the two parameters, and return unit vectors of shape (n_directions, n_channels)."""
    if n_directions is not None:
        n_directions = check_integer("n_directions", n_directions)
    if not isinstance(directions, str):
        return _given(directions, n_channels, n_directions)
    check_choice("directions", directions, ("auto", "hammersley"))
    n_directions = n_directions or max(64, 2 * n_channels)
    if n_channels == 1:
        return np.ones((1, 1))
    if n_channels == 2:
        return _circle(n_directions)
    if directions == "hammersley" or n_channels <= _MOST_HAMMERSLEY_CHANNELS:
        return _hammersley(n_channels, n_directions).copy()
    return _tight_frame(n_channels, n_directions).copy()


def without_opposites(directions: FloatArray) -> FloatArray:
    """The first half, if the second is its negative: opposite directions share their envelopes."""
    half = len(directions) // 2
    return (
        directions[:half] if np.array_equal(directions[:half], -directions[half:]) else directions
    )


def _given(directions: ArrayLike, n_channels: int, n_directions: int | None) -> FloatArray:
    vectors = np.array(directions, dtype=np.float64, order="C")
    if vectors.ndim != 2 or vectors.shape[1] != n_channels or not len(vectors):
        raise ValueError(
            f"directions must have the shape (n_directions, {n_channels}), with a column for each "
            f"channel and noise channel, not {vectors.shape}."
        )
    if n_directions not in (None, len(vectors)):
        raise ValueError(
            f"n_directions={n_directions}, but directions has {len(vectors)} rows. "
            "Leave n_directions out."
        )
    norms = np.linalg.norm(vectors, axis=1)
    if len(bad := np.flatnonzero(~np.isfinite(norms) | (norms == 0))):
        raise ValueError(f"Row {bad[0]} of directions is zero or not finite.")
    return vectors / norms[:, None]


def _circle(n_directions: int) -> FloatArray:
    angles = 2 * np.pi * np.arange(1, n_directions + 1) / n_directions
    vectors = np.column_stack([np.cos(angles), np.sin(angles)])
    vectors[np.abs(vectors) < 1e-15] = 0
    if n_directions % 2 == 0:
        vectors[n_directions // 2 :] = -vectors[: n_directions // 2]
    return vectors


def _primes(n: int) -> list[int]:
    return list(islice((k for k in count(2) if all(k % d for d in range(2, isqrt(k) + 1))), n))


def _radical_inverse(n: int, base: int) -> FloatArray:
    """The digits of 1 to n, mirrored about the point."""
    rest, inverse, weight = np.arange(1, n + 1), np.zeros(n), 1.0
    while rest.any():
        rest, digit = np.divmod(rest, base)
        weight /= base
        inverse += weight * digit
    return inverse


@lru_cache(maxsize=8)
def _hammersley(n_channels: int, n_directions: int) -> FloatArray:
    """The set of Rehman and Mandic's routine."""
    ramp = (np.arange(1, n_directions + 1) + 0.5) / n_directions
    if n_channels == 3:
        height = np.minimum(2 * ramp - 1, 1)
        radius, angle = np.sqrt(1 - height**2), 2 * np.pi * _radical_inverse(n_directions, 2)
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
    inverses = [_radical_inverse(n_directions, base) for base in _primes(n_channels - 1)]
    points = 2 * np.column_stack([ramp, *inverses]) - 1
    points[:, -1] = np.abs(points[:, -1])
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@lru_cache(maxsize=8)
def _tight_frame(n_channels: int, n_directions: int) -> FloatArray:
    """Unit vectors that weigh every direction of the channel space alike.

    They start from a Weyl sequence, which needs no seed, and are whitened and normalised in turn.
    """
    squares = np.arange(1, n_directions + 1)[:, None] ** 2
    vectors = ndtri(np.clip(squares * np.sqrt(_primes(n_channels)) % 1, 1e-9, 1 - 1e-9))
    for _ in range(20):
        left, _, right = np.linalg.svd(vectors, full_matrices=False)
        vectors = left @ right
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors
