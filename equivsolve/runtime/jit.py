"""How kernels are compiled, and the bit tricks that they share."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.runtime import rtsys
from numba.extending import intrinsic
from numpy.typing import NDArray

Array = NDArray[Any]
_QUICK_LOADING = (0, 68)  # the release of numba whose internals `_load` is tested with
_F = TypeVar("_F", bound=Callable[..., Any])

wide = cast(Callable[[Any], int], np.int64)
"""Widen an argument inside a kernel, so that the callee is compiled for one type only."""
unsigned = cast(Callable[[Any], int], np.uint64)
"""An index that numba need not test for being negative, which lets its loop be vectorised."""


def _compiled(function: _F, **options: bool) -> _F:
    """Compile on first use, release the GIL, and cache the machine code if there is a place."""
    jit = partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    try:
        compiled = jit(cache=True)(function)
    except RuntimeError:  # no writable cache directory
        return cast(_F, jit()(function))
    if numba.version_info.short == _QUICK_LOADING and compiled is not function:
        compiled._cache.load_overload = partial(_load, compiled._cache)
    return cast(_F, compiled)


def _load(cache: Any, signature: Any, context: Any) -> Any:
    """Load cached machine code without first importing all of numba's compiler, as numba would.

    That import takes longer than most commands. Running a kernel needs only the runtime.
    """
    rtsys.initialize(context)
    with cache._guard_against_spurious_io_errors():
        return cache._load_overload(signature, context)


def kernel(function: _F) -> _F:
    """A compiled function that may make arrays."""
    return _compiled(function, _nrt=True)


def lean_kernel(function: _F) -> _F:
    """One that makes none. It counts no references, which can cost more than a short loop."""
    return _compiled(function, _nrt=False)


def inner_kernel(function: _F) -> _F:
    """A lean kernel that is always inlined into the kernels that call it."""
    return _compiled(function, _nrt=False, forceinline=True)


def template(function: _F) -> _F:
    """Code that is copied into each kernel that calls it, before any of it is optimised."""
    return cast(_F, numba.njit(inline="always")(function))


def _count_ones(_context: Any, word: Any) -> Any:
    def generate(_target: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return numba.int64(numba.uint64), generate


popcount: Callable[[Any], int] = intrinsic(_count_ones)
"""The processor's count of set bits in a uint64. For use inside kernels."""


@inner_kernel
def mix(value: Any) -> Any:
    """Scramble 64 bits, one to one (the finaliser of Steele, Lea and Flood's SplitMix64)."""
    x = np.uint64(value) + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


def scramble(values: Array) -> Array:
    """`mix` on every entry of an array, from Python."""
    return cast(Array, getattr(mix, "py_func", mix)(values.astype(np.uint64)))
