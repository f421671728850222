"""What the two classifiers share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from .._typing import FloatArray, IntArray


def read_training_data(classifier: Any, X: Any, y: Any) -> tuple[FloatArray, np.ndarray, IntArray]:
    """The checked table, the classes, and each trial's position in those."""
    X, y = validate_data(classifier, X, y, dtype=np.float64)
    check_classification_targets(y)
    classes, codes = np.unique(y, return_inverse=True)
    if len(classes) < 2:
        raise ValueError(f"y holds one class, {classes.tolist()[0]!r}. A classifier needs two.")
    return X, classes, codes


def read_table(classifier: Any, X: Any) -> FloatArray:
    """The checked table, for a classifier that is fitted."""
    check_is_fitted(classifier)
    return validate_data(classifier, X, dtype=np.float64, reset=False)


def name_features(classifier: Any, given: Sequence[str] | None) -> list[str]:
    """The given names, those of the table at ``fit``, or x0, x1, ..."""
    check_is_fitted(classifier)
    default = [f"x{column}" for column in range(classifier.n_features_in_)]
    names = getattr(classifier, "feature_names_in_", default) if given is None else given
    if len(names) != len(default):
        raise ValueError(f"feature_names has {len(names)} names for {len(default)} features.")
    return [str(name) for name in names]
