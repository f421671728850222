"""How every kernel is compiled: on first use, cached on disk, with the GIL released."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel_with(**options: Any) -> Callable[[Function], Function]:
    """Return a decorator like :func:`kernel` that passes further options to numba."""

    def decorate(function: Function) -> Function:
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        try:
            return cast(Function, njit(cache=True, **settings)(function))
        except RuntimeError:
            # Neither the install folder nor the user's cache is writable: compile per process.
            return cast(Function, njit(**settings)(function))

    return decorate


kernel = kernel_with()
inline = kernel_with(inline="always")
