"""Pieces of messages."""

from collections.abc import Iterable


def listing(items: Iterable[object], limit: int = 8) -> str:
    """Join the first ``limit`` items with commas, and count the rest."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - limit} more" if len(words) > limit else ""
    return ", ".join(words[:limit]) + rest


def named(noun: str, items: Iterable[object], limit: int = 8) -> str:
    """``trial 4``, or ``trials 4, 9, 17``."""
    items = list(items)
    return f"{noun}{'' if len(items) == 1 else 's'} {listing(items, limit)}"
