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
from equivsolve.paulis import CLIFFORDS, IDENTITY, conjugated
from equivsolve.runtime.jit import Array
from equivsolve.stabiliser import StabiliserCode, operators_of
from equivsolve.table import Affine, LookupTable, as_affine, moved_graph, table_of

_BRIEF = reprlib.Repr()
_BRIEF.maxtuple = 32  # enough to show the witness of a textbook code whole


class Notion(StrEnum):
    """Which maps count as equivalences."""

    PERMUTATION = "permutation"
    MONOMIAL = "monomial"
    SEMILINEAR = "semilinear"
    LOCAL_CLIFFORD = "local-clifford"
    CCZ = "ccz"
    EA = "ea"


@dataclass(frozen=True)
class Witness:
    """The map x ↦ y with y[permutation[i]] = scalars[i] · x[i]^(p^frobenius), counting from 0.

    `scalars` is None for a plain permutation. They are written modulo the Conway polynomial.

    Between stabiliser codes, `cliffords[i]` is the images of X and of Z on qubit i, before it goes
    to permutation[i]. Between lookup tables, `affine` takes the point of the first graph over x to
    the point of the second over permutation[x].
    """

    permutation: tuple[int, ...]
    scalars: tuple[int, ...] | None = None
    frobenius: int = 0
    cliffords: tuple[str, ...] | None = None
    affine: Affine | None = None

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "permutation", tuple(map(index, self.permutation)))
            object.__setattr__(self, "frobenius", index(self.frobenius))
            if self.scalars is not None:
                object.__setattr__(self, "scalars", tuple(map(index, self.scalars)))
            if self.cliffords is not None:
                object.__setattr__(self, "cliffords", tuple(map(str, self.cliffords)))
            if self.affine is not None:
                object.__setattr__(self, "affine", as_affine(*self.affine))
        except TypeError as error:
            raise InputError(f"a witness is made of integers: {error}") from None
        n = len(self.permutation)
        if sorted(self.permutation) != list(range(n)):
            missing = min(set(range(n)) - set(self.permutation))
            raise InputError(f"not a permutation of 0 to {n - 1}: nothing goes to {missing}")
        if self.scalars is not None and len(self.scalars) != n:
            raise InputError(f"{len(self.scalars)} scalars for {n} coordinates")
        if self.cliffords is not None:
            if odd := set(self.cliffords) - set(CLIFFORDS):
                choices = ", ".join(CLIFFORDS)
                raise InputError(f"{min(odd)[:20]!r} is no Clifford: choose from {choices}")
            if len(self.cliffords) != n:
                raise InputError(f"{len(self.cliffords)} Cliffords for {n} qubits")

    def __repr__(self) -> str:
        permutation, scalars = map(_BRIEF.repr, (self.permutation, self.scalars))
        if self.cliffords is not None:
            return f"Witness(permutation={permutation}, cliffords={_BRIEF.repr(self.cliffords)})"
        if self.affine is not None:
            return f"Witness(permutation={permutation}, affine=<{len(self.affine.constant)} bits>)"
        return f"Witness(permutation={permutation}, scalars={scalars}, frobenius={self.frobenius})"

    @overload
    def apply(self, code: Code) -> Code: ...

    @overload
    def apply(self, code: StabiliserCode) -> StabiliserCode: ...

    @overload
    def apply(self, code: LookupTable) -> LookupTable: ...

    @overload
    def apply(
        self, code: Any, q: int | None = None, *, polynomial: Polynomial | None = None
    ) -> Any: ...

    def apply(
        self, code: Any, q: int | None = None, *, polynomial: Polynomial | None = None
    ) -> Any:
        """The image of a code, a table, a word or a matrix of words, written as it was given.

        A galois array brings its own field. For other words, `q` and `polynomial` are as in
        `Code.from_generator`; a plain permutation needs neither.
        """
        check_fit(self, code)
        if isinstance(code, StabiliserCode):
            cliffords = self.cliffords or (IDENTITY,) * code.n
            return StabiliserCode(conjugated(operators_of(code), cliffords, self.permutation))
        if isinstance(code, LookupTable):
            if self.affine is None:
                raise InputError("the image of a lookup table needs a witness with an affine map")
            return table_of(moved_graph(self.affine, code))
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


def check_fit(witness: Witness, subject: object) -> None:
    """Refuse a witness that has a part for another kind of subject, which would be ignored."""
    if witness.cliffords is not None and not isinstance(subject, StabiliserCode):
        raise InputError("a witness with Cliffords acts only on a stabiliser code")
    if witness.affine is not None and not isinstance(subject, LookupTable):
        raise InputError("a witness with an affine map acts only on a lookup table")
    if isinstance(subject, StabiliserCode | LookupTable):
        if witness.scalars is not None or witness.frobenius:
            raise InputError("scalars and field automorphisms act only on a classical code")
        _check_length(witness, subject.n)


def _check_length(witness: Witness, n: int) -> None:
    if n != (moved := len(witness.permutation)):
        raise InputError(f"the witness moves {moved} coordinates, but the length is {n}")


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
    _check_length(witness, rows.shape[1])
    rows = field.frobenius(rows, witness.frobenius)
    if witness.scalars is not None:
        scalars = _checked(witness.scalars, field)
        rows = field.multiply(rows, field.power(scalars, -1) if is_dual else scalars)
    return rows.take(np.argsort(witness.permutation), axis=1)
