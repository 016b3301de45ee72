"""A linear code."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from equivsolve.algebra.echelon import Echelon, echelon
from equivsolve.algebra.field import Field
from equivsolve.arrays import as_elements
from equivsolve.jit import Array

Polynomial = int | str | Sequence[int]


class Code:
    """A subspace of GF(q)^n. Make one with `from_generator` or `from_check`.

    Codes are immutable, and equal when they hold the same words, whatever rows they were made from.
    """

    def __init__(self, _field: Field, _rows: Array, _is_check: bool) -> None:
        self._field = _field
        self._rows = _rows  # as supplied; besides spanning the space, they are only ever a hint
        self._is_check = _is_check
        self._reduced: tuple[Echelon, bool] | None = None

    @classmethod
    def from_generator(
        cls, matrix: Any, q: int | None = None, *, polynomial: Polynomial | None = None
    ) -> "Code":
        """The code that the rows span. They need not be independent."""
        return cls(*as_elements(matrix, q, polynomial), False)

    @classmethod
    def from_check(
        cls, matrix: Any, q: int | None = None, *, polynomial: Polynomial | None = None
    ) -> "Code":
        """The words that are orthogonal to every row."""
        return cls(*as_elements(matrix, q, polynomial), True)

    @property
    def q(self) -> int:
        return self._field.q

    @property
    def n(self) -> int:
        return int(self._rows.shape[1])

    @property
    def k(self) -> int:
        space, is_dual = self._compact()
        return self.n - space.k if is_dual else space.k

    def generator_matrix(self) -> Array:
        """The k×n generator matrix in reduced row echelon form."""
        space, is_dual = self._compact()
        return space.dual().rows if is_dual else space.rows.copy()

    def check_matrix(self) -> Array:
        """The (n − k)×n check matrix in reduced row echelon form."""
        space, is_dual = self._compact()
        return space.rows.copy() if is_dual else space.dual().rows

    def dual(self) -> "Code":
        return Code(self._field, self._rows, not self._is_check)

    def _compact(self) -> tuple[Echelon, bool]:
        """The smaller of the code and its dual (the code, on a tie), and whether it is the dual.

        Everything works from this, so a long thin matrix never has its dual written out.
        """
        if self._reduced is None:
            space = echelon(self._field, self._rows)
            is_dual = 2 * (self.n - space.k if self._is_check else space.k) > self.n
            self._reduced = (space if is_dual == self._is_check else space.dual(), is_dual)
        return self._reduced

    def _digest(self) -> str:
        """SHA-256 of the code as a set of words. Saved files hold it, so it must never change."""
        space, _ = self._compact()
        head = f"equivsolve code 1 q={self.q} n={self.n} k={self.k}\n".encode()
        entries = np.ascontiguousarray(space.rows, "u1" if self.q <= 256 else "<u2")
        return hashlib.sha256(head + entries.tobytes()).hexdigest()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Code):
            return NotImplemented
        alike = (self.q, self.n, self.k) == (other.q, other.n, other.k)
        return alike and self._compact()[0].same(other._compact()[0])

    def __hash__(self) -> int:
        return hash(self._digest())

    def __repr__(self) -> str:
        return f"<Code [{self.n},{self.k}] over GF({self.q})>"
