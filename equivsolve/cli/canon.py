"""`equivsolve canon FILE_OR_FOLDER...`.

Threads hash the small codes of each piece of the input. Workers take those that are left.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from functools import partial
from json.encoder import encode_basestring_ascii
from typing import NamedTuple

from equivsolve.canon.forms import all_forms
from equivsolve.canon.short_forms import ShortForms
from equivsolve.cli.collection import (
    Collection,
    add_collection_options,
    counted,
    forms_here,
    memory_limit,
)
from equivsolve.cli.console import note
from equivsolve.cli.inputs import add_input_options
from equivsolve.cli.options import add_notion_option, add_swap_option, witness_json
from equivsolve.cli.outputs import check_output, overwriting
from equivsolve.cli.supervision import supervised
from equivsolve.errors import InputError, LimitError
from equivsolve.formats import codes_text, read_all
from equivsolve.formats.files import write_atomically
from equivsolve.formats.hashes import FORMAT, HASH, UNKNOWN
from equivsolve.formats.pieces import Piece
from equivsolve.formats.results import further_keys
from equivsolve.formats.witness_text import as_lists
from equivsolve.runtime.workers import Lost, Workers
from equivsolve.subjects.composition import identity
from equivsolve.subjects.kinds import Subject
from equivsolve.subjects.stacks import SHORT
from equivsolve.terminal import printable
from equivsolve.witness import Notion

_SHORT_CODES, _LONG_CODES = 250, 4  # how many make a task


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
    places: list[int]  # in the piece
    codes: list[Subject]
    args: argparse.Namespace


class _Done(NamedTuple):
    """What is known of one code."""

    text: str  # the hash, or all the JSON keys but the label
    hash: str | None
    form: Subject | None  # only where it is to be written
    reason: str = ""  # why there is no hash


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
        self._args = args
        self.collection = Collection(args.output)
        self.codes: dict[str, Subject] = {}
        self.printed = self.unknown = 0

    def work(self) -> None:
        args, collection = self._args, self.collection
        paths = list(collection.files(args.sources))
        if collection.met_output and not _holds_forms(args.output):
            raise overwriting(args.output)
        with Workers(args.jobs, args.scheduler) as self._workers:
            hashing = partial(forms_here, args=args, seconds=args.time_limit)
            for piece, forms in self._workers.in_threads(hashing, collection.pieces(paths, args)):
                collection.echo(piece.examples)
                self._finish(piece, forms)
        if not self.printed:
            raise (LimitError if collection.too_large else InputError)("there is no code to hash")
        if args.json:
            print(f'], "errors": {json.dumps(collection.errors)}}}')
        unknown = f"; {self.unknown} unknown" * bool(self.unknown)
        note(f"{counted(self.printed, 'code')}, {args.notion} equivalence{unknown}")

    def _finish(self, piece: Piece, forms: ShortForms) -> None:
        """Each line is printed as soon as those before it are known."""
        args, start = self._args, 0
        texts = _json_texts(forms, Notion(args.notion)) if args.json else list(forms.hashes)
        for task, results in self._of_the_others(piece, forms):
            for place, done in zip(task.places, results, strict=True):
                self._print(piece, forms, texts, start, place)
                texts[place], start = done.text, place
                if done.hash and done.form is not None:
                    self.codes.setdefault(done.hash, done.form)
                if not done.hash:
                    self.unknown += 1
                    note(f"{piece.labels[place]}: unknown: {done.reason}")
            self._print(piece, forms, texts, start, start + 1)
            start += 1
        self._print(piece, forms, texts, start, len(texts))

    def _of_the_others(
        self, piece: Piece, forms: ShortForms
    ) -> Iterator[tuple[_Task, list[_Done]]]:
        tasks: list[_Task] = []
        load = 1.0
        for place in [place for place, found in enumerate(forms.hashes) if not found]:
            if load >= 1:
                tasks.append(_Task([], [], self._args))
                load = 0.0
            tasks[-1].places.append(place)
            tasks[-1].codes.append(code := piece.reading(place).code)
            load += 1 / (_SHORT_CODES if code.n <= SHORT else _LONG_CODES)
        if len(tasks) < 2 and not self._args.scheduler:  # not worth a worker
            yield from zip(tasks, map(_work, tasks), strict=True)
            return
        early, turn = {}, 0
        for task, results in self._workers.map(_work, tasks):
            if isinstance(results, Lost):
                results = [_unknown(results.reason, self._args)] * len(task.places)
            early[task.places[0]] = results
            while turn < len(tasks) and tasks[turn].places[0] in early:
                yield tasks[turn], early.pop(tasks[turn].places[0])
                turn += 1

    def _print(
        self, piece: Piece, forms: ShortForms, texts: list[str | None], start: int, stop: int
    ) -> None:
        if start == stop:
            return
        for place in range(start, stop) if self._args.output is not None else ():
            if forms.hashes[place] not in self.codes and (form := forms[place]):
                self.codes[form.hash] = form.code
        labels = piece.labels[start:stop]
        if self._args.json:
            head = {"format": FORMAT, "version": 1, "notion": self._args.notion}
            opening = json.dumps(head | {"swap": self._args.swap, "codes": []})[:-2]
            pairs = zip(map(encode_basestring_ascii, labels), texts[start:stop], strict=True)
            items = [f'{{"code": {label}, {text}' for label, text in pairs]
            sys.stdout.write((", " if self.printed else opening) + ", ".join(items))
        else:
            shown = labels if "".join(labels).isprintable() else map(printable, labels)
            pairs = zip(shown, texts[start:stop], strict=True)
            sys.stdout.write("".join([f"{text}  {label}\n" for label, text in pairs]))
        sys.stdout.flush()
        self.printed += stop - start


def _holds_forms(path: str) -> bool:
    """Whether it is an earlier run's output."""
    try:
        return all(HASH.fullmatch(reading.name or "") for reading in read_all(path))
    except InputError:
        return False


def _json_texts(forms: ShortForms, notion: Notion) -> list[str | None]:
    """As `_work` spells them, with no witness made for each."""
    texts = list(forms.hashes)
    for stack, _, (moves, scalars, powers) in forms.parts:
        factors = ["null"] * len(moves) if scalars is None else as_lists(scalars)
        further = further_keys(identity(code := stack.code(0), notion), code)
        ending = ", " * bool(further) + json.dumps(further)[1:]
        for place, images, own, power in zip(
            stack.places, as_lists(moves), factors, powers.tolist(), strict=True
        ):
            texts[place] = (
                f'"hash": "{texts[place]}", "permutation": {images}, '
                f'"scalars": {own}, "frobenius": {power}{ending}'
            )
    return texts


def _work(task: _Task) -> list[_Done]:
    args, results = task.args, []
    forms = all_forms(
        task.codes, Notion(args.notion), args.swap, args.time_limit, memory_limit(args)
    )
    for code, form in zip(task.codes, forms, strict=True):
        if isinstance(form, str):
            results.append(_unknown(form, args))
            continue
        text = form.hash
        if args.json:
            text = json.dumps({"hash": form.hash, **witness_json(form.witness, code)})[1:]
        results.append(_Done(text, form.hash, None if args.output is None else form.code))
    return results


def _unknown(reason: str, args: argparse.Namespace) -> _Done:
    keys = dict.fromkeys(("hash", "permutation", "scalars", "frobenius")) | {"reason": reason}
    return _Done(json.dumps(keys)[1:] if args.json else UNKNOWN, None, None, reason)
