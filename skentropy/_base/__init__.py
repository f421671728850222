"""What every signal estimator shares: input handling, snippets, names, caching and threads."""

from .chains import fit_without_computing, is_per_trial, split_per_trial
from .estimator import TrialTransformer
from .feature import ChannelFeature, Feature
from .signal_step import SignalStep

__all__ = [
    "ChannelFeature",
    "Feature",
    "SignalStep",
    "TrialTransformer",
    "fit_without_computing",
    "is_per_trial",
    "split_per_trial",
]
