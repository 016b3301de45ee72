"""Cut a large native file of classical codes into pieces that can be read apart."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from equivsolve.errors import InputError
from equivsolve.formats.found import CHECK, GENERATOR, roles_of
from equivsolve.formats.reading import Reading, read_data

_HEAD, _START = b"# equivsolve: 1\n", b"\n# code"
_PIECE_BYTES = 400_000
_STANDING = (b"\n# field: ", b"\n# matrix: ")
# What `convert` writes for a prime field. Nothing else in it bears on the codes that follow.
_PLAIN = re.compile(
    rb"\n*+(?:# code(?:: [ -~]++)?\n(?:# field: \d++\n)?(?:# matrix: (?:generator|check)\n)?"
    rb"# size: \d++ x \d++\n[0-9 \n]*+)++"
)


class Piece(NamedTuple):
    path: str
    before: int  # how many codes the earlier pieces hold
    standing: bytes  # the directives that are in force at its start
    body: bytes


def may_cut(data: bytes, options: dict[str, Any]) -> bool:
    is_classical = options.get("matrix") in (None, GENERATOR, CHECK)
    return is_classical and len(data) > 2 * _PIECE_BYTES and data.startswith(_HEAD)


def cut(data: bytes, path: str) -> Iterator[Piece]:
    start, before, standing = len(_HEAD), 0, dict.fromkeys(_STANDING, b"")
    while start < len(data):
        end = data.find(_START, start + _PIECE_BYTES) + 1 or len(data)
        yield Piece(path, before, b"".join(standing.values()), data[start:end])
        before += data.count(_START, start - 1, end - 1)
        for key in _STANDING:
            if (at := data.rfind(key, start, end)) >= 0:
                standing[key] = data[at + 1 : data.find(b"\n", at + 1) + 1]
        start = end


def read_piece(piece: Piece, options: dict[str, Any]) -> list[Reading] | None:
    """Its codes, labelled by their numbers in the file.

    None means that the file must be read whole: for its meaning, or for the place of an error.
    """
    with suppress(InputError):
        if _PLAIN.fullmatch(piece.body):
            readings = read_data(_HEAD + piece.standing + piece.body, piece.path, **options)
            for number, reading in enumerate(readings, piece.before + 1):
                reading.label = f"{piece.path}:{number}"
            is_whole = len(readings) == piece.body.count(_START) + piece.body.startswith(b"# code")
            if is_whole and not any(r.name and any(roles_of(r.name)) for r in readings):
                return readings
    return None
