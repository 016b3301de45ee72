"""A map between two codes."""

import reprlib
from dataclasses import dataclass
from enum import StrEnum
from operator import index
from typing import Any, overload

import numpy as np

from equivsolve.algebra.arrays import as_elements, coefficients, from_conway
from equivsolve.algebra.field import Field, field_of
from equivsolve.code import Code, Polynomial, polynomial_of, supplied
from equivsolve.errors import InputError
from equivsolve.runtime.jit import Array

_BRIEF = reprlib.Repr()
_BRIEF.maxtuple = 32  # enough to show the witness of a textbook code whole


class Notion(StrEnum):
    """Which maps count as equivalences."""

    PERMUTATION = "permutation"
    MONOMIAL = "monomial"
    SEMILINEAR = "semilinear"


@dataclass(frozen=True)
class Witness:
    """The map x ↦ y with y[permutation[i]] = scalars[i] · x[i]^(p^frobenius), counting from 0.

    `scalars` is None for a plain permutation. They are written modulo the Conway polynomial.
    """

    permutation: tuple[int, ...]
    scalars: tuple[int, ...] | None = None
    frobenius: int = 0

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "permutation", tuple(map(index, self.permutation)))
            object.__setattr__(self, "frobenius", index(self.frobenius))
            if self.scalars is not None:
                object.__setattr__(self, "scalars", tuple(map(index, self.scalars)))
        except TypeError as error:
            raise InputError(f"a witness is made of integers: {error}") from None
        n = len(self.permutation)
        if sorted(self.permutation) != list(range(n)):
            missing = min(set(range(n)) - set(self.permutation))
            raise InputError(f"not a permutation of 0 to {n - 1}: nothing goes to {missing}")
        if self.scalars is not None and len(self.scalars) != n:
            raise InputError(f"{len(self.scalars)} scalars for {n} coordinates")

    def __repr__(self) -> str:
        permutation, scalars = map(_BRIEF.repr, (self.permutation, self.scalars))
        return f"Witness(permutation={permutation}, scalars={scalars}, frobenius={self.frobenius})"

    @overload
    def apply(self, code: Code) -> Code: ...

    @overload
    def apply(
        self, code: Any, q: int | None = None, *, polynomial: Polynomial | None = None
    ) -> Any: ...

    def apply(
        self, code: Any, q: int | None = None, *, polynomial: Polynomial | None = None
    ) -> Any:
        """The image of a code, or of a word or a matrix of words, written as it was given.

        A galois array brings its own field. For other words, `q` and `polynomial` are as in
        `Code.from_generator`; a plain permutation needs neither.
        """
        if isinstance(code, Code):
            field, (rows, is_check) = field_of(code.q), supplied(code)
            return Code(
                field, moved_rows(self, field, rows, is_check), is_check, polynomial_of(code)
            )
        n, is_galois = len(self.permutation), hasattr(type(code), "irreducible_poly")
        is_word = isinstance(code, str) or _is_flat(code)
        matrix = [code] if is_word else code
        if q is None and not is_galois:
            if self.scalars is not None or self.frobenius:
                raise InputError("this witness needs the field of the words: apply(word, q)")
            if isinstance(code, list | tuple | np.ndarray) and np.shape(code)[-1:] == (n,):
                return np.asarray(code)[..., np.argsort(self.permutation)]
        field, rows, own = as_elements(matrix, q, polynomial)
        image = from_conway(field, own)[moved_rows(self, field, rows, False)].astype(int)
        image = image[0] if is_word else image
        return type(code)(image) if is_galois else image

    def scalars_under(self, q: int, polynomial: Polynomial) -> tuple[int, ...] | None:
        """The scalars as they are written modulo another polynomial of GF(q)."""
        if self.scalars is None:
            return None
        field = field_of(q)
        table = from_conway(field, coefficients(polynomial, field))
        return tuple(table[_checked(self.scalars, field)].tolist())


def _is_flat(entries: Any) -> bool:
    if isinstance(entries, list | tuple):
        return bool(entries) and not isinstance(entries[0], str) and np.ndim(entries[0]) == 0
    return getattr(entries, "ndim", None) == 1


def _checked(scalars: tuple[int, ...], field: Field) -> Array:
    for scalar in scalars:
        if not 0 < scalar < field.q:
            raise InputError(f"the scalar {scalar} is not a nonzero element of {field}")
    return np.array(scalars, field.dtype)


def moved_rows(witness: Witness, field: Field, rows: Array, is_dual: bool) -> Array:
    """The image of the rows. Words of the dual code take the inverse scalars."""
    if rows.shape[1] != len(witness.permutation):
        raise InputError(
            f"the witness moves {len(witness.permutation)} coordinates, "
            f"but the length is {rows.shape[1]}"
        )
    rows = field.frobenius(rows, witness.frobenius)
    if witness.scalars is not None:
        scalars = _checked(witness.scalars, field)
        rows = field.multiply(rows, field.power(scalars, -1) if is_dual else scalars)
    return rows.take(np.argsort(witness.permutation), axis=1)
