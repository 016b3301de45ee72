"""The one matrix of a code with its coordinates in a given order, whatever its scalars were."""

import numpy as np

from equivsolve.algebra.echelon import Echelon, echelon, eliminate
from equivsolve.algebra.field import exp_of, log_of, times
from equivsolve.algebra.packed import eliminate_packed, fits
from equivsolve.relations.base import view
from equivsolve.relations.space import Space
from equivsolve.runtime.jit import Array, inner_kernel, lean_kernel, unsigned, wide


def normal_form(space: Space, order: Array) -> tuple[Echelon, Array]:
    """With column j from coordinate order[j]. Also the logs of the scalars of the new columns."""
    basis = echelon(space.basis.field, space.basis.rows.take(order, axis=1))
    work = np.zeros((3, len(order)), np.int64)
    if space.scaled:
        work[2, : basis.k] = basis.pivots
        rescale(basis.field.tables, basis.rows, work)
    return basis, work[0]


@inner_kernel
def copy_rows(rows: Array, out: Array) -> None:
    """Into the first rows of a matrix as wide. One long loop is vectorised; short ones are not."""
    source = view(wide(rows.ctypes.data), rows.size, rows.dtype)
    target = view(wide(out.ctypes.data), rows.size, rows.dtype)
    for at in range(len(source)):
        target[at] = source[at]


@inner_kernel
def reduce_rows(tables: Array, rows: Array, pivots: Array) -> int:
    """`eliminate`, on packed words where they fit."""
    if fits(tables[1], rows.shape[1]):
        return eliminate_packed(wide(tables[1]), rows, pivots)
    return eliminate(tables, rows, pivots)


@lean_kernel
def reorder(
    tables: Array, rows: Array, order: Array, scaled: bool, out: Array, work: Array
) -> None:
    """`normal_form` for kernels. The logs are left in work[0]."""
    for j in range(len(order)):
        column = unsigned(order[j])
        for r in range(len(rows)):
            out[r, j] = rows[r, column]
    reduce_rows(tables, out, work[2])
    if scaled:
        rescale(tables, out, work)


@lean_kernel
def rescale(tables: Array, rows: Array, work: Array) -> None:
    """Scale the columns of an echelon form, with pivots work[2], so that a forest of entries is 1.

    The entries are taken row by row, and one joins the forest if it links its column to its pivot
    for the first time. The forest depends only on where the zeros are, so the result is unique.
    """
    (k, n), order = rows.shape, wide(tables[1] - 1)
    logs, tree, pivots = work[0], work[1], work[2]
    for j in range(n):
        logs[j], tree[j] = 0, j
    for r in range(k):
        pivot = root = pivots[r]
        for j in range(n):
            if rows[r, j] and tree[j] != root:
                joined, shift = tree[j], logs[pivot] - logs[j] - log_of(tables, wide(rows[r, j]))
                shift += order * ((shift < 0) + (shift < -order))
                # A column that is met for the first time is a tree by itself.
                for other in range(n) if tree[j] != j else range(j, j + 1):
                    if tree[other] == joined:
                        tree[other] = root
                        logs[other] += shift - order * (logs[other] + shift >= order)
    for r in range(k):
        for j in range(n):
            factor = exp_of(tables, logs[j] + order - logs[pivots[r]])
            rows[r, j] = times(tables, rows[r, j], factor)
