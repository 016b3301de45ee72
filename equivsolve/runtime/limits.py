"""Time and memory limits, progress and phase timing.

A `Budget` is entered once, at the top of a public call. Code below it calls `checkpoint` at least
every few tenths of a second and `require_memory` before a large allocation. Kernels are either
called on small pieces of work or run by `in_threads` and poll a stop flag, so that a time limit and
Ctrl-C both take effect promptly.
"""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from numbers import Real
from pathlib import Path
from typing import TypeVar

import numpy as np

from equivsolve.errors import InputError, LimitError
from equivsolve.runtime.jit import Array

_T = TypeVar("_T")


class Budget:
    """The limits of one call. Unless `detached`, it stays within the budget in force."""

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: int | None = None,
        *,
        threads: int | None = None,
        progress: Callable[[str], None] | None = None,
        detached: bool = False,
    ) -> None:
        for name, value in (("time", time_limit), ("memory", memory_limit)):
            if value is not None and not (isinstance(value, Real) and value >= 0):
                raise InputError(f"the {name} limit must be a number, 0 or more, not {value!r}")
        outer = None if detached else _current.get()
        self.time_limit: float = math.inf if time_limit is None else min(time_limit, 1e18)
        self.deadline: float = time.monotonic() + self.time_limit
        self.memory: int = machine_memory() if memory_limit is None else memory_limit
        self.threads: int = threads or (outer.threads if outer else cores())
        self.progress: Callable[[str], None] | None = progress
        self.phases: dict[str, float] = {}
        self._open: list[str] = []
        self._since = 0.0
        if outer:
            self.progress = progress or outer.progress
            self.memory = min(self.memory, outer.memory)
            if outer.deadline < self.deadline:
                self.deadline, self.time_limit = outer.deadline, outer.time_limit

    @contextmanager
    def active(self) -> Iterator["Budget"]:
        """Put this budget in force for the calling thread."""
        token = _current.set(self)
        try:
            yield self
        finally:
            _current.reset(token)

    def _turn(self, entering: str | None) -> None:
        now = time.monotonic()
        if self._open:
            self.phases[self._open[-1]] = self.phases.get(self._open[-1], 0.0) + now - self._since
        self._since = now
        if entering is None:
            self._open.pop()
        else:
            self._open.append(entering)
        if self._open and self.progress:
            self.progress(self._open[-1])


_current: ContextVar[Budget | None] = ContextVar("budget", default=None)


@cache
def machine_memory() -> int:
    """Bytes that a run may plan on: three quarters of the machine's, or of its container's."""
    import psutil

    total = int(psutil.virtual_memory().total)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            total = min(total, int(Path("/sys/fs/cgroup", name).read_text()))
    return total * 3 // 4


def cores() -> int:
    """The cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def threads() -> int:
    """How many threads the work in hand may use."""
    budget = _current.get()
    return budget.threads if budget else cores()


def memory() -> int:
    """How many bytes the work in hand may use."""
    budget = _current.get()
    return budget.memory if budget else machine_memory()


def checkpoint() -> None:
    """Raise `LimitError` if the time is up."""
    budget = _current.get()
    if budget and time.monotonic() >= budget.deadline:
        doing = f" ({budget._open[-1]})" if budget._open else ""
        raise LimitError(f"the time limit of {budget.time_limit:g} s ran out{doing}")


def require_memory(size: int, purpose: str) -> None:
    """Raise `LimitError`, with the estimate, if `size` bytes are more than may be used."""
    if size > memory():
        raise LimitError(
            f"{purpose} needs about {format_bytes(size)}, "
            f"over the memory limit of {format_bytes(memory())}"
        )


def format_bytes(size: int) -> str:
    """A size for people, however large."""
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB")):
        if size < 999.5 * 1000**power:
            return f"{size / 1000**power:.3g} {unit}"
    return f"10^{math.log10(size):.0f} bytes"


@contextmanager
def phase(name: str) -> Iterator[None]:
    """Name the work in the block, for the progress line and the time of each phase."""
    budget = _current.get()
    if budget is None:
        yield
        return
    budget._turn(name)
    try:
        checkpoint()
        yield
    finally:
        budget._turn(None)


def in_threads(jobs: Sequence[Callable[[Array], _T]]) -> list[_T]:
    """Run long kernels side by side. Each gets a flag, and must return soon after `flag[0]` is set.

    The results are returned only if every job ran to its end.
    """
    stop = np.zeros(1, np.int64)
    with ThreadPoolExecutor(min(len(jobs), threads())) as pool:
        try:
            futures = [pool.submit(job, stop) for job in jobs]
            while True:
                done, pending = wait(futures, 0.05, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if not pending:
                    return [future.result() for future in futures]
                checkpoint()
        finally:
            stop[0] = 1
