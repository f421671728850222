"""Feature selection on tables of entropies."""

from ._forward import SVCForwardSelector

__all__ = ["SVCForwardSelector"]
