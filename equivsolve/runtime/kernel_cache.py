"""Keep machine code between runs, in place of numba's own index and data files.

Each compiled signature is one file, which opens with a digest of its contents and of the sources
that went into it. So a file that is damaged or stale is simply a miss, and one that cannot be
written is simply not kept. numba would crash on the first, and look at a kernel's own file alone.
"""

import hashlib
import os
import pickle
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import is_jitted

_QUICK_LOADING = (0, 68)  # the release of numba whose internals the quick way is tested with
_DIGEST_BYTES = hashlib.sha256().digest_size


@cache
def file_digest(path: str) -> bytes:
    """Call this when a kernel is defined, since its file may be edited while the process runs."""
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest()
    except OSError:  # an archive, say: nothing vouches for what was cached
        return os.urandom(_DIGEST_BYTES)


class KernelCache:
    """What numba asks of a cache. `maker` is the file that sets the compiler's options."""

    def __init__(self, function: Any, maker: str) -> None:
        self._function, self._maker = function, file_digest(maker)
        self._numba = FunctionCache(function)  # raises RuntimeError if no folder is writable
        self.cache_path: str = self._numba.cache_path

    def load_overload(self, signature: Any, context: Any) -> Any:
        # A refresh imports all of the compiler, which takes longer than most commands.
        if numba.version_info.short == _QUICK_LOADING:
            rtsys.initialize(context)
        else:
            context.refresh()
        try:
            data = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        seal, payload = data[:_DIGEST_BYTES], data[_DIGEST_BYTES:]
        if seal != self._seal(payload):
            return None
        saved_for, compiled = pickle.loads(payload)
        return self._numba._impl.rebuild(context, compiled) if saved_for == signature else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._numba._impl.check_cachable(compiled):
            return
        payload = dumps((signature, self._numba._impl.reduce(compiled)))
        path = self._path(signature, compiled.codegen)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(self._seal(payload) + payload)
        except OSError:
            with suppress(OSError):
                path.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = repr(self._numba._index_key(signature, codegen)).encode()
        name = f"{self._numba._impl.filename_base}.{hashlib.sha256(key).hexdigest()[:16]}.nbc"
        return Path(self.cache_path, name)

    def _seal(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._stamp + payload).digest()

    @cached_property
    def _stamp(self) -> bytes:
        """Worked out on first use, when every name that the kernel mentions has been defined."""
        parts = _ingredients(self._function, set())
        return b"\0".join([numba.__version__.encode(), self._maker, *parts])


def _ingredients(function: Any, seen: set[Any]) -> Iterator[bytes]:
    """The file of a kernel and the constants that it freezes, and so on for all that it calls."""
    seen.add(function)
    yield file_digest(function.__code__.co_filename)
    for value in _mentioned(function):
        if is_jitted(value) or isinstance(value, numba.core.extending._Intrinsic):
            if value.__wrapped__ not in seen:
                yield from _ingredients(value.__wrapped__, seen)
        elif isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, int | float | str | tuple | np.generic):
            yield repr(value).encode()


def _mentioned(function: Any) -> Iterator[Any]:
    names = sorted(_names(function.__code__))
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    for value in map(function.__globals__.get, names):
        yield from map(vars(value).get, names) if isinstance(value, ModuleType) else [value]


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)
