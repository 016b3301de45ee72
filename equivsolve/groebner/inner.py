"""Kernels for the innermost loops, which handle one word in a few tens of nanoseconds."""

from collections.abc import Callable
from typing import Any, TypeVar

from equivsolve.jit import kernel

_F = TypeVar("_F", bound=Callable[..., Any])


def inner_kernel(function: _F) -> _F:
    """A kernel that makes no array, and so needs no reference counts. It is always inlined.

    Counting references to the arrays passed between these kernels would cost as much as their work.
    """
    compiled = kernel(function)
    getattr(compiled, "targetoptions", {}).update(_nrt=False, forceinline=True)
    return compiled
