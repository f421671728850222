"""Warnings gathered or ignored in one thread, while other threads go on as they were.

``warnings.catch_warnings`` saves and restores what all threads share. Two that overlap leave one's
settings behind, which can silence every later warning. So work that may run in a thread uses these
instead. They add two filters and a hook, which do nothing in a thread that has not asked.
"""

import re
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from . import _messages

_NOTHING, _EVERYTHING = re.compile("(?!)"), re.compile("")
_MESSENGERS = {warnings.catch_warnings.__enter__.__code__.co_filename, _messages.__file__}


class Caught(NamedTuple):
    """A warning, and the line of code that gave it."""

    warning: Warning
    line: tuple[str, int] = ("", 0)


class _ThreadPattern(threading.local):
    """A filter's pattern of messages, which each thread sets for itself.

    scikit-learn copies the filters to its workers, where this one matches nothing.
    """

    pattern = _NOTHING.pattern
    match: Any = _NOTHING.match
    caught: list[Caught] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return re.compile, (self.pattern,)

    @contextmanager
    def set_to(
        self, pattern: re.Pattern[str], caught: list[Caught] | None = None
    ) -> Iterator[None]:
        before = self.match, self.caught
        self.match, self.caught = pattern.match, caught
        try:
            yield
        finally:
            self.match, self.caught = before


_ignored, _gathered = _ThreadPattern(), _ThreadPattern()
_FILTERS = [("ignore", _ignored, Warning, None, 0), ("always", _gathered, Warning, None, 0)]


class _Listener:
    """Keeps the filters and the hook in place for as long as any thread needs them."""

    def __init__(self) -> None:
        self._lock, self._n_users = threading.RLock(), 0

    def __enter__(self) -> None:
        with self._lock:
            self._n_users += 1
            filters: Any = warnings.filters
            if filters[:2] != _FILTERS:
                filters[:] = _FILTERS + _others(filters)
            # So that what has been shown once is gathered all the same.
            warnings._filters_mutated()  # type: ignore[attr-defined]
            if not _is_hook(warnings.showwarning):
                warnings.showwarning = partial(_divert, warnings.showwarning)

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._n_users -= 1
            if not self._n_users:
                filters: Any = warnings.filters
                filters[:] = _others(filters)
                if _is_hook(hook := warnings.showwarning):
                    warnings.showwarning = hook.args[0]  # type: ignore[attr-defined]


def _others(filters: list[Any]) -> list[Any]:
    return [each for each in filters if each not in _FILTERS]


def _is_hook(show: Any) -> bool:
    return getattr(show, "func", None) is _divert


def _divert(show: Any, message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
    if _gathered.caught is None:
        show(message, category, *place, **more)
        return
    frame = sys._getframe(1)
    while frame.f_back and frame.f_code.co_filename in _MESSENGERS:
        frame = frame.f_back
    warning = message if isinstance(message, Warning) else category(message)
    _gathered.caught.append(Caught(warning, (frame.f_code.co_filename, frame.f_lineno)))


_listener = _Listener()


@contextmanager
def gathered_warnings() -> Iterator[list[Caught]]:
    """Put this thread's warnings in a list instead of showing them."""
    caught: list[Caught] = []
    with _listener, _ignored.set_to(_NOTHING), _gathered.set_to(_EVERYTHING, caught):
        yield caught


@contextmanager
def ignored_warnings(beginning: str = "") -> Iterator[None]:
    """Ignore this thread's warnings, or only those with this beginning."""
    with _listener, _ignored.set_to(re.compile(re.escape(beginning))):
        yield


@contextmanager
def around_threads() -> Iterator[None]:
    """Undo what others' ``catch_warnings`` leave behind when they overlap in our threads."""
    with _listener:
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        settings, is_abandoned = warnings.catch_warnings(), False
        settings.__enter__()
        try:
            yield
        except GeneratorExit:
            is_abandoned = True  # perhaps long ago, so that the saved settings are out of date
            raise
        finally:
            if not is_abandoned:
                settings.__exit__(None, None, None)
