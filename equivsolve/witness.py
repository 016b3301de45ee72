"""A map between two codes."""

from dataclasses import dataclass
from enum import StrEnum
from operator import index

import numpy as np

from equivsolve.algebra.field import Field, field_of
from equivsolve.code import Code, supplied
from equivsolve.errors import InputError
from equivsolve.runtime.jit import Array


class Notion(StrEnum):
    """Which maps count as equivalences."""

    PERMUTATION = "permutation"
    MONOMIAL = "monomial"
    SEMILINEAR = "semilinear"


@dataclass(frozen=True)
class Witness:
    """The map x ↦ y with y[permutation[i]] = scalars[i] · x[i]^(p^frobenius), counting from 0.

    `scalars` is None for a plain permutation.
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

    def apply(self, code: Code) -> Code:
        """The image of a code."""
        field, (rows, is_check) = field_of(code.q), supplied(code)
        return Code(field, moved_rows(self, field, rows, is_check), is_check)


def moved_rows(witness: Witness, field: Field, rows: Array, is_dual: bool) -> Array:
    """The image of the rows. Words of the dual code take the inverse scalars."""
    if rows.shape[1] != len(witness.permutation):
        raise InputError(
            f"the witness moves {len(witness.permutation)} coordinates, "
            f"but the code has {rows.shape[1]}"
        )
    rows = field.frobenius(rows, witness.frobenius)
    if witness.scalars is not None:
        for scalar in witness.scalars:
            if not 0 < scalar < field.q:
                raise InputError(f"the scalar {scalar} is not a nonzero element of {field}")
        scalars = np.array(witness.scalars, field.dtype)
        rows = field.multiply(rows, field.power(scalars, -1) if is_dual else scalars)
    return rows.take(np.argsort(witness.permutation), axis=1)
