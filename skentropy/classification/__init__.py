"""The simple classifiers of the calm/distress study, whose decisions can be read."""

from ._fuzzy import FuzzyRuleClassifier
from ._threshold import ThresholdClassifier

__all__ = ["FuzzyRuleClassifier", "ThresholdClassifier"]
