"""Steps that turn signals into signals, along the last axis."""

from ._channels import ChannelSelector, Rereferencer
from ._cropper import Cropper
from ._filters import BandpassFilter, Resampler
from ._standardizer import Standardizer

__all__ = [
    "BandpassFilter",
    "ChannelSelector",
    "Cropper",
    "Rereferencer",
    "Resampler",
    "Standardizer",
]
