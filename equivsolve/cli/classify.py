"""`equivsolve classify FILE_OR_FOLDER...`."""

import argparse
import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from equivsolve.canon.batches import EFFORT
from equivsolve.classification.classes import Classification, EquivalenceClass, Undecided, concluded
from equivsolve.classification.copies import Collected
from equivsolve.classification.dispatch import dispatching
from equivsolve.classification.rounds import Rounds
from equivsolve.classification.sifting import Settings
from equivsolve.cli.collection import (
    Collection,
    add_collection_options,
    counted,
    fitting,
    forms_here,
    memory_limit,
)
from equivsolve.cli.console import note
from equivsolve.cli.inputs import add_input_options, reading_options
from equivsolve.cli.options import add_search_options, add_swap_option, witness_json, witness_line
from equivsolve.cli.outputs import check_output, overwriting
from equivsolve.cli.supervision import supervised
from equivsolve.errors import InputError, LimitError
from equivsolve.formats import Reading, codes_text, read_all
from equivsolve.formats.files import blaming, split_source, write_atomically
from equivsolve.formats.hashes import Entry, check_hash, read_hashes
from equivsolve.formats.pieces import plain_file
from equivsolve.formats.reading import data_of, read_data
from equivsolve.runtime.workers import Workers
from equivsolve.subjects.kinds import Subject, described, parameters
from equivsolve.terminal import printable
from equivsolve.witness import Notion

_NOT_WORTH_SAVING = 200_000  # the effort of a form that is quicker redone than read from a journal
_PARTS_AT_ONCE = 256  # under PYTHONUNBUFFERED, each write is a system call


def configure(parser: argparse.ArgumentParser) -> None:
    add_collection_options(parser, "comparison")
    add = parser.add_argument
    add(
        "--against",
        action="append",
        default=[],
        metavar="CATALOGUE",
        help="look the codes up in this file or folder of codes or of hashes; repeatable",
    )
    add("--output", metavar="FILE", help="write the representatives that are in no catalogue")
    add("--journal", metavar="FILE", help="save finished work here, and resume from it")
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
        parts = report.json(result) if args.json else report.text(result)
        while text := "".join(islice(parts, _PARTS_AT_ONCE)):
            sys.stdout.write(text)
    finally:  # a closed pipe must not cost the file
        if args.output is not None:
            new = [report.codes[c.members[0]] for c in result.classes if c.entry is None]
            write_atomically(args.output, codes_text([r.code for r in new], [r.label for r in new]))
    return report.collection.exit_code(bool(result.undecided))


def _check_output(args: argparse.Namespace) -> None:
    """Refuse now what would fail, or do harm, after all the work."""
    target = os.path.realpath(args.output)
    check_output(args.output, filter(None, [*args.sources, *args.against, args.journal]))
    for folder in map(os.path.realpath, args.against):
        if os.path.exists(target) and target.startswith(os.path.join(folder, "")):
            raise InputError(f"{args.output}: --output would overwrite a part of the catalogue")
    if os.path.splitext(args.output)[1].lower() not in ("", ".txt"):
        note(f"{args.output} will be in the native format")


def _earlier_output(path: str) -> dict[str | None, Subject]:
    """Its codes by name. It is an earlier run's output if each is still where its name says."""
    with suppress(InputError):
        readings = read_all(path)
        codes = {reading.name: reading.code for reading in readings}
        if None not in codes and len(codes) == len(readings):
            return codes
    if os.path.getsize(path):
        raise overwriting(path)
    return {}


class _Report:
    """What was read, and the result in terms of it."""

    def __init__(self, args: argparse.Namespace) -> None:
        self._args = args
        self.catalogue: list[Reading | Entry] = []
        self.collection = Collection(args.output, args.journal)
        self.errors = self.collection.errors

    def work(self) -> Classification:
        args, collection = self._args, self.collection
        paths = list(collection.files(args.sources))
        if args.against:  # first, since reading the codes may take much of the work
            self._read_catalogue()
        limits = args.time_limit, memory_limit(args)
        settings = Settings(Notion(args.notion), args.backend, *limits, args.swap)
        with dispatching(settings, args.jobs, args.scheduler, args.journal) as dispatcher:
            if args.scheduler:
                note(f"sending the work to {args.scheduler}; it waits there for a worker")
            self._all = Collected(rounds := Rounds(dispatcher))
            self.codes = self._all.kept
            self._read_codes(paths, dispatcher.workers)
            if not self.codes:
                error = LimitError if collection.too_large else InputError
                raise error("there is no code to classify")
            against = [e.hash if isinstance(e, Entry) else e.code for e in self.catalogue]
            return concluded(rounds, against)

    def _read_codes(self, paths: list[str], workers: Workers) -> None:
        args, collection = self._args, self.collection
        unseen = _earlier_output(args.output) if collection.met_output else {}
        effort = EFFORT if args.journal is None else _NOT_WORTH_SAVING
        hashing = partial(forms_here, args=args, seconds=None, effort=effort)
        for piece, forms in workers.in_threads(hashing, collection.pieces(paths, args)):
            collection.echo(piece.examples)
            for place, label in enumerate(piece.labels if unseen else ()):
                if label in unseen and unseen[label] == piece.reading(place).code:
                    del unseen[label]
            self._all.add(piece, forms)
        self._all.close()
        collection.summary("read", self._all.count)
        if unseen:
            raise overwriting(args.output)

    def _read_catalogue(self) -> None:
        args = self._args
        for path in self.collection.files(args.against):
            before = len(self.catalogue)
            with self.collection.reading(path):
                self.catalogue += self._entries(path)
            # With hashes for another question every code would pass for new, so the run ends.
            for entry in self.catalogue[before:]:
                if isinstance(entry, Entry):
                    with blaming(f"{path}: {entry.place}"):
                        check_hash(entry.hash, Notion(args.notion), args.swap)
        self.collection.echo([entry for entry in self.catalogue if isinstance(entry, Reading)])
        self.collection.summary("the catalogue has", len(self.catalogue))

    def _entries(self, path: str) -> list[Reading] | list[Entry]:
        args, options = self._args, reading_options(self._args)
        if split_source(path)[1]:
            return fitting(read_all(path, **options), args.notion, args.swap)
        if plain := plain_file(path, options):
            readings = [p.reading(i) for p in plain.pieces() for i in range(len(p.labels))]
            return fitting(readings, args.notion, args.swap)
        if (entries := read_hashes(data := data_of(path), path)) is None:
            return fitting(read_data(data, path, **options), args.notion, args.swap)
        return entries

    def _is_a_code(self, found: EquivalenceClass) -> bool:
        """Whether the class has an entry of the catalogue that witnesses can lead to."""
        return found.entry is not None and isinstance(self.catalogue[found.entry], Reading)

    def _representative(self, found: EquivalenceClass) -> str:
        if found.entry is None or not self._is_a_code(found):
            return self.codes[found.members[0]].label
        return self.catalogue[found.entry].label

    def _entry(self, found: EquivalenceClass) -> str | None:
        return None if found.entry is None else self.catalogue[found.entry].label

    def _other(self, pair: Undecided) -> str:
        return (self.catalogue if pair.in_catalogue else self.codes)[pair.other].label

    def json(self, result: Classification) -> Iterator[str]:
        """In pieces, so that a large result is never held twice."""
        head = {"format": "equivsolve classes", "version": 1, "notion": self._args.notion}
        yield json.dumps(head | {"swap": self._args.swap, "errors": self.errors})[:-1]
        yield ', "classes": ['
        for number, found in enumerate(result.classes):
            yield ", " * (number > 0) + json.dumps(self._class_json(found))[:-1]
            members = (
                {"code": label, **witness_json(witness, reading.code)}
                for _, reading, label, witness in self._all.members(found)
            )
            yield from _json_list("members", members)
            yield "}"
        yield "]"
        yield from _json_list("undecided", map(self._undecided_json, result.undecided))
        yield "}\n"

    def _class_json(self, found: EquivalenceClass) -> dict[str, Any]:
        code = found.representative
        return {
            "representative": self._representative(found),
            "in_catalogue": found.entry is not None,
            "entry": self._entry(found),
            **parameters(code),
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
        summary = f"{counted(self._all.count, 'code')} in {'at most ' * bool(result.undecided)}"
        summary += f"{counted(len(result.classes), 'class')} ({self._args.notion} equivalence"
        summary += ", X and Z may be exchanged)" if self._args.swap else ")"
        if self._args.against:
            known = sum(found.entry is not None for found in result.classes)
            summary += f"; {known} found in the catalogue"
        if result.undecided:
            summary += f"; {counted(len(result.undecided), 'pair')} undecided"
        if self.errors:
            summary += f"; {counted(len(self.errors), 'file')} not read"
        yield summary
        yield "each witness takes a member to its representative, and counts from 1"
        for number, found in enumerate(result.classes, 1):
            code, known, entry = found.representative, self._is_a_code(found), self._entry(found)
            where = "" if entry is None else " in the catalogue" + f" as {entry}" * (not known)
            yield (
                f"class {number}: {self._representative(found)}{where}, "
                f"{described(code)}, {counted(self._all.size(found), 'member')}"
            )
            for _, reading, label, witness in islice(self._all.members(found), 1 - known, None):
                yield f"  {label}: {witness_line(witness, reading.code, cycles=False)}"
        for pair in result.undecided:
            yield f"undecided: {self.codes[pair.code].label} and {self._other(pair)}: {pair.reason}"


def _json_list(key: str, items: Iterable[Any]) -> Iterator[str]:
    yield f', "{key}": ['
    for number, item in enumerate(items):
        yield ", " * (number > 0) + json.dumps(item)
    yield "]"
