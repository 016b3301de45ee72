"""Run a command's work under its limits, with progress and a prompt response to Ctrl-C.

The work runs in a thread and checks its own deadline. The main thread waits, and gives up on it
shortly after the deadline, which covers the steps that cannot check: imports and compilation.
"""

import argparse
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from equivsolve.cli.console import show_progress
from equivsolve.errors import LimitError
from equivsolve.runtime.limits import Budget

_T = TypeVar("_T")
_GRACE = 0.4


def positive(text: str) -> float:
    """An argparse type: a finite number above zero."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < 1e15:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return value


def add_limit_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=positive, metavar="S", help="seconds (default: none)")
    parser.add_argument(
        "--memory-limit", type=positive, metavar="GB", help="default: 3/4 of the machine's memory"
    )


def supervised(args: argparse.Namespace, work: Callable[[], _T]) -> _T:
    """Return what `work` returns, under the options of `add_limit_options`."""
    doing = "reading"

    def report(name: str) -> None:
        nonlocal doing
        doing = name

    memory = None if args.memory_limit is None else int(args.memory_limit * 1e9)
    budget = Budget(args.time_limit, memory, progress=report)
    outcome: Future[_T] = Future()

    def target() -> None:
        try:
            with budget.active():
                outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    started = time.monotonic()
    worker = threading.Thread(target=target, daemon=True)
    worker.start()
    try:
        while True:
            worker.join(0.1)
            if outcome.done():
                return outcome.result()
            now = time.monotonic()
            if now > budget.deadline + _GRACE:
                raise LimitError(f"the time limit of {budget.time_limit:g} s ran out ({doing})")
            if now - started > 1:
                show_progress(f"{now - started:.0f} s: {doing}")
    finally:
        budget.deadline = 0.0
        show_progress("")
