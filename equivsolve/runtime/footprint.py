"""How much memory this process holds, and how much it may plan on."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_excused = 0  # what compiling and loading kernels has added so far
_frozen: int | None = None  # what `held` was when the compilation in hand began


@cache
def machine_memory() -> int:
    """Bytes that a run may plan on: three quarters of the machine's, or of its container's."""
    import psutil

    total = int(psutil.virtual_memory().total)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            total = min(total, int(Path("/sys/fs/cgroup", name).read_text()))
    return total * 3 // 4


@lru_cache(maxsize=1)
def _process(pid: int) -> Any:
    import psutil

    return psutil.Process(pid)


def _resident() -> int:
    return int(_process(os.getpid()).memory_info().rss)


def held() -> int:
    """The resident bytes, less the compiler's: no answer should depend on the kernel cache."""
    return _frozen or _resident() - _excused


@contextmanager
def excused() -> Iterator[None]:
    """Leave out of `held` what the block adds. One thread at a time may be inside."""
    global _excused, _frozen
    if _frozen:
        yield
        return
    before = _frozen = held()
    try:
        yield
    finally:
        _excused, _frozen = _resident() - before, None


def give_back() -> None:
    """Return to the system what is resident but no longer in use."""
    import ctypes

    gc.collect()
    with suppress(AttributeError, OSError, TypeError):  # only glibc has this call
        ctypes.CDLL(None).malloc_trim(0)
