"""JSON and JSON Lines: matrices as lists of rows, at any depth of lists and objects."""

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from equivsolve.algebra.arrays import check_shape
from equivsolve.errors import InputError
from equivsolve.formats.found import (
    MAX_DEPTH,
    TOO_DEEP,
    Found,
    LineError,
    check_role,
    paired,
    parse_order,
    roles_of,
)
from equivsolve.formats.rows import matrix_of, matrix_of_cells
from equivsolve.runtime.limits import checkpoint, require_memory

_NEXT = re.compile(r"[^\s,]")
_MATRIX_KEYS = ("matrix", "rows", "data", "entries", "values")


def parse_json(text: str, start: int, q: int | None) -> list[Found]:
    """Raises `json.JSONDecodeError` if the text from `start` on is not JSON."""
    require_memory(6 * len(text) if len(text) > 1_000_000 else 0, "reading the JSON file")
    decoder, matrices = json.JSONDecoder(object_pairs_hook=_object), []
    while start < len(text):
        try:
            if text[start] not in "[{":
                raise json.JSONDecodeError("Extra data", text, start)
            value, start = decoder.raw_decode(text, start)
        except RecursionError:
            raise InputError(TOO_DEEP) from None
        except (json.JSONDecodeError, InputError):
            raise
        except ValueError:
            raise InputError("a number has thousands of digits") from None
        matrices += _walk(value, Found(np.empty((0, 0))), q, "", 0)
        start = following.start() if (following := _NEXT.search(text, start)) else len(text)
    return matrices


def json_error(error: json.JSONDecodeError) -> InputError:
    cut = "; is the file cut short?" if error.pos >= len(error.doc.rstrip()) else ""
    return LineError(error.lineno, f"this is not valid JSON: {error.msg}{cut}")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    checkpoint()
    members: dict[str, Any] = {}
    for key, value in pairs:
        if members.setdefault(key, value) is not value:
            raise InputError(f"the key {key[:40]!r} appears twice in one object")
    return members


def _walk(value: Any, known: Found, q: int | None, path: str, depth: int) -> list[Found]:
    """The matrices inside a value. `known` has what the objects around it have said."""
    checkpoint()
    if depth > MAX_DEPTH:
        raise InputError(TOO_DEEP)
    if isinstance(value, dict):
        return _walk_object(value, known, q, path, depth)
    if not isinstance(value, list):
        return []
    if _is_matrix(value, known.q or q):
        try:
            found = _matrix(value, known.q or q)
        except InputError as error:
            raise InputError(f"at {path}: {error}" if path else error) from None
        return [replace(known, values=found.values, symbols=found.symbols, remarks=found.remarks)]
    return [
        found
        for i, item in enumerate(value)
        if isinstance(item, list | dict)
        for found in _walk(item, known, q, f"{path}[{i}]", depth + 1)
    ]


def _walk_object(
    value: dict[str, Any], known: Found, q: int | None, path: str, depth: int
) -> list[Found]:
    facts = {key.strip().lower(): item for key, item in value.items()}
    known = replace(known)
    if (order := facts.get("field", facts.get("q"))) is not None:
        known.q, known.polynomial = parse_order(str(order)), None
    if (polynomial := facts.get("polynomial")) is not None:
        if isinstance(polynomial, list):
            polynomial = "+".join(f"{c}*x^{i}" for i, c in enumerate(polynomial[::-1]))
        known.polynomial = str(polynomial).replace("+-", "-").removesuffix(".0")
    for key in ("matrix", "type", "kind"):
        if isinstance(facts.get(key), str):
            role = roles_of(facts[key][:100])[0]
            if key == "matrix":
                check_role(role or facts[key])
            known.role = role or known.role
    matrices = []
    for key, item in value.items():
        plain = key.strip()
        if not isinstance(item, list | dict):
            continue
        inner = replace(known)
        if plain.lower() not in _MATRIX_KEYS:
            inner.role = roles_of(plain[:100])[0] or inner.role
            inner.call(plain)
        n = facts.get("n", facts.get("length"))
        if item == [] and isinstance(n, int) and (plain in _MATRIX_KEYS or roles_of(plain)[0]):
            check_shape(0, n)
            matrices.append(replace(inner, values=np.zeros((0, n), np.uint8)))
        else:
            matrices += _walk(item, inner, q, f"{path}.{key[:40]}".lstrip("."), depth + 1)
    if not any(isinstance(item, dict) for item in value.values()) and len(matrices) < 10:
        matrices = paired(matrices) if all(_is_own(value, f) for f in matrices) else matrices
    if len(matrices) == 1:
        name = facts.get("name", None if depth == 0 else known.name)
        if isinstance(name, str) and name != "codes":
            matrices[0].name = name
    return matrices


def _is_own(members: dict[str, Any], found: Found) -> bool:
    """Whether the matrix is a member of this object, rather than of a record inside it."""
    item = members.get(found.name or "")
    return isinstance(item, list) and not any(isinstance(row, dict) for row in item[:1])


def _is_matrix(value: list[Any], q: int | None) -> bool:
    first = value[0] if value else None
    if isinstance(first, str):
        return bool(re.fullmatch(r"\s*+[-\d][-\d\s,]*+", first))
    if not isinstance(first, list) or not first or isinstance(first[0], list | dict):
        return False
    # [["101", "011"], ["110", "001"]] is two matrices.
    word = first[0].strip() if isinstance(first[0], str) else ""
    return not (re.fullmatch(r"\d[\d ,]+", word) and ((q or 2) <= 10 or not word.isdigit()))


def _matrix(rows: list[Any], q: int | None) -> Found:
    kind = type(rows[0])
    for i, row in enumerate(rows):
        if type(row) is not kind:
            raise InputError(f"row {i + 1} is not a {'list' if kind is list else 'string'}")
    if kind is str:
        return matrix_of([" ".join(row.split()) for row in rows], (), q)
    check_shape(len(rows), len(rows[0]))
    if len(set(map(len, rows))) == 1:
        try:  # the quick way, for integers below 256
            data = b"".join(map(bytes, rows))
            return Found(np.frombuffer(data, np.uint8).reshape(len(rows), -1))
        except (TypeError, ValueError):
            pass
    return matrix_of_cells(([_token(entry) for entry in row] for row in rows), len(rows), ())


def _token(entry: Any) -> str:
    if isinstance(entry, list | dict):
        return "[...]"
    return "null" if entry is None or entry == "" else str(entry).replace(" ", "")
