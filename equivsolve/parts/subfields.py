"""Work over the least field that a side can be written in.

Scale the columns so that the echelon forms are 1 on a spanning tree of their nonzero entries. That
form is unique for the tree, so its entries generate the least field over which some scaling of the
codes has a basis. For two sides over that field, the scalars of a witness are fixed, up to one
factor, by ratios of entries; so they lie in it too. Without scalars, the echelon form itself
decides. Either way the permutations that work are the same over both fields.
"""

from dataclasses import replace
from math import gcd

import numpy as np

from equivsolve.algebra.echelon import Echelon
from equivsolve.algebra.field import Field, field_of
from equivsolve.relations.side import Side
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint


def over_least_field(side: Side) -> Side:
    """The side itself, if no smaller field will do."""
    field = side.field
    if field.m == 1:
        return side
    order, matrices = field.q - 1, [space.basis.rows for space in side.codes]
    if side.codes[0].scaled:
        # The cross-ratios of two rows lie in the least field, and nearly always settle it.
        two = matrices[0][:2]
        ratios = np.diff(field.log[two[:, two.all(axis=0)]], axis=0).ravel()
        if _generated(field, ratios - ratios[:1]) is field:
            return side
        logs = _tree_scalars(side)
        for number, space in enumerate(side.codes):
            shifts = space.twist * (logs - logs[space.basis.pivots, None]) % order
            matrices[number] = field.multiply(matrices[number], field.exp[shifts])
    present = np.flatnonzero(sum(np.bincount(m.ravel(), minlength=field.q) for m in matrices))
    small = _generated(field, field.log[present])
    if small is field:
        return side
    # Conway's polynomials make α^((q − 1)/(q′ − 1)) the generator of the subfield.
    table = np.zeros(field.q, small.dtype)
    table[field.exp[: order : order // (small.q - 1)].astype(int)] = small.exp[: small.q - 1]
    modulus = small.q - 1 if side.codes[0].scaled else 1
    spaces = [
        replace(space, basis=Echelon(small, table[rows], space.basis.pivots), modulus=modulus)
        for space, rows in zip(side.codes, matrices, strict=True)
    ]
    # Many conjugates of the side come down to the same one.
    key = ("subfield", *(space.basis.rows.tobytes() for space in spaces))
    hints = [(rows != 0).astype(small.dtype) for rows in side.hints if small.q == 2 or modulus > 1]
    return side.shared(key, lambda: Side(spaces, side.colours, hints))


def _generated(field: Field, logs: Array) -> Field:
    common = gcd(field.q - 1, *logs.tolist())
    sizes = (field.p**d for d in range(1, field.m + 1) if field.m % d == 0)
    return field_of(next(q for q in sizes if common % ((field.q - 1) // (q - 1)) == 0))


def _tree_scalars(side: Side) -> Array:
    """Logs of scalars that make the entries 1 on a forest, grown breadth first."""
    log, spaces = side.field.log, side.codes
    logs, known = np.zeros(side.n, np.int64), np.zeros(side.n, bool)
    while not known.all():
        checkpoint()
        before = np.count_nonzero(known)
        for space in spaces:
            rows, pivots, sign = space.basis.rows, space.basis.pivots, space.twist
            # From a known pivot to the other entries of its row, and back from those to pivots.
            r, j = (rows[known[pivots]] * ~known).nonzero()
            r = np.flatnonzero(known[pivots])[r]
            j, first = np.unique(j, return_index=True)
            logs[j], known[j] = logs[pivots[r[first]]] - sign * log[rows[r[first], j]], True
            reached = rows * known != 0
            r = np.flatnonzero(~known[pivots] & reached.any(axis=1))
            j = reached[r].argmax(axis=1)
            logs[pivots[r]], known[pivots[r]] = logs[j] + sign * log[rows[r, j]], True
        if np.count_nonzero(known) == before:
            known[known.argmin()] = True
    return logs
