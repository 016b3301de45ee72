"""`equivsolve classify FILE_OR_FOLDER...`."""

import argparse
import json
import os
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from equivsolve.classification.classes import Classification, EquivalenceClass, Undecided, classify
from equivsolve.cli.console import ERROR, UNKNOWN, YES, note
from equivsolve.cli.inputs import add_input_options, reading_options
from equivsolve.cli.options import add_search_options, add_swap_option, witness_json, witness_line
from equivsolve.cli.outputs import check_output, overwriting, same_file
from equivsolve.cli.supervision import positive, supervised
from equivsolve.errors import InputError, LimitError
from equivsolve.formats import Reading, codes_text, read_all
from equivsolve.formats.files import write_atomically
from equivsolve.runtime.limits import checkpoint
from equivsolve.subjects.kinds import check_notion, check_swap, described, parameters, stored
from equivsolve.terminal import printable
from equivsolve.witness import Notion

_MOST_ECHOES = 10


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sources", nargs="+", metavar="FILE_OR_FOLDER", help="a file may hold many codes")
    add(
        "--against",
        action="append",
        default=[],
        metavar="CATALOGUE",
        help="look the codes up in this file or folder; repeatable",
    )
    add("--output", metavar="FILE", help="write the representatives that are in no catalogue")
    add("--journal", metavar="FILE", help="save finished work here, and resume from it")
    add("--jobs", type=int, metavar="N", help="processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--time-limit", type=positive, metavar="S", help="for one comparison (default: none)")
    add("--memory-limit", type=positive, metavar="GB", help="for one comparison")
    add_swap_option(parser)
    add_search_options(parser)
    add_input_options(parser)
    parser.epilog = "Exit codes: 0 all decided, 2 error or an unreadable file, 3 a limit ran out."


def execute(args: argparse.Namespace) -> int:
    if args.output is not None:
        _check_output(args)
    report = _Report(args)
    # The limits are those of one comparison, so the run as a whole has none.
    result = supervised(argparse.Namespace(time_limit=None, memory_limit=None), report.work)
    if result.resumed:
        note(f"tasks taken from {args.journal}: {result.resumed}")
    try:
        sys.stdout.writelines(report.json(result) if args.json else report.text(result))
    finally:  # a closed pipe must not cost the file
        if args.output is not None:
            new = [report.codes[c.members[0]] for c in result.classes if c.entry is None]
            write_atomically(args.output, codes_text([r.code for r in new], [r.label for r in new]))
    if len(report.errors) > report.too_large:
        return ERROR
    return UNKNOWN if result.undecided or report.errors else YES


def _check_output(args: argparse.Namespace) -> None:
    """Refuse now what would fail, or do harm, after all the work."""
    target = os.path.realpath(args.output)
    check_output(args.output, filter(None, [*args.sources, *args.against, args.journal]))
    for folder in map(os.path.realpath, args.against):
        if os.path.exists(target) and target.startswith(os.path.join(folder, "")):
            raise InputError(f"{args.output}: --output would overwrite a part of the catalogue")
    if os.path.splitext(args.output)[1].lower() not in ("", ".txt"):
        note(f"{args.output} will be in the native format")


class _Report:
    """What was read, and the result in terms of it."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        self.codes: list[Reading] = []
        self.catalogue: list[Reading] = []
        self.errors: list[dict[str, str]] = []
        self.too_large = 0  # how many of the errors are those of a limit
        self._met_output = False

    def work(self) -> Classification:
        args = self._args
        self.codes = self._read(args.sources, "read")
        if args.against:
            self.catalogue = self._read(args.against, "the catalogue has")
        if self._met_output and not self._output_is_a_copy():
            raise overwriting(args.output)
        if not self.codes:
            raise (LimitError if self.too_large else InputError)("there is no code to classify")
        if args.scheduler:
            note(f"sending the work to {args.scheduler}; it waits there until there is a worker")
        return classify(
            [reading.code for reading in self.codes],
            against=[reading.code for reading in self.catalogue],
            notion=args.notion,
            swap=args.swap,
            backend=args.backend,
            time_limit=args.time_limit,
            memory_limit=None if args.memory_limit is None else int(args.memory_limit * 1e9),
            jobs=args.jobs,
            scheduler=args.scheduler,
            journal=args.journal,
        )

    def _output_is_a_copy(self) -> bool:
        """Whether it is an earlier run's output: each code is still in the file that it names."""
        sources = {reading.label: reading.code for reading in self.codes}
        try:
            return all(sources.get(r.name or "") == r.code for r in read_all(self._args.output))
        except InputError:
            return os.path.getsize(self._args.output) == 0

    def _read(self, sources: list[str], verb: str) -> list[Reading]:
        readings: list[Reading] = []
        files = 0
        for path in self._files(sources):
            try:
                readings += self._fitting(read_all(path, **reading_options(self._args)))
                files += 1
            except InputError as error:
                self._fail(path, str(error))
            except (LimitError, MemoryError) as error:
                checkpoint()
                self.too_large += 1
                self._fail(path, f"{path}: {str(error) or 'out of memory'}")
        # One echo for each way of reading, so that no default is taken in silence.
        kinds: dict[object, Reading] = {}
        for r in readings:
            kinds.setdefault((stored(r.code)[:2], r.remarks), r)
        for reading in list(kinds.values())[:_MOST_ECHOES]:
            note(reading.echo)
        note(f"{verb} {_counted(len(readings), 'code')} from {_counted(files, 'file')}")
        return readings

    def _fitting(self, readings: list[Reading]) -> list[Reading]:
        """Refuse a file that the question does not fit, and so keep the others."""
        for reading in {type(r.code): r for r in reversed(readings)}.values():
            try:
                check_notion(reading.code, Notion(self._args.notion))
                if self._args.swap:
                    check_swap(reading.code)
            except InputError as error:
                raise InputError(f"{reading.label}: {error}") from None
        return readings

    def _files(self, sources: list[str]) -> Iterator[str]:
        """Each file once. What this run writes is no input, even if it lies in a folder."""
        journal, output = self._args.journal, self._args.output
        seen = {os.path.realpath(journal)} if journal else set()
        for source in sources:
            for path in self._walk(source) if source != "-" and os.path.isdir(source) else [source]:
                if output and same_file(path, output):
                    self._met_output = os.path.exists(output)
                elif (real := os.path.realpath(path)) not in seen:
                    seen.add(real)
                    yield path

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

    def _representative(self, found: EquivalenceClass) -> str:
        if found.entry is None:
            return self.codes[found.members[0]].label
        return self.catalogue[found.entry].label

    def _other(self, pair: Undecided) -> str:
        return (self.catalogue if pair.in_catalogue else self.codes)[pair.other].label

    def json(self, result: Classification) -> Iterator[str]:
        """In pieces, so that a large result is never held twice."""
        head = {"format": "equivsolve classes", "version": 1, "notion": self._args.notion}
        yield json.dumps(head | {"swap": self._args.swap, "errors": self.errors})[:-1]
        yield from _json_list("classes", map(self._class_json, result.classes))
        yield from _json_list("undecided", map(self._undecided_json, result.undecided))
        yield "}\n"

    def _class_json(self, found: EquivalenceClass) -> dict[str, Any]:
        code = found.representative
        return {
            "representative": self._representative(found),
            "in_catalogue": found.entry is not None,
            **parameters(code),
            "members": [
                {"code": self.codes[i].label, **witness_json(witness, self.codes[i].code)}
                for i, witness in zip(found.members, found.witnesses, strict=True)
            ],
        }

    def _undecided_json(self, pair: Undecided) -> dict[str, Any]:
        return {
            "code": self.codes[pair.code].label,
            "other": self._other(pair),
            "in_catalogue": pair.in_catalogue,
            "reason": pair.reason,
        }

    def text(self, result: Classification) -> Iterator[str]:
        for line in self._lines(result):
            yield f"{line if line.isprintable() else printable(line)}\n"

    def _lines(self, result: Classification) -> Iterator[str]:
        summary = f"{_counted(len(self.codes), 'code')} in {'at most ' * bool(result.undecided)}"
        summary += f"{_counted(len(result.classes), 'class')} ({self._args.notion} equivalence"
        summary += ", X and Z may be exchanged)" if self._args.swap else ")"
        if self._args.against:
            known = sum(found.entry is not None for found in result.classes)
            summary += f"; {known} found in the catalogue"
        if result.undecided:
            summary += f"; {_counted(len(result.undecided), 'pair')} undecided"
        if self.errors:
            summary += f"; {_counted(len(self.errors), 'file')} not read"
        yield summary
        yield "each witness takes a member to its representative, and counts from 1"
        for number, found in enumerate(result.classes, 1):
            code, known = found.representative, found.entry is not None
            yield (
                f"class {number}: {self._representative(found)}{' in the catalogue' * known}, "
                f"{described(code)}, {_counted(len(found.members), 'member')}"
            )
            pairs = list(zip(found.members, found.witnesses, strict=True))
            for member, witness in pairs if known else pairs[1:]:
                reading = self.codes[member]
                yield f"  {reading.label}: {witness_line(witness, reading.code, cycles=False)}"
        for pair in result.undecided:
            yield f"undecided: {self.codes[pair.code].label} and {self._other(pair)}: {pair.reason}"


def _json_list(key: str, items: Iterable[Any]) -> Iterator[str]:
    yield f', "{key}": ['
    for number, item in enumerate(items):
        yield ", " * (number > 0) + json.dumps(item)
    yield "]"


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 'es' if noun.endswith('s') else 's'}"
