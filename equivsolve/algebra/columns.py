"""Which columns of a matrix are equal or proportional. The answers are exact, never hashed."""

import numpy as np

from equivsolve.algebra.echelon import Echelon
from equivsolve.algebra.field import Field, exp_of, log_of, times
from equivsolve.algebra.products import row_major
from equivsolve.runtime.jit import Array, lean_kernel, mix
from equivsolve.runtime.limits import checkpoint


def parallel(field: Field, matrix: Array, up_to_scalars: bool) -> tuple[Array, Array]:
    """For each column, the first like it, and the log of its leading entry (−1 if none)."""
    matrix = row_major(matrix)
    n = matrix.shape[1]
    logs, hashes = np.full(n, -1, np.int64), np.zeros(n, np.uint64)
    step = max(1, 30_000_000 // max(1, n))
    for at in range(0, len(matrix), step):
        checkpoint()
        _hash_columns(field.tables, matrix[at : at + step], at, up_to_scalars, logs, hashes)
    first = np.empty(n, np.int64)
    slots = np.full(2 << n.bit_length(), -1, np.int64)
    _match_columns(field.tables, matrix, up_to_scalars, logs, hashes, slots, first)
    return first, logs


def series(space: Echelon, up_to_scalars: bool) -> tuple[Array, Array]:
    """`parallel` for the dual of a space, which is not written out.

    The dual of (I | A) is (−Aᵀ | I). Its columns are the rows of −A and the unit vectors.
    """
    field, free = space.field, space.free()
    block = field.negate(space.rows.take(free, axis=1))
    like, row_logs = parallel(field, block.T, up_to_scalars)
    first, logs = np.arange(space.n), np.zeros(space.n, np.int64)
    first[space.pivots], logs[space.pivots] = space.pivots[like], row_logs
    unit = np.count_nonzero(block, axis=1) == 1
    if not up_to_scalars:
        unit &= row_logs == 0
    if unit.any():
        first[space.pivots[unit]] = free[block[unit].argmax(axis=1)]
    return first, logs


@lean_kernel
def _hash_columns(
    tables: Array, rows: Array, offset: int, scaled: bool, logs: Array, hashes: Array
) -> None:
    order = tables[1] - 1
    for r in range(len(rows)):
        salt = mix(np.uint64(offset + r))
        for j in range(rows.shape[1]):
            entry = np.int64(rows[r, j])
            if logs[j] < 0 and entry:
                logs[j] = log_of(tables, entry)
            if scaled and order > 1 and entry:
                entry = np.int64(exp_of(tables, log_of(tables, entry) + order - logs[j]))
            hashes[j] += salt * np.uint64(entry)


@lean_kernel
def _match_columns(
    tables: Array, rows: Array, scaled: bool, logs: Array, hashes: Array, slots: Array, first: Array
) -> None:
    for j in range(len(first)):
        slot = np.int64(mix(hashes[j]) >> np.uint64(1)) & (len(slots) - 1)
        while slots[slot] >= 0:
            i = slots[slot]
            if hashes[i] == hashes[j]:
                ratio = exp_of(tables, logs[j] + tables[1] - 1 - logs[i] if scaled else 0)
                r = 0
                while r < len(rows) and rows[r, j] == times(tables, rows[r, i], ratio):
                    r += 1
                if r == len(rows):
                    break
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] < 0:
            slots[slot] = j
        first[j] = slots[slot]
