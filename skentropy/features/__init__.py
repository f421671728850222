"""Estimators that turn signals into a table of features."""

__all__: list[str] = []
