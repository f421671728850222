"""Statistical tests of entropy features and complexity curves, on tidy tables."""

from ._groups import compare_groups, count_significant

__all__ = ["compare_groups", "count_significant"]
