"""Entropy measures as functions. Each works along the last axis, over any leading axes."""

__all__: list[str] = []
