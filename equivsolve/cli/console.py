"""Exit codes, notes and the progress line. A standard error that fails changes no answer."""

import os
import shutil
import stat
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from equivsolve.terminal import printable

YES, NO, ERROR, UNKNOWN, INTERRUPTED, PIPE_CLOSED = 0, 1, 2, 3, 130, 141

_lock = threading.RLock()
_line_shown = False
_streaming = False  # whether results are on their way to the terminal


def show_progress(text: str) -> None:
    """Replace the progress line, if standard error is a terminal. Empty text clears it."""
    global _line_shown
    with _lock:
        if (_line_shown or (text and not _streaming)) and sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            _to_stderr("\r\x1b[K" + printable(text)[:width])
            _line_shown = bool(text)


def note(text: str) -> None:
    """Write one line to standard error."""
    with _lock:
        show_progress("")
        _to_stderr(printable(text) + "\n")


def _to_stderr(text: str) -> None:
    with suppress(OSError):
        sys.stderr.write(text)
        sys.stderr.flush()


def stream(text: str) -> None:
    """Write a part of the result while the work goes on.

    That ends the progress line, unless the result goes to a file: a pipe may lead to the terminal.
    """
    global _streaming
    if not _streaming and sys.stderr.isatty() and not _is_file(sys.stdout):
        with _lock:
            show_progress("")
            _streaming = True
    sys.stdout.write(text)
    sys.stdout.flush()


def _is_file(output: TextIO) -> bool:
    try:
        return stat.S_ISREG(os.fstat(output.fileno()).st_mode)
    except OSError:
        return False


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say so, once, if a kernel has to be compiled. Those of galois are brief, and never cached."""
    from numba.core import event

    said = False

    def announce(started: Any) -> None:
        nonlocal said
        if not said and started.data["dispatcher"].py_func.__module__.startswith("equivsolve."):
            said = True
            note("compiling kernels; they are cached for later runs")

    methods = {"on_start": staticmethod(announce), "on_end": staticmethod(lambda _event: None)}
    with event.install_listener("numba:compile", type("Announcer", (event.Listener,), methods)()):
        yield
