"""Warnings gathered in any thread or process, to be given once by the caller."""

import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias

from .._text import named

Caught: TypeAlias = tuple[type[Warning], str]

_caught: ContextVar[list[Caught] | None] = ContextVar("caught", default=None)


class _Diversion:
    """One ``catch_warnings`` for all threads, since overlapping ones undo each other."""

    def __init__(self) -> None:
        self._lock, self._n_users, self._undo = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._n_users:
                self._show_elsewhere = warnings.showwarning
                self._undo.enter_context(warnings.catch_warnings(action="always"))
                warnings.showwarning = self._show
            self._n_users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._n_users -= 1
            if not self._n_users:
                self._undo.close()

    def _show(self, message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        caught = _caught.get()
        if caught is None:
            self._show_elsewhere(message, category, *place, **more)
        else:
            caught.append((category, str(message)))


_diversion = _Diversion()


@contextmanager
def gathered_warnings() -> Iterator[list[Caught]]:
    """Put this thread's warnings in a list instead of showing them."""
    caught: list[Caught] = []
    token = _caught.set(caught)
    try:
        with _diversion:
            yield caught
    finally:
        _caught.reset(token)


def merge(by_trial: Iterable[tuple[int, Caught]]) -> list[Caught]:
    """One warning for each kind, where a kind is a category and the words before any number."""
    first: dict[Caught, str] = {}
    others: dict[Caught, dict[int, None]] = {}
    for number, (category, message) in by_trial:
        kind = category, re.split(r"\d", message, maxsplit=1)[0]
        if first.setdefault(kind, message) != message:
            others.setdefault(kind, {})[number] = None
    return [
        (kind[0], f"{text} Likewise in {named('trial', others[kind])}." if kind in others else text)
        for kind, text in first.items()
    ]
