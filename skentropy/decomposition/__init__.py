"""Multivariate empirical mode decomposition."""

from ._memd import memd
from ._transformer import MEMDTransformer

__all__ = ["MEMDTransformer", "memd"]
