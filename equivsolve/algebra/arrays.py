"""Turn a user's matrix into an array of field elements.

Every matrix comes in through here, from the library and from files, so this is where the size
limits hold and where entries under another field polynomial move to the Conway basis.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, cast

import numpy as np

from equivsolve.algebra.field import Field, field_of
from equivsolve.errors import InputError
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint, require_memory

MAX_LENGTH = 100_000
MAX_ENTRIES = 200_000_000
_TERM = re.compile(r"([+-]?)(\d{1,9})?(?:\*?([^\W\d]\w*)(?:\^(\d{1,9}))?)?(?=[+-]|$)")


class EntryError(InputError):
    """An entry that is no field element. `index` is its place in the array."""

    def __init__(self, index: tuple[int, ...], cause: str) -> None:
        super().__init__(index, cause)
        self.index, self.cause = index, cause

    def __str__(self) -> str:
        return f"entry {list(self.index)}: {self.cause}"


def as_elements(
    matrix: Any, q: int | None, polynomial: int | str | Sequence[int] | None
) -> tuple[Field, Array, tuple[int, ...]]:
    """The field, a fresh C-ordered 2-D array of its elements in the Conway basis, and the
    polynomial that they were given under."""
    listed = isinstance(matrix, list | tuple)
    for kind in set(map(type, matrix)) if listed else (type(matrix),):
        if hasattr(kind, "irreducible_poly"):
            q, polynomial = _galois_field(kind, q, polynomial)
    field = field_of(2 if q is None else q)
    advice = "; pass the field size as q" if q is None else ""
    own = field.polynomial if polynomial is None else coefficients(polynomial, field)
    own = own if field.m > 1 else field.polynomial
    table = None if own == field.polynomial else to_conway(field, own)
    if hasattr(matrix, "tocoo") and len(matrix.shape) == 2:
        check_shape(*matrix.shape)
        sparse = matrix.tocoo(copy=True)
        sparse.sum_duplicates()
        try:
            data = elements(sparse.data, field, advice)
        except EntryError as error:
            place = int(sparse.row[error.index]), int(sparse.col[error.index])
            raise EntryError(place, error.cause) from None
        rows = np.zeros(matrix.shape, field.dtype)
        rows[sparse.row, sparse.col] = data
    else:
        rows = elements(_dense(matrix, field), field, advice)
    return field, rows if table is None else table[rows], own


def check_shape(rows: int, columns: int) -> None:
    """Refuse a matrix that is past the limits. Call this before allocating it."""
    if columns < 1 or rows < 0:
        raise InputError(f"a {rows}×{columns} matrix gives no code: the length must be 1 or more")
    if columns > MAX_LENGTH:
        raise InputError(f"the length {columns:,} is past the limit of {MAX_LENGTH:,}")
    if rows * columns > MAX_ENTRIES:
        raise InputError(f"a {rows}×{columns} matrix is past the limit of {MAX_ENTRIES:,} entries")
    if rows * columns > 100_000:
        require_memory(2 * rows * columns, f"a {rows}×{columns} matrix")


def elements(values: Array, field: Field, advice: str = "") -> Array:
    """A copy of whole numbers as field elements. In a prime field −1 to −(p − 1) are allowed.

    `advice` is given when the field is binary only by default. Then −1 is refused too.
    """
    kind = values.dtype.kind
    if kind not in "biuf":
        raise InputError(f"the entries must be whole numbers, not of type {values.dtype}")
    is_natural = kind in "bu" or (kind == "i" and values.min(initial=0) >= 0)
    if is_natural and values.max(initial=0) < field.q:
        return np.array(values, field.dtype, order="C")
    least = 1 - field.p if field.m == 1 and not advice else 0
    out = np.empty(values.shape, field.dtype)
    step = max(1, 1_000_000 * len(values) // max(1, values.size))
    for at in range(0, len(values), step):
        checkpoint()
        with np.errstate(invalid="ignore"):
            part = values[at : at + step].astype(float)
            good = (part >= least) & (part < field.q) & (part == np.floor(part))
        if not good.all():
            first, *rest = map(int, np.argwhere(~good)[0])
            value = values[(at + first, *rest)]
            whole = float(value).is_integer()
            cause = f"is not an element of {field}{advice}" if whole else "is not a whole number"
            shown = int(value) if whole and abs(float(value)) < 1e18 else value
            raise EntryError((at + first, *rest), f"{shown} {cause}")
        out[at : at + step] = part.astype(np.int32) % field.q
    return out


def _galois_field(kind: Any, q: int | None, polynomial: Any) -> tuple[int, int | None]:
    field = field_of(kind.order)
    own = int(kind.irreducible_poly) if field.m > 1 else None
    if q is not None and q != field.q:
        raise InputError(f"q is {q!r}, but the galois array is over {field}")
    if (
        own
        and polynomial is not None
        and coefficients(polynomial, field) != coefficients(own, field)
    ):
        raise InputError(f"the galois array has the polynomial {kind.irreducible_poly}")
    return field.q, own


def _dense(matrix: Any, field: Field) -> Array:
    if isinstance(matrix, list | tuple) and matrix:
        matrix = [_digits(row, field) if isinstance(row, str) else row for row in matrix]
        try:
            widths = list(map(len, matrix))
        except TypeError:
            raise InputError("expected a list of rows; one row is written [[1, 0, 1]]") from None
        check_shape(len(matrix), max(widths))
        for i, width in enumerate(widths):
            if width != widths[0]:
                raise InputError(f"row {i} has {width} entries, but row 0 has {widths[0]}")
    try:
        array = np.asarray(matrix)
    except (ValueError, TypeError):
        raise InputError("expected a matrix: rows of numbers, all of one length") from None
    if array.ndim == 1 and array.size and array.dtype.kind == "U":
        return _dense(array.tolist(), field)
    if array.ndim != 2:
        found = f"the shape {array.shape}" if array.ndim else f"a {type(matrix).__name__}"
        hint = "; the zero code is one row of zeros" if array.size == 0 else ""
        raise InputError(f"expected a matrix, not {found}{hint}")
    check_shape(*array.shape)
    if array.dtype == object:
        for index, value in np.ndenumerate(array):
            if not isinstance(value, Real) or not abs(cast(float, value)) < 2**53:
                raise EntryError(index, f"this {type(value).__name__} is not an element of {field}")
        return array.astype(float)
    return array


def _digits(row: str, field: Field) -> Array:
    """A row given as text: "1011", or "1 0 12"."""
    words = row.replace(",", " ").split()
    if len(words) == 1 and row.isascii() and words[0].isdigit():
        if field.q > 10 and re.fullmatch(r"[1-9]\d{1,4}", words[0]) and int(words[0]) < field.q:
            raise InputError(f"the row {row!r} may be one entry of {field} or several; use a list")
        return np.frombuffer(words[0].encode(), np.uint8) - ord("0")
    try:
        return np.array(words, float)
    except ValueError:
        raise InputError(f"the row {row[:40]!r} is not made of numbers") from None


def coefficients(polynomial: int | str | Sequence[int], field: Field) -> tuple[int, ...]:
    """A field polynomial's coefficients, from the constant term up.

    It may be text such as "x^3+x+1", the integer whose base-p digits the coefficients are, or a
    sequence of them with the highest degree first.
    """
    p, m = field.p, field.m
    if isinstance(polynomial, str) and re.fullmatch(r"\s*(\d{1,18}|0[xob]\w{1,40})\s*", polynomial):
        try:
            polynomial = int(polynomial, 10 if polynomial.strip().isdigit() else 0)
        except ValueError:
            raise InputError(f"cannot read the polynomial {polynomial!r}") from None
    terms: dict[int, int] = {}
    if isinstance(polynomial, str):
        text, at = "".join(polynomial.replace("**", "^").split()), 0
        names: set[str | None] = {None}
        while at < len(text):
            term = _TERM.match(text, at)
            if not term or not (term[2] or term[3]) or len(names := names | {term[3]}) > 2:
                raise InputError(f"cannot read the polynomial {polynomial[:60]!r}; write x^3+x+1")
            degree = int(term[4] or 1) if term[3] else 0
            terms[degree] = terms.get(degree, 0) + int(term[1] + (term[2] or "1"))
            at = term.end()
    elif isinstance(polynomial, Integral) and 0 < int(polynomial) < p**64:
        terms = {i: int(polynomial) // p**i for i in range(64)}
    elif isinstance(polynomial, Sequence | np.ndarray) and all(
        isinstance(c, Integral) for c in polynomial
    ):
        terms = dict(enumerate(map(int, polynomial[::-1])))
    degree = max((i for i, c in terms.items() if c % p), default=0)
    if degree != m or terms[m] % p != 1:
        shown = f" {polynomial[:60]!r}" if isinstance(polynomial, str) else ""
        raise InputError(f"the polynomial{shown} must be monic and of degree {m} to define {field}")
    return tuple(terms.get(i, 0) % p for i in range(m + 1))


def polynomial_text(polynomial: Sequence[int]) -> str:
    """Coefficients, from the constant term up, as text such as x^2+2*x+2."""
    terms = []
    for i, c in reversed(list(enumerate(polynomial))):
        if c:
            power = "x" if i == 1 else f"x^{i}"
            terms.append(str(c) if i == 0 else power if c == 1 else f"{c}*{power}")
    return "+".join(terms)


@lru_cache(maxsize=32)
def to_conway(field: Field, polynomial: tuple[int, ...]) -> Array:
    """For each element written modulo the polynomial, the same element in the Conway basis.

    x goes to the root α^e with the least e, where α is the Conway root. The other roots would give
    the Frobenius conjugates of a code, which need not be permutation equivalent to it.
    """
    everything = np.arange(field.q, dtype=field.dtype)
    if field.m == 1:
        return everything
    values = np.zeros(field.q - 1, field.dtype)
    for c in polynomial[::-1]:
        values = field.add(field.multiply(values, field.exp[: field.q - 1]), field.dtype(c))
    table = np.zeros(field.q, field.dtype)
    if not values.all():
        root = field.exp[np.flatnonzero(values == 0)[0]]
        for digit in field.digits(everything).T[::-1]:
            table = field.add(field.multiply(table, root), digit)
    if not table[1:].all():  # no root, or one that lies in a subfield
        raise InputError(f"{polynomial_text(polynomial)} is reducible over GF({field.p})")
    return table


@lru_cache(maxsize=32)
def from_conway(field: Field, polynomial: tuple[int, ...]) -> Array:
    """The inverse of `to_conway`."""
    return np.argsort(to_conway(field, polynomial)).astype(field.dtype)
