"""Read a large plain file a piece at a time, straight into stacks of matrices.

A file is *plain* if it has only `# code` lines, directives below them, and rows of single digits.
No rule of the general reader is repeated here. That reads one code of each layout, and the others
must differ from it in their digits alone. What is not plain, an error too, is left to it whole.
"""

import io
import os
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from equivsolve.algebra.field import field_of
from equivsolve.code import Code, supplied
from equivsolve.errors import InputError
from equivsolve.formats.files import split_source
from equivsolve.formats.found import roles_of
from equivsolve.formats.lookalikes import is_metadata_name, is_table_name, says_stabiliser
from equivsolve.formats.reading import Reading, data_of, read_data
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint
from equivsolve.subjects.stacks import Stack, stacked, whereabouts

_LARGE, _PIECE_BYTES, _LONGEST = 50_000, 500_000, 50_000_000  # a file; a piece; one code
_CODE = b"\n# code"
_DIRECTIVE = rb"(?:# %b: [\w ^+]++\n)?+"
_STANDING = b"".join(_DIRECTIVE % key for key in (b"field", b"polynomial", b"matrix"))
_HEAD = _STANDING + _DIRECTIVE % b"size"
_OPENING = re.compile(rb"(# equivsolve: 1\n)?\n*+(%b)\n*+(?=# code)" % _STANDING)
_ONE_CODE = re.compile(rb"# code(: [ -~]++| \d++|)\n(%b)([^#]*+)" % _HEAD)
_ROWS = re.compile(rb"(?:(?:\d++\n)++|(?:\d(?: \d)*+\n)++)\n*+")
_ONES = bytes.maketrans(b"0123456789", b"1" * 10)
_OF_THE_WHOLE = "transpose", "lift", "positions", "joins_css"  # options for the general reader
_FIELDS = (2, 3, 4, 5, 7)  # whose elements are digits, under any polynomial the same


class Piece(NamedTuple):
    """Consecutive codes. Their objects are made when they are asked for."""

    labels: list[str]
    stacks: list[Stack]
    examples: list[Reading]  # among them the first of each way of reading
    reading: Callable[[int], Reading]


def piece_of(readings: list[Reading]) -> Piece:
    stacks = stacked([reading.code for reading in readings])
    return Piece([reading.label for reading in readings], stacks, readings, readings.__getitem__)


class _Layout(NamedTuple):
    example: Reading
    least: Array  # for each byte of the rows
    spread: Array  # by how much it may be greater
    digits: Array  # which bytes are entries


class _NotPlainError(Exception):
    pass


class PlainFile:
    """It is read twice: first for errors and repeated names, and then for the codes."""

    def __init__(self, path: str, options: dict[str, Any]) -> None:
        self._path, self._options = path, options
        self._layout = lru_cache(maxsize=1024)(self._layout_of)
        names, self.count = array("q"), 0
        for titles, _, _ in self._parts():
            names.extend(map(hash, map(_name, filter(None, titles))))
            self.count += len(titles)
        values, counts = np.unique(names, return_counts=True)
        self._repeated = set(values[counts > 1].tolist())

    def pieces(self) -> Iterator[Piece]:
        before = 0
        try:
            for titles, stacks, examples in self._parts():
                yield self._piece(before, titles, stacks, examples)
                before += len(titles)
        except (_NotPlainError, OSError):
            before = -1
        if before != self.count:
            raise InputError(f"{self._path}: the file changed while it was being read")

    def _piece(
        self, before: int, titles: list[bytes], stacks: list[Stack], examples: list[Reading]
    ) -> Piece:
        picks: Any = range(before + 1, before + len(titles) + 1)
        if any(titles):  # as the general reader labels them
            picks = [
                name if name and not name.isdigit() and hash(name) not in self._repeated else number
                for number, name in zip(picks, map(_name, titles), strict=True)
            ]
        start = f"{self._path}:"
        labels, found = [f"{start}{pick}" for pick in picks], cache(lambda: whereabouts(stacks))

        def made(s: int, c: int) -> Reading:
            place = stacks[s].places[c]
            name = _name(titles[place]) or None
            return Reading(stacks[s].code(c), labels[place], name, examples[s].remarks)

        firsts = [made(s, 0) for s in range(len(stacks))]
        return Piece(labels, stacks, firsts, lambda place: made(*found()[place]))

    def _parts(self) -> Iterator[tuple[list[bytes], list[Stack], list[Reading]]]:
        """For each piece the titles, the stacks, and a code of the layout of each stack."""
        with _opened(self._path) as stream:
            if not (opening := _OPENING.match(stream.read(1000))):
                raise _NotPlainError
            stream.seek(opening.end())
            version, standing = opening[1] or b"", _after(b"", opening[2])[0]
            for text in _cut(stream):
                codes, groups = _ONE_CODE.findall(text), defaultdict(list)
                titles, heads, bodies = map(list, zip(*codes, strict=True)) if codes else ([],) * 3
                if sum(map(len, titles + heads + bodies)) + len(_CODE) * len(codes) != len(text):
                    raise _NotPlainError
                shapes = set(b"\n".join(titles).translate(_ONES).split(b"\n"))
                if not all(_says_nothing(title, bool(version)) for title in shapes):
                    raise _NotPlainError
                last = None
                for place, head in enumerate(heads):
                    if head != last:
                        (standing, whole), last = _after(standing, head), head
                    groups[whole, len(bodies[place])].append(place)
                found = [
                    self._stack(version + b"# code\n" + head, places, bodies)
                    for (head, _), places in groups.items()
                ]
                yield titles, [stack for stack, _ in found], [example for _, example in found]

    def _stack(self, head: bytes, places: list[int], bodies: list[bytes]) -> tuple[Stack, Reading]:
        example, least, spread, digits = self._layout(head, bodies[places[0]].translate(_ONES))
        text = b"".join([bodies[place] for place in places])
        values = np.frombuffer(text, np.uint8).reshape(len(places), -1) - least
        if (values > spread).any():
            raise _NotPlainError
        assert isinstance(example.code, Code)
        rows, is_check = supplied(example.code)
        matrices = values.take(digits, axis=1).reshape(-1, *rows.shape)
        return Stack(places, field_of(example.code.q), matrices, is_check), example

    def _layout_of(self, head: bytes, body: bytes) -> _Layout:
        """From rows whose digits are all 1."""
        readings = _ROWS.fullmatch(body) and read_data(head + body, self._path, **self._options)
        if not readings or len(readings) > 1 or not isinstance(code := readings[0].code, Code):
            raise _NotPlainError
        text, rows = np.frombuffer(body, np.uint8), supplied(code).rows
        is_digit = text == ord("1")
        shape = body.count(b"1\n"), body.count(b"1", 0, body.index(b"\n"))
        if code.q not in _FIELDS or rows.shape != shape or (rows != 1).any():
            raise _NotPlainError
        spread = (is_digit * (code.q - 1)).astype(np.uint8)
        return _Layout(readings[0], text - is_digit, spread, np.flatnonzero(is_digit))


def plain_file(source: str, options: dict[str, Any]) -> PlainFile | None:
    """None if the source is to be read whole."""
    if split_source(source)[1] or any(map(options.get, _OF_THE_WHOLE)):
        return None
    with suppress(_NotPlainError, InputError, OSError):
        size = (
            len(data_of(source))
            if source == "-"
            else os.path.isfile(source) and os.path.getsize(source)
        )
        if size > _LARGE and (found := PlainFile(source, options)).count > 1:
            return found
    return None


def _opened(path: str) -> BinaryIO:
    return io.BytesIO(data_of(path)) if path == "-" else open(path, "rb")


def _cut(stream: BinaryIO) -> Iterator[bytes]:
    rest = b""
    while more := stream.read(max(_PIECE_BYTES, len(rest))):
        checkpoint()
        if len(rest) > _LONGEST:
            raise _NotPlainError
        rest += more
        if end := rest.rfind(_CODE) + 1:
            yield rest[:end]
            rest = rest[end:]
    yield rest.removesuffix(b"\n") + b"\n"


@lru_cache(maxsize=1024)
def _after(standing: bytes, head: bytes) -> tuple[bytes, bytes]:
    """The directives that stay in force after these lines, and all that hold for their code."""
    old, new = ({line[2:6]: line for line in text.splitlines(True)} for text in (standing, head))
    if new.get(b"fiel", old.get(b"fiel")) != old.get(b"fiel"):
        old.pop(b"poly", None)
    lines = old | new
    size = lines.pop(b"size", b"")
    standing = b"".join(sorted(lines.values()))
    return standing, standing + size


def _name(title: bytes) -> str:
    return title.removeprefix(b":").lstrip(b" ,;").rstrip().decode()


@lru_cache(maxsize=1024)
def _says_nothing(title: bytes, is_native: bool) -> bool:
    """Whether a name leaves its matrix as it is. Outside a native file, it could even be one."""
    name = _name(title)
    if not (is_native or re.fullmatch(r"[\w.:/ +-]*", name)):
        return False
    tests = is_metadata_name, is_table_name, says_stabiliser
    return not (any(roles_of(name)) or any(test(name) for test in tests))
