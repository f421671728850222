"""What happens when an entropy has no value."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from inspect import currentframe

from .._exceptions import UndefinedEntropyWarning

ON_UNDEFINED = ("warn", "raise")
NO_MATCH = "no templates match"

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_silenced = ContextVar("silenced", default=False)


@contextmanager
def undefined_silenced() -> Iterator[None]:
    """Let measures return NaN without a word, for a caller that reports it itself.

    Unlike :func:`warnings.catch_warnings`, this is safe in threads.
    """
    token = _silenced.set(True)
    try:
        yield
    finally:
        _silenced.reset(token)


def is_silenced() -> bool:
    return _silenced.get()


def announce_undefined(message: str, on_undefined: str) -> None:
    """Raise, or warn at the first line outside this package."""
    if on_undefined == "raise":
        raise ValueError(message)
    frame, level = currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UndefinedEntropyWarning, stacklevel=level)
