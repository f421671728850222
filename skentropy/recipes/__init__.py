"""The papers' methods as plain scikit-learn pipelines, with their settings as defaults."""

from ._classifiers import calm_distress_pipeline, four_quadrant_pipeline
from ._curves import complexity_curve_pipeline, complexity_curves

__all__ = [
    "calm_distress_pipeline",
    "complexity_curve_pipeline",
    "complexity_curves",
    "four_quadrant_pipeline",
]
