"""The inner form of a measure, on which snippet pooling and multiscale entropy are built.

A core takes its public function's parameters, checks them, and returns NaN without a warning. It
has two more. With ``pool``, the signals along the first axis give one value together, from their
summed counts. ``reference`` holds the signals whose mean and SD set the tolerance, if not ``x``.
"""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np

from .._typing import FloatArray
from ._undefined import undefined_silenced

Function = TypeVar("Function", bound=Callable[..., Any])


class Core(Protocol):
    def __call__(
        self, x: Any, /, *, pool: bool = False, reference: FloatArray | None = None
    ) -> FloatArray: ...


_CORES: dict[Callable[..., Any], tuple[Callable[..., FloatArray], dict[str, Any]]] = {}


def has_core(core: Callable[..., FloatArray]) -> Callable[[Function], Function]:
    """Declare the core of the decorated public function."""

    def declare(function: Function) -> Function:
        parameters = list(inspect.signature(function).parameters.values())[1:]
        _CORES[function] = core, {p.name: p.default for p in parameters if p.name != "on_undefined"}
        return function

    return declare


def core_parameters(function: Callable[..., Any]) -> list[str]:
    return list(_CORES[function][1])


def core_of(function: Callable[..., Any], **parameters: Any) -> Core:
    """The core of any function along the last axis, with its parameters bound."""
    if isinstance(function, partial) and not function.args:
        return core_of(function.func, **{**function.keywords, **parameters})
    if function not in _CORES:
        return partial(_call_plainly, partial(function, **parameters))
    core, defaults = _CORES[function]
    if not parameters.keys() <= defaults.keys():
        inspect.signature(function).bind(None, **parameters)  # raises for an unknown one
    return partial(core, **{name: parameters.get(name, value) for name, value in defaults.items()})


def _call_plainly(
    function: partial[Any], x: Any, *, pool: bool = False, reference: FloatArray | None = None
) -> FloatArray:
    if pool:
        refuse_pooling(getattr(function.func, "__name__", "This measure"))
    with undefined_silenced():
        return np.asarray(function(x), dtype=np.float64)


def refuse_pooling(name: str) -> None:
    raise ValueError(f"{name} has no counts that could be pooled. Use method='composite'.")
