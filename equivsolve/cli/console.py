"""Exit codes, and everything that goes to standard error: notes and the progress line."""

import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

YES, NO, ERROR, UNKNOWN, INTERRUPTED, PIPE_CLOSED = 0, 1, 2, 3, 130, 141

_lock = threading.RLock()
_line_shown = False


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a file cannot drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def show_progress(text: str) -> None:
    """Replace the progress line, if standard error is a terminal. Empty text clears it."""
    global _line_shown
    with _lock:
        if (text or _line_shown) and sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            print("\r\x1b[K" + printable(text)[:width], end="", file=sys.stderr, flush=True)
            _line_shown = bool(text)


def note(text: str) -> None:
    """Write one line to standard error."""
    with _lock:
        show_progress("")
        print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say so, once, if a kernel has to be compiled."""
    from numba.core import event

    said = False

    def announce(_event: Any) -> None:
        nonlocal said
        if not said:
            said = True
            note("compiling kernels; they are cached for later runs")

    methods = {"on_start": staticmethod(announce), "on_end": staticmethod(lambda _event: None)}
    with event.install_listener("numba:compile", type("Announcer", (event.Listener,), methods)()):
        yield
