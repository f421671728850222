"""Entropy measures as functions. Each works along the last axis, over any leading axes."""

from ._cross_sample import cross_sample_entropy, cross_sample_entropy_matrix
from ._distribution import distribution_entropy
from ._multivariate import multivariate_sample_entropy
from ._parzen import renyi_entropy, shannon_entropy
from ._sample import quadratic_sample_entropy, sample_entropy

__all__ = [
    "cross_sample_entropy",
    "cross_sample_entropy_matrix",
    "distribution_entropy",
    "multivariate_sample_entropy",
    "quadratic_sample_entropy",
    "renyi_entropy",
    "sample_entropy",
    "shannon_entropy",
]
