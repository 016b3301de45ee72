"""Structure on the coordinates that every witness keeps, and the profiles that it gives them.

The coordinates of A are numbered 0 to n − 1, and those of B follow. A relation takes colours that
the witness keeps, and gives each coordinate a row of numbers that equals the row of its image.
"""

from collections.abc import Sequence

import numpy as np

from equivsolve.checker.guards import Array, Differ, Meter, Refused
from equivsolve.checker.spaces import Space, gram, hull


def numbered(rows: Array) -> Array:
    """One number for each distinct row. The halves are A's and B's, and must hold the same rows."""
    names: dict[bytes, int] = {}
    found = np.array([names.setdefault(row.tobytes(), len(names)) for row in rows], np.int32)
    mine, theirs = np.sort(found.reshape(2, -1))
    if (mine != theirs).any():
        raise Differ
    return found


class Sets:
    """A list of sets on each side, as rows of truth values. A witness carries one onto the other.

    The profile of a set is the colours in it. That of a coordinate is the profiles of its sets.
    """

    def __init__(self, meter: Meter, a: Array, b: Array) -> None:
        if len(a) != len(b):
            raise Differ
        meter.spend(8 * a.size, 2 * a.size)
        self.sides = a, b
        self._members, self._holders = _positions(a, b), _positions(a.T, b.T)
        self.size = self._members.size + self._holders.size + 40 * len(a)

    def profiles(self, colours: Array) -> Array:
        kinds = numbered(np.sort(np.append(colours, np.int32(-1))[self._members], axis=1))
        return np.sort(np.append(kinds, np.int32(-1))[self._holders], axis=1)


def _positions(a: Array, b: Array) -> Array:
    """Where each row is true, with B's columns numbered after A's. Short rows are filled by −1."""
    both = np.vstack([a, b])
    counts, columns = both.sum(axis=1), np.flatnonzero(both) % both.shape[1]
    table = np.full((len(both), counts.max()), -1)
    columns[counts[: len(a)].sum() :] += a.shape[1]
    table[np.arange(table.shape[1]) < counts[:, None]] = columns
    return table


class Pairs:
    """An n × n matrix on each side, whose entry (i, j) a witness takes to (π(i), π(j))."""

    def __init__(self, a: Array, b: Array) -> None:
        self._labels = 2 * np.array([a, b], np.int64) + np.eye(len(a), dtype=np.int64)
        self.size = self._labels.size

    def profiles(self, colours: Array) -> Array:
        keys = self._labels * len(colours) + colours.reshape(2, 1, -1)
        return np.sort(keys.reshape(len(colours), -1), axis=1)


def equal_columns(space: Space) -> Array:
    """Classes of columns that are equal, or proportional under scalars, whatever the basis."""
    columns = space.rows.T
    space.field.meter.spend(64 * columns.size + 500 * space.n)
    if space.twist and space.k:
        columns = _normalised(space, space.rows).T
    names: dict[bytes, int] = {}
    return _classes(space, np.array([names.setdefault(c.tobytes(), len(names)) for c in columns]))


def summands(space: Space) -> Array:
    """The finest splitting as a direct sum is unique, and a systematic basis shows it."""
    labels = np.arange(space.n)
    for row, pivot in zip(space.rows, space.pivots, strict=True):
        space.field.meter.spend(16 * space.n)
        labels[np.isin(labels, labels[row != 0])] = labels[pivot]
    return _classes(space, labels)


def _classes(space: Space, labels: Array) -> Array:
    names = np.flatnonzero(np.bincount(labels) > 1)
    space.field.meter.spend(0, len(names) * space.n)
    return np.asarray(names[:, None] == labels)


def _normalised(space: Space, rows: Array) -> Array:
    """Each column divided by its first non-zero entry."""
    leads = rows[(rows != 0).argmax(axis=0), np.arange(rows.shape[1])]
    return space.field.times(rows, space.field.power(leads, -1))


def projector(u: Space, v: Space) -> Array:
    """P[i, j] is entry i of a word y of v with x·y = x[j] for all x in u.

    There is such a y if the words of u orthogonal to v vanish at j. Its entry i is unique if the
    words of v orthogonal to u vanish at i. Other entries are left 0. Scalars multiply P[i, j] by
    (s[j]/s[i])^t, so under them only its diagonal, its zeros and P[i, j]·P[j, i] are used.
    """
    field = u.field
    field.meter.spend(16 * u.n * u.n, 2 * u.n * u.n)
    solved, pivots = field.eliminate(np.hstack([gram(u, v), u.rows]), range(v.k))
    matrix = field.product(v.rows[pivots].T, solved[: len(pivots), v.k :])
    matrix[:, solved[len(pivots) :, v.k :].any(axis=0)] = 0
    matrix[hull(v, u).rows.any(axis=0)] = 0
    if not u.twist:
        return matrix
    kept: Array = 2 * field.times(matrix, matrix.T) + (matrix != 0)
    np.fill_diagonal(kept, matrix.diagonal())
    return kept


def coefficients(spaces: Sequence[Space], fixed: list[int]) -> Array:
    """For each column, whether the columns at `fixed` span it, and if so by which combination.

    A witness keeps linear dependences, and `fixed` lists corresponding coordinates on both sides.
    Once all coordinates are fixed, the results agree only if there are scalars that fit.
    """
    field, first = spaces[0].field, spaces[0]
    outside, parts = [], []
    for space in spaces:
        rows, pivots = field.eliminate(space.rows, fixed)
        outside.append(rows[len(pivots) :].any(axis=0))
        part = rows[: len(pivots)] * ~outside[-1]
        if space.twist != first.twist:
            if (space.twist + first.twist) % first.modulus:
                raise Refused("it ties together spaces that the scalars move differently")
            part = field.power(part, -1)  # which turns the factor s^−t into s^t
        parts.append(part)
    matrix = np.vstack(parts)
    if first.twist:
        # The two sides' matrices differ by a factor for each column, and one for each group of
        # rows. Making a fixed column start with 1 in each group that it meets merges those.
        groups = np.arange(len(matrix))
        for column in fixed:
            field.meter.spend(8 * len(matrix))
            met = np.unique(groups[matrix[:, column] != 0])
            for group in met if len(met) > 1 else ():
                part = matrix[groups == group]
                field.meter.spend(16 * part.size)
                lead = part[part[:, column] != 0, column][:1]
                matrix[groups == group] = field.times(part, field.power(lead, -1))
                groups[groups == group] = met[0]
        for group in np.unique(groups):
            matrix[groups == group] = _normalised(first, matrix[groups == group])
    return np.vstack([*outside, matrix]).T
