"""Reduced row echelon form, and what follows from it."""

from dataclasses import dataclass
from math import isqrt

import numpy as np

from equivsolve.algebra.field import Field, add_in_place, inverse, times
from equivsolve.algebra.products import pack, product, unpack
from equivsolve.runtime.jit import Array, lean_kernel, unsigned, wide
from equivsolve.runtime.limits import checkpoint, require_memory


@dataclass(frozen=True, eq=False)
class Echelon:
    """A subspace of GF(q)^n, held as its reduced row echelon basis, which is unique."""

    field: Field
    rows: Array
    pivots: Array

    @property
    def n(self) -> int:
        return int(self.rows.shape[1])

    @property
    def k(self) -> int:
        return len(self.rows)

    def same(self, other: "Echelon") -> bool:
        return np.array_equal(self.rows, other.rows)

    def free(self) -> Array:
        """The columns that hold no pivot."""
        free = np.ones(self.n, bool)
        free[self.pivots] = False
        return np.flatnonzero(free)

    def contains(self, vectors: Array) -> bool:
        return not remainder(self.field, vectors, self.rows, self.pivots).any()

    def null_rows(self) -> Array:
        """A basis of the dual space, systematic on the free columns."""
        free = self.free()
        require_memory(4 * len(free) * self.n, f"a {len(free)}×{self.n} matrix of the dual code")
        rows = np.zeros((len(free), self.n), self.field.dtype)
        rows[np.arange(len(free)), free] = 1
        step = max(1, 10_000_000 // max(1, self.k))
        for at in range(0, len(free), step):
            checkpoint()
            part = self.rows.take(free[at : at + step], axis=1)
            rows[at : at + step, self.pivots] = self.field.negate(part).T
        return rows

    def dual(self) -> "Echelon":
        """The pivots of the dual are the columns that the last information set leaves out."""
        if 2 * self.k > self.n:
            return echelon(self.field, self.null_rows())
        mirrored = echelon(self.field, self.rows[:, ::-1])
        rows = np.ascontiguousarray(mirrored.null_rows()[::-1, ::-1])
        return Echelon(self.field, rows, self.n - 1 - mirrored.free()[::-1])

    def where_zero(self, images: Array) -> "Echelon":
        """The subspace killed by the linear map that takes row i to `images[i]`."""
        combinations = echelon(self.field, images.T).null_rows()
        return echelon(self.field, product(self.field, combinations, self.rows))

    def meet(self, other: "Echelon") -> "Echelon":
        return self.where_zero(remainder(self.field, self.rows, other.rows, other.pivots))


def elimination_cost(q: int, rows: int, n: int) -> float:
    """Roughly the nanoseconds that `echelon` takes on a matrix of full rank."""
    each = 0.004 if q == 2 else 0.5 if rows < 300 else 0.2
    return 15_000 + rows * n * (3 + each * min(rows, n))


def remainder(field: Field, vectors: Array, rows: Array, pivots: Array) -> Array:
    """Reduce vectors by rows that form an identity matrix on the columns `pivots`."""
    step = max(256, 20_000_000 // max(1, vectors.shape[1]))
    out = np.empty(vectors.shape, field.dtype)
    for at in range(0, len(vectors), step):
        part = vectors[at : at + step]
        factors = field.negate(part.take(pivots, axis=1))
        out[at : at + step] = field.add(part, product(field, factors, rows))
    return out


def echelon(field: Field, matrix: Array) -> Echelon:
    """The row space of a matrix, which is left unchanged.

    Rows are taken a block at a time. A kernel reduces the block, and matrix products do the rest.
    """
    n = matrix.shape[1]
    if field.q == 2:
        block = min(2048, isqrt(10_000_000_000 // max(1, n)))
    else:
        block = min(128, isqrt(100_000_000 // max(1, n)))
    rows, pivots = _reduce_block(field, matrix[:block])
    if len(matrix) <= block:
        return Echelon(field, rows, pivots)
    for at in range(block, len(matrix), block):
        if len(pivots) == n:
            break
        checkpoint()
        rest = remainder(field, matrix[at : at + block], rows, pivots)
        new, new_pivots = _reduce_block(field, rest)
        if len(new):
            rows = np.concatenate([remainder(field, rows, new, new_pivots), new])
            pivots = np.concatenate([pivots, new_pivots])
    order = np.argsort(pivots)
    return Echelon(field, rows[order], pivots[order])


def _reduce_block(field: Field, block: Array) -> tuple[Array, Array]:
    pivots = np.empty(min(block.shape), np.int64)
    if field.q == 2:
        packed = pack(block)
        rank = _eliminate_bits(packed, block.shape[1], pivots)
        return unpack(packed[:rank], block.shape[1]), pivots[:rank]
    rows = np.array(block, field.dtype, order="C")
    rank = eliminate(field.tables, rows, pivots)
    return rows[:rank], pivots[:rank]


@lean_kernel
def _eliminate_bits(rows: Array, columns: int, pivots: Array) -> int:
    rank = 0
    for column in range(columns):
        word, bit = column >> 6, np.uint64(1) << np.uint64(column & 63)
        found = rank
        while found < len(rows) and not rows[found, word] & bit:
            found += 1
        if found == len(rows):
            continue
        for w in range(word, rows.shape[1]):
            rows[rank, w], rows[found, w] = rows[found, w], rows[rank, w]
        for i in range(len(rows)):
            if i != rank and rows[i, word] & bit:
                for w in range(unsigned(word), unsigned(rows.shape[1])):
                    rows[i, w] ^= rows[rank, w]
        pivots[rank] = column
        rank += 1
    return rank


@lean_kernel
def pivot_on(tables: Array, rows: Array, row: int, column: int) -> None:
    """Make `column` the unit vector with its 1 in `row`, where it must not be zero."""
    chosen = rows[row]
    scale = inverse(tables, chosen[column])
    for j in range(len(chosen) if scale != 1 else 0):
        chosen[j] = times(tables, chosen[j], scale)
    for i in range(len(rows)):
        if i != row and rows[i, column]:
            factor = wide(times(tables, rows[i, column], tables[0] - 1))
            add_in_place(tables, rows[i], chosen, factor)


@lean_kernel
def eliminate(tables: Array, rows: Array, pivots: Array) -> int:
    """Gauss–Jordan in place. Returns the rank."""
    rank = 0
    for column in range(rows.shape[1]):
        found = rank
        while found < len(rows) and not rows[found, column]:
            found += 1
        if found == len(rows):
            continue
        for j in range(rows.shape[1] if found > rank else 0):
            rows[rank, j], rows[found, j] = rows[found, j], rows[rank, j]
        pivot_on(tables, rows, wide(rank), column)
        pivots[rank] = column
        rank += 1
    return rank
