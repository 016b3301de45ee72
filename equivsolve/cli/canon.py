"""`equivsolve canon FILE_OR_FOLDER...`.

The workers read, label and spell out. This process only cuts the input and joins the lines.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from equivsolve.canon.forms import all_forms
from equivsolve.cli.collection import (
    MOST_ECHOES,
    Collection,
    add_collection_options,
    counted,
    echoes,
    fitting,
)
from equivsolve.cli.console import note
from equivsolve.cli.inputs import add_input_options, reading_options
from equivsolve.cli.options import add_notion_option, add_swap_option, witness_json
from equivsolve.cli.outputs import check_output, overwriting
from equivsolve.cli.supervision import supervised
from equivsolve.errors import InputError, LimitError
from equivsolve.formats import Reading, codes_text, read_all
from equivsolve.formats.files import split_source, write_atomically
from equivsolve.formats.hashes import FORMAT, HASH, UNKNOWN
from equivsolve.formats.pieces import Piece, cut, may_cut, read_piece
from equivsolve.formats.reading import data_of, picks_of, read_data
from equivsolve.runtime.limits import phase
from equivsolve.runtime.workers import Lost, Workers
from equivsolve.subjects.kinds import Subject
from equivsolve.terminal import printable
from equivsolve.witness import Notion

_SHORT_CODES, _SHORT = 2000, 64  # how many codes of up to that length make a task


def configure(parser: argparse.ArgumentParser) -> None:
    add_collection_options(parser, "code")
    add = parser.add_argument
    add("--output", metavar="FILE", help="write each canonical code once, named by its hash")
    add("--json", action="store_true", help="print JSON, with witnesses, which count from 0")
    add_notion_option(parser)
    add_swap_option(parser)
    add_input_options(parser)
    parser.epilog = "Exit codes: 0 all hashed, 2 error or an unreadable file, 3 a limit ran out."


class _Task(NamedTuple):
    number: int
    source: Piece | list[Reading]
    args: argparse.Namespace


class _Done(NamedTuple):
    names: list[str | None]
    texts: list[str]  # the hash, or all the JSON keys but the label
    unknown: dict[int, str]
    codes: dict[str, Subject]
    echoes: dict[object, str]


def execute(args: argparse.Namespace) -> int:
    if args.output is not None:
        check_output(args.output, args.sources)
    run = _Run(args)
    try:
        # The limits are those of one code, so the run as a whole has none.
        supervised(argparse.Namespace(time_limit=None, memory_limit=None), run.work)
    finally:
        if args.output is not None and run.codes:
            write_atomically(args.output, codes_text(list(run.codes.values()), list(run.codes)))
    return run.collection.exit_code(run.unknown > 0)


class _Run:
    def __init__(self, args: argparse.Namespace) -> None:
        self._args, self._options = args, reading_options(args)
        self.collection = Collection(args.output)
        self.codes: dict[str, Subject] = {}
        self.printed = self.unknown = 0
        self._echoes: dict[object, str] = {}

    def work(self) -> None:
        args, collection = self._args, self.collection
        paths = list(collection.files(args.sources))
        if collection.met_output and not _holds_forms(args.output):
            raise overwriting(args.output)
        with Workers(args.jobs, args.scheduler) as self._workers:
            waiting: list[Reading] = []
            for path in paths:
                large = None
                with collection.reading(path), phase(f"reading {path}"):
                    data = None if split_source(path)[1] else data_of(path)
                    if data and may_cut(data, self._options):
                        large = data
                    else:
                        waiting += self._read(path, data)
                if large or len(waiting) > 10 * _SHORT_CODES:
                    self._of_readings(waiting)
                    waiting = []
                if large and not self._of_pieces(large, path):
                    with collection.reading(path), phase(f"reading {path}"):
                        waiting += self._read(path, large)
            self._of_readings(waiting)
        if not self.printed:
            raise (LimitError if collection.too_large else InputError)("there is no code to hash")
        if args.json:
            print(f'], "errors": {json.dumps(collection.errors)}}}')
        unknown = f"; {self.unknown} unknown" * bool(self.unknown)
        note(f"{counted(self.printed, 'code')}, {args.notion} equivalence{unknown}")

    def _read(self, path: str, data: bytes | None) -> list[Reading]:
        options = self._options
        readings = read_all(path, **options) if data is None else read_data(data, path, **options)
        return fitting(readings, self._args.notion, self._args.swap)

    def _of_readings(self, readings: list[Reading]) -> None:
        self._echo(echoes(readings))
        starts, load = [], _SHORT_CODES
        for place, reading in enumerate(readings):
            load += (more := 1 if reading.code.n <= _SHORT else _SHORT_CODES // 4)
            if load > _SHORT_CODES:
                starts.append(place)
                load = more
        parts = [readings[a:b] for a, b in pairwise([*starts, len(readings)])]
        for part, done in zip(parts, self._in_order(iter(parts)), strict=True):
            if not isinstance(done, _Done):
                done = _spelled(part, [Lost().reason] * len(part), self._args)
            self._print([reading.label for reading in part], done)

    def _of_pieces(self, data: bytes, path: str) -> bool:
        """Whether it could be read in pieces. Labels depend on all its names, so they wait."""
        results = []
        for done in self._in_order(cut(data, path)):
            if not isinstance(done, _Done):
                return False
            results.append(done)
        labels = (f"{path}:{pick}" for pick in picks_of([n for r in results for n in r.names]))
        for done in results:
            self._echo(done.echoes)
            self._print(list(islice(labels, len(done.names))), done)
        return True

    def _in_order(self, sources: Iterator[Piece | list[Reading]]) -> Iterator[_Done | Lost | None]:
        first = list(islice(sources, 2))
        tasks = (_Task(i, source, self._args) for i, source in enumerate(chain(first, sources)))
        if len(first) < 2 and not self._args.scheduler:  # not worth a worker
            yield from map(_work, tasks)
            return
        early, turn = {}, 0
        for task, done in self._workers.map(_work, tasks):
            early[task.number] = done
            while turn in early:
                yield early.pop(turn)
                turn += 1

    def _echo(self, found: dict[object, str]) -> None:
        for kind, echo in found.items():
            if kind not in self._echoes and len(self._echoes) < MOST_ECHOES:
                note(self._echoes.setdefault(kind, echo))

    def _print(self, labels: list[str], done: _Done) -> None:
        for place, reason in done.unknown.items():
            note(f"{labels[place]}: unknown: {reason}")
        pairs = zip(labels, done.texts, strict=True)
        if self._args.json:
            head = {"format": FORMAT, "version": 1, "notion": self._args.notion}
            opening = json.dumps(head | {"swap": self._args.swap, "codes": []})[:-2]
            items = (f'{{"code": {json.dumps(label)}, {text}' for label, text in pairs)
            sys.stdout.write((", " if self.printed else opening) + ", ".join(items))
        else:
            lines = (f"{text}  {label}" for label, text in pairs)
            sys.stdout.write("".join(f"{s if s.isprintable() else printable(s)}\n" for s in lines))
        sys.stdout.flush()
        self.printed, self.unknown = self.printed + len(labels), self.unknown + len(done.unknown)
        self.codes |= done.codes


def _holds_forms(path: str) -> bool:
    """Whether it is an earlier run's output."""
    try:
        return all(HASH.fullmatch(reading.name or "") for reading in read_all(path))
    except InputError:
        return False


def _work(task: _Task) -> _Done | None:
    args, source = task.args, task.source
    readings = read_piece(source, reading_options(args)) if isinstance(source, Piece) else source
    try:
        if readings is None or not fitting(readings, args.notion, args.swap):
            return None
    except InputError:  # reading the whole file reports it
        return None
    memory = None if args.memory_limit is None else int(args.memory_limit * 1e9)
    codes = [reading.code for reading in readings]
    forms = all_forms(codes, Notion(args.notion), args.swap, args.time_limit, memory)
    done = _spelled(readings, forms, args)
    return done._replace(echoes=echoes(readings)) if isinstance(source, Piece) else done


def _spelled(readings: list[Reading], forms: list[Any], args: argparse.Namespace) -> _Done:
    done = _Done([reading.name for reading in readings], [], {}, {}, {})
    for place, (reading, form) in enumerate(zip(readings, forms, strict=True)):
        if isinstance(form, str):
            done.unknown[place] = form
            keys = dict.fromkeys(("hash", "permutation", "scalars", "frobenius"))
            done.texts.append(json.dumps(keys | {"reason": form})[1:] if args.json else UNKNOWN)
            continue
        if args.output is not None and form.hash not in done.codes:
            done.codes[form.hash] = form.code
        if args.json:
            keys = {"hash": form.hash, **witness_json(form.witness, reading.code)}
        done.texts.append(json.dumps(keys)[1:] if args.json else form.hash)
    return done
