"""The files of a command that takes many, and what went wrong with some of them."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager

from equivsolve.cli.console import ERROR, UNKNOWN, YES, note
from equivsolve.cli.outputs import same_file
from equivsolve.cli.supervision import positive
from equivsolve.errors import InputError, LimitError
from equivsolve.formats import Reading
from equivsolve.runtime.limits import checkpoint
from equivsolve.subjects.kinds import check_notion, check_swap, stored
from equivsolve.witness import Notion

MOST_ECHOES = 10


class Collection:
    """What this run writes, its output and its journal, is no input even if it lies in a folder."""

    def __init__(self, output: str | None, journal: str | None = None) -> None:
        self._output, self._journal = output, journal
        self.errors: list[dict[str, str]] = []
        self.too_large = 0
        """How many of the errors are those of a limit."""
        self.met_output = False

    def files(self, sources: list[str]) -> Iterator[str]:
        """Each file once."""
        seen = {os.path.realpath(self._journal)} if self._journal else set()
        for source in sources:
            for path in self._walk(source) if source != "-" and os.path.isdir(source) else [source]:
                if self._output and same_file(path, self._output):
                    self.met_output = os.path.exists(self._output)
                elif (real := os.path.realpath(path)) not in seen:
                    seen.add(real)
                    yield path

    @contextmanager
    def reading(self, path: str) -> Iterator[None]:
        """Report a file that cannot be read, and go on after the block."""
        try:
            yield
        except InputError as error:
            self._fail(path, str(error))
        except (LimitError, MemoryError) as error:
            checkpoint()
            self.too_large += 1
            self._fail(path, f"{path}: {str(error) or 'out of memory'}")

    def exit_code(self, undecided: bool) -> int:
        if len(self.errors) > self.too_large:
            return ERROR
        return UNKNOWN if undecided or self.errors else YES

    def _walk(self, top: str) -> Iterator[str]:
        def unreadable(error: OSError) -> None:
            self._fail(error.filename, f"{error.filename}: {error.strerror}")

        for folder, folders, names in os.walk(top, onerror=unreadable):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            for name in sorted(name for name in names if not name.startswith(".")):
                path = os.path.join(folder, name)
                if name == "manifest.json":  # it lists a suite's files, and holds no code
                    continue
                if os.path.isfile(path) or not os.path.exists(path):  # a pipe would block
                    yield path

    def _fail(self, path: str, message: str) -> None:
        note(f"equivsolve: {message}")
        self.errors.append({"file": path, "message": message})


def add_collection_options(parser: argparse.ArgumentParser, unit: str) -> None:
    add = parser.add_argument
    add("sources", nargs="+", metavar="FILE_OR_FOLDER", help="a file may hold many codes")
    add("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--time-limit", type=positive, metavar="S", help=f"for one {unit} (default: none)")
    add("--memory-limit", type=positive, metavar="GB", help=f"for one {unit}")


def fitting(readings: list[Reading], notion: str, swap: bool) -> list[Reading]:
    """Refuse a file that the question does not fit, and so keep the others."""
    for reading in {type(r.code): r for r in reversed(readings)}.values():
        try:
            check_notion(reading.code, Notion(notion))
            if swap:
                check_swap(reading.code)
        except InputError as error:
            raise InputError(f"{reading.label}: {error}") from None
    return readings


def echoes(readings: list[Reading]) -> dict[object, str]:
    """One for each way of reading, so that no default is taken in silence."""
    kinds: dict[object, Reading] = {}
    for r in readings:
        kinds.setdefault((stored(r.code)[:2], r.remarks), r)
    return {kind: reading.echo for kind, reading in list(kinds.items())[:MOST_ECHOES]}


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 'es' if noun.endswith('s') else 's'}"
