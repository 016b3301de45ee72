"""Spaces that every witness carries from one side to the other.

A space of twist t moves by y[π(i)] = s[i]^t·x[i]. A code has twist 1. Twists count modulo q − 1
if the notion has scalars, and modulo 1 if not.
"""

from dataclasses import dataclass, replace

import numpy as np

from equivsolve.checker.field import Field
from equivsolve.checker.guards import Array, Refused


@dataclass(frozen=True)
class Space:
    """`rows` is a basis, and its columns at `pivots` are the identity matrix."""

    field: Field
    rows: Array
    pivots: list[int]
    twist: int
    modulus: int

    @property
    def n(self) -> int:
        return int(self.rows.shape[1])

    @property
    def k(self) -> int:
        return len(self.rows)

    def spanned(self, matrix: Array, twist: int) -> "Space":
        """Another space over the same field, in reduced row echelon form."""
        rows, pivots = self.field.eliminate(matrix, range(matrix.shape[1]))
        return Space(self.field, rows[: len(pivots)], pivots, twist % self.modulus, self.modulus)

    def holds(self, words: Array) -> Array:
        """For each word, whether it lies in the space."""
        rebuilt = self.field.product(words[:, self.pivots], self.rows)
        return np.asarray((rebuilt == words).all(axis=1))


def dual(u: Space) -> Space:
    """Scaling x by s^t and y by s^−t keeps x·y."""
    u.field.meter.spend(0, (u.n - u.k) * u.n)
    free = sorted(set(range(u.n)) - set(u.pivots))
    rows = np.zeros((len(free), u.n), u.field.dtype)
    rows[np.arange(len(free)), free] = 1
    rows[:, u.pivots] = u.field.negative(u.rows[:, free].T)
    return Space(u.field, rows, free, -u.twist % u.modulus, u.modulus)


def conjugate(u: Space) -> Space:
    """x ↦ x^p is additive, and (s^t·x)^p = s^(tp)·x^p."""
    u.field.meter.spend(64 * u.rows.size, u.rows.size)
    return replace(u, rows=u.field.power(u.rows, u.field.p), twist=u.twist * u.field.p % u.modulus)


def product(u: Space, v: Space) -> Space:
    """The span of the entrywise products, whose scalars multiply too."""
    u.field.meter.spend(0, u.k * v.k * u.n)
    rows = u.field.times(u.rows[:, None], v.rows).reshape(-1, u.n)
    return u.spanned(rows, u.twist + v.twist)


def total(u: Space, v: Space) -> Space:
    """A witness acts on u + v only if it acts on both by one map."""
    if u.twist != v.twist:
        raise Refused("it adds two spaces that the scalars move differently")
    return u.spanned(np.vstack([u.rows, v.rows]), u.twist)


def gram(u: Space, v: Space) -> Array:
    """The inner products of the bases. A witness keeps x·y only if the scalars cancel in it."""
    if (u.twist + v.twist) % u.modulus:
        raise Refused("it uses an inner product that the scalars do not keep")
    return u.field.product(u.rows, v.rows.T)


def hull(u: Space, v: Space) -> Space:
    """The words of u that are orthogonal to v. With the dual of w for v, that is u ∩ w."""
    rows, pivots = u.field.eliminate(np.hstack([gram(u, v), u.rows]), range(v.k))
    return u.spanned(rows[len(pivots) :, v.k :], u.twist)


UNARY = {"dual": dual, "conjugate": conjugate}
BINARY = {"product": product, "sum": total, "hull": hull}
