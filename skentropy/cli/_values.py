"""The values that flags take. Each function reads one, or says what it must be."""

import ast
import math
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any

CLEANING_STEPS = ("interpolate", "eog", "ica")


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ArgumentTypeError(f"must be a number, not {text!r}")
    return value


def positive(text: str) -> float:
    value = number(text)
    if value <= 0:
        raise ArgumentTypeError(f"must be above zero, not {text}")
    return value


def whole(least: int, most: float = math.inf) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text) <= most):
            span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
            raise ArgumentTypeError(f"must be a whole number {span}, not {text!r}")
        return int(text)

    return read


def jobs(text: str) -> int:
    return -1 if text == "-1" else whole(1)(text)


def or_none(read: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda text: None if text.lower() == "none" else read(text)


def names(text: str) -> list[str]:
    items = [item.strip() for item in text.split(",") if item.strip()]
    if not items:
        raise ArgumentTypeError("must be one or more names with commas between them")
    repeated = [item for position, item in enumerate(items) if item in items[:position]]
    if repeated:
        raise ArgumentTypeError(f"lists {repeated[0]!r} more than once")
    return items


def reference(text: str) -> str | list[str]:
    return "average" if text.lower() == "average" else names(text)


def cleaning(text: str) -> list[str]:
    steps = names(text.lower())
    for step in steps:
        if step not in CLEANING_STEPS:
            raise ArgumentTypeError(f"{step!r} is none of {', '.join(CLEANING_STEPS)}")
    return steps


def setting(text: str) -> tuple[str, str, Any]:
    """``sampen.delay=2`` as the feature, the parameter and the value."""
    target, equals, value = text.partition("=")
    feature, dot, parameter = target.strip().partition(".")
    if not (equals and dot):
        raise ArgumentTypeError(f"must look like sampen.delay=2, not {text!r}")
    try:
        return feature, parameter, ast.literal_eval(value.strip())
    except (ValueError, SyntaxError):
        return feature, parameter, value.strip()
