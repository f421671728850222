"""Estimators that turn signals into a table of features."""

from ._cimf import CIMFEntropy
from ._cross_sample import CrossSampleEntropyMatrix
from ._distribution import DistributionEntropy
from ._multivariate import MultivariateSampleEntropy
from ._parzen import RenyiEntropy, ShannonEntropy
from ._sample import QuadraticSampleEntropy, SampleEntropy

__all__ = [
    "CIMFEntropy",
    "CrossSampleEntropyMatrix",
    "DistributionEntropy",
    "MultivariateSampleEntropy",
    "QuadraticSampleEntropy",
    "RenyiEntropy",
    "SampleEntropy",
    "ShannonEntropy",
]
