"""The estimators by the names that the command line and ``measure=`` know them by."""

from .. import features
from .._base import Feature

# Each estimator of signals goes by the prefix of its columns.
FEATURES: dict[str, type[Feature]] = {
    estimator._prefix: estimator
    for estimator in (getattr(features, name) for name in features.__all__)
    if estimator._input_ndims == (3,)
}
