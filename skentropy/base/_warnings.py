"""Warnings gathered in any thread or process, to be given once by the caller."""

from collections.abc import Iterable
from typing import Any

from .._gathering import Caught
from .._messages import Message, message_of
from .._text import named


def merge(by_trial: Iterable[tuple[int, Caught]]) -> list[Warning]:
    """One warning for each line of code that gave any, from pairs of a trial's number and one."""
    first: dict[Any, Warning] = {}
    others: dict[Any, dict[int, None]] = {}
    for number, (warning, line) in by_trial:
        kind = type(warning), line
        if str(first.setdefault(kind, warning)) != str(warning):
            others.setdefault(kind, {})[number] = None
    for kind, numbers in others.items():
        ending = f" Likewise in {named('trial', numbers)}."
        first[kind].args = (Message(message_of(first[kind]), ending),)
    return list(first.values())
