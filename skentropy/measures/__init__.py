"""Measures of entropy and complexity. Each works along the last axis, over any leading axes."""

from ._approximate import approximate_entropy
from ._cores import Core, core_of, core_parameters
from ._cross_sample import cross_sample_entropy, cross_sample_entropy_matrix, scored_pair_entropies
from ._distribution import distribution_entropy
from ._fluctuation import NO_FLUCTUATION, detrended_fluctuation
from ._fractal import (
    NO_EXTENT,
    PERIODIC,
    higuchi_fractal_dimension,
    katz_fractal_dimension,
    petrosian_fractal_dimension,
)
from ._fuzzy import fuzzy_entropy
from ._gaussian import COPIES, differential_entropy, mutual_information_matrix
from ._hjorth import STRAIGHT, hjorth_parameters
from ._lempel_ziv import lempel_ziv_complexity
from ._multiscale import (
    RATE_CHANGES,
    across_scales,
    across_stretches,
    check_scales,
    multiscale_entropy,
)
from ._multivariate import multivariate_sample_entropy, scored_joint_entropies
from ._pairs import in_pairs, pair_indices
from ._parzen import renyi_core, renyi_entropy, shannon_core, shannon_entropy
from ._patterns import dispersion_entropy, permutation_entropy
from ._sample import quadratic_sample_entropy, sample_entropy
from ._shared_counts import SHARED_M, NotCounted, sharing_counts
from ._spectra import LEAST_SAMPLES, band_area, check_band, power_spectrum
from ._spectral import spectral_entropy
from ._svd import svd_entropy
from ._templates import check_ddof
from ._undefined import NO_MATCH, ON_UNDEFINED, announce_undefined, undefined_silenced
from ._validation import TooShortError, check_signals

__all__ = [
    "approximate_entropy",
    "cross_sample_entropy",
    "cross_sample_entropy_matrix",
    "detrended_fluctuation",
    "differential_entropy",
    "dispersion_entropy",
    "distribution_entropy",
    "fuzzy_entropy",
    "higuchi_fractal_dimension",
    "hjorth_parameters",
    "katz_fractal_dimension",
    "lempel_ziv_complexity",
    "multiscale_entropy",
    "multivariate_sample_entropy",
    "mutual_information_matrix",
    "permutation_entropy",
    "petrosian_fractal_dimension",
    "quadratic_sample_entropy",
    "renyi_entropy",
    "sample_entropy",
    "shannon_entropy",
    "spectral_entropy",
    "svd_entropy",
]
