"""Find the column scalars that go with a permutation, and the direct summands.

Scaling column j by d_j turns the entry (r, j) of an echelon form into itself times d_j / d_p, where
p is the pivot of row r. Each nonzero entry so fixes one ratio of two scalars, and a union–find
structure with potentials solves all these equations or finds a contradiction. The connected
components of the equations are the direct summands: within each, one scalar is free.
"""

from collections.abc import Iterable

import numpy as np

from equivsolve.algebra.echelon import Echelon
from equivsolve.algebra.field import log_of
from equivsolve.runtime.jit import Array, lean_kernel, wide
from equivsolve.runtime.limits import checkpoint


def scalar_logs(n: int, pairs: Iterable[tuple[Echelon, Echelon, int]]) -> Array | None:
    """Logs of scalars d such that d^sign carries each source onto its target, if there are any."""
    parent, logs = np.arange(n), np.zeros(n, np.int64)
    for source, target, sign in pairs:
        if not np.array_equal(source.rows != 0, target.rows != 0):
            return None
        if not _link_all(source, target, sign, parent, logs):
            return None
    return logs


def summands(n: int, spaces: Iterable[Echelon]) -> Array:
    """For each coordinate, a representative of its part in the finest common direct sum."""
    parent, logs = np.arange(n), np.zeros(n, np.int64)
    for space in spaces:
        _link_all(space, space, 1, parent, logs)
    return parent


def _link_all(source: Echelon, target: Echelon, sign: int, parent: Array, logs: Array) -> bool:
    step = max(1, 20_000_000 // max(1, source.n))
    for at in range(0, source.k, step):
        checkpoint()
        part = slice(at, at + step)
        rows = source.rows[part], target.rows[part], source.pivots[part]
        if not _link(source.field.tables, *rows, sign, parent, logs):
            return False
    return True


@lean_kernel
def _flatten(order: int, parent: Array, logs: Array, j: int) -> None:
    """Point j straight at its root, and the rest of its path at their grandparents."""
    while parent[parent[j]] != parent[j]:
        at = j
        while parent[parent[at]] != parent[at]:
            up = parent[at]
            logs[at] = (logs[at] + logs[up]) % order
            parent[at] = parent[up]
            at = up


@lean_kernel
def _link(
    tables: Array,
    source: Array,
    target: Array,
    pivots: Array,
    sign: int,
    parent: Array,
    logs: Array,
) -> bool:
    order = wide(tables[1] - 1)
    for r in range(len(source)):
        pivot = pivots[r]
        _flatten(order, parent, logs, pivot)
        root = parent[pivot]
        for j in range(source.shape[1]):
            if (order == 1 and parent[j] == root) or not source[r, j]:
                continue
            if parent[j] != root:
                _flatten(order, parent, logs, j)
            ratio = log_of(tables, wide(target[r, j])) - log_of(tables, wide(source[r, j]))
            gap = (logs[pivot] + sign * ratio - logs[j]) % order
            if parent[j] != root:
                logs[parent[j]] = gap
                parent[parent[j]] = root
            elif gap:
                return False
    for j in range(len(parent)):
        _flatten(order, parent, logs, j)
    return True
