"""What every signal estimator shares: input handling, snippets, names, caching and threads."""

from ._cache import ProcessCache, TrialCache
from ._chains import (
    cache_key,
    fit_without_computing,
    in_sequence,
    is_deferred,
    is_per_trial,
    leaves,
    split_per_trial,
)
from ._channel_feature import ChannelFeature, checked_core
from ._estimator import TrialTransformer
from ._feature import Feature
from ._findings import Findings, describe_damage
from ._keys import UncacheableError, describe
from ._loop import Result, map_trials, share_out, try_to_store
from ._measuring import SHORTEST_STRETCH
from ._next_m import CountingFeature
from ._one_trial import announce_findings, transform_one, warn_of_long_work
from ._ordered import Call, in_order, return_as
from ._signal_step import SignalStep
from ._snippets import cut_snippets, floor_samples, snippet_starts
from ._warnings import merge

__all__ = ["ChannelFeature", "Feature"]
