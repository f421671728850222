"""Features of a study of any size, in bounded memory."""

from ._extract import extract

__all__ = ["extract"]
