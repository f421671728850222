"""Entropy measures as functions. Each works along the last axis, over any leading axes."""

from ._approximate import approximate_entropy
from ._cross_sample import cross_sample_entropy, cross_sample_entropy_matrix
from ._distribution import distribution_entropy
from ._fuzzy import fuzzy_entropy
from ._multiscale import multiscale_entropy
from ._multivariate import multivariate_sample_entropy
from ._parzen import renyi_entropy, shannon_entropy
from ._patterns import dispersion_entropy, permutation_entropy
from ._sample import quadratic_sample_entropy, sample_entropy
from ._spectral import spectral_entropy
from ._svd import svd_entropy

__all__ = [
    "approximate_entropy",
    "cross_sample_entropy",
    "cross_sample_entropy_matrix",
    "dispersion_entropy",
    "distribution_entropy",
    "fuzzy_entropy",
    "multiscale_entropy",
    "multivariate_sample_entropy",
    "permutation_entropy",
    "quadratic_sample_entropy",
    "renyi_entropy",
    "sample_entropy",
    "shannon_entropy",
    "spectral_entropy",
    "svd_entropy",
]
