"""A study as one self-contained page, with its tables and figures as files."""

from ._write import write_report

__all__ = ["write_report"]
