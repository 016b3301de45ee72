"""Exit codes for the commands that have no "unknown" result of their own."""

import argparse
import time
from collections.abc import Callable

from equivsolve.cli.console import UNKNOWN, note
from equivsolve.cli.supervision import supervised
from equivsolve.errors import InputError, LimitError


def exit_code(args: argparse.Namespace, work: Callable[[], int]) -> int:
    """The code that `work` returns, or 3 if time runs out. A refusal stays an error."""
    started = time.monotonic()
    try:
        return supervised(args, work)
    except LimitError as error:
        if args.time_limit is None or time.monotonic() - started < args.time_limit:
            raise InputError(str(error)) from None
        note(f"equivsolve: {error}")
        return UNKNOWN
