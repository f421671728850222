"""Warnings that users may want to filter."""


class UndefinedEntropyWarning(UserWarning):
    """An entropy has no value, because no templates match or the signal is flat."""
