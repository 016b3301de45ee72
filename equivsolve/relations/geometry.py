"""The points at which an algebraic code evaluates its polynomials, as a space of small dimension.

Where the code determines its points up to the symmetries of the geometry, every witness respects
them. Then the few coordinates that fix such a symmetry fix all the others, by linear algebra.
"""

from math import comb

import numpy as np

from equivsolve.algebra.columns import parallel
from equivsolve.algebra.echelon import Echelon, echelon
from equivsolve.algebra.schur import schur_product
from equivsolve.errors import LimitError
from equivsolve.levels.sampling import Sampler
from equivsolve.relations.quotients import descend
from equivsolve.relations.space import Space
from equivsolve.runtime.limits import checkpoint

_FLATS = 200  # lightest words to intersect in a round
_ROUNDS, _SAMPLE = 60, 3e7  # how often they are looked for, and with what effort


def on_a_line(space: Space) -> Space:
    """The points of a generalised Reed–Solomon code on the projective line, or the zero space.

    A code (I | A) is one exactly when A is a Cauchy matrix: the inverse of A_ij is, up to scalars,
    the determinant of points i and j (Roth and Seroussi). For 2 ≤ k ≤ n − 2 the code determines its
    points up to a projectivity (Dür). Their scalars mean nothing, so the result counts as scaled.
    """
    basis, field = space.basis, space.basis.field
    points, free = basis.rows[:0], basis.free()
    inverses = field.power(basis.rows.take(free, axis=1), -1)
    if inverses.all() and (factor := echelon(field, inverses)).k == 2:
        points, left = np.empty((2, basis.n), field.dtype), inverses.take(factor.pivots, axis=1)
        points[:, free], points[:, basis.pivots] = (
            factor.rows,
            [field.negate(left[:, 1]), left[:, 0]],
        )
        distinct = (parallel(field, points, True)[0] == np.arange(basis.n)).all()
        points = points if distinct else points[:0]
    return Space(echelon(field, points), 1, field.q - 1, f"the evaluation points of {space.name}")


def reed_muller_order(basis: Echelon) -> int:
    """The r ≥ 2 for which RM(r, m) has this length and dimension, or 0."""
    m = basis.n.bit_length() - 1
    orders = range(2, m - 1) if basis.field.q == 2 and basis.n == 2**m else ()
    return next((r for r in orders if sum(comb(m, d) for d in range(r + 1)) == basis.k), 0)


def in_affine_space(space: Space) -> Space:
    """The affine functions of which a Reed–Muller code is a power.

    Quotients lower the order, often to 1. Beyond that they are found by chance, so the result is
    checked exactly. It is the only one, since the automorphisms of RM(r, m) are affine for
    1 ≤ r ≤ m − 2. A failure proves nothing, and is reported as a limit.
    """
    basis, affine = space.basis, descend(space).basis
    field, n = basis.field, basis.n
    if order := reed_muller_order(affine):
        affine = _from_flats(affine, n >> order)
    distinct = (parallel(field, affine.rows, False)[0] == np.arange(n)).all()
    if affine.k == n.bit_length() and distinct and affine.contains(np.ones((1, n), field.dtype)):
        power = affine
        for _ in range(reed_muller_order(basis) - 1):
            power = schur_product(affine, power)
        if power.same(basis):
            return Space(
                affine, space.twist, space.modulus, f"the affine functions of {space.name}"
            )
    raise LimitError("the code was not recognised as a power of the affine functions")


def _from_flats(basis: Echelon, weight: int) -> Echelon:
    """The lightest words are flats, and so are their intersections.

    The planes among those span the dual of the affine functions.
    """
    n, rng = basis.n, np.random.default_rng(0)
    sampler, planes = Sampler(basis, 1 << 40, 0, weight), echelon(basis.field, basis.rows[:0])
    for turn in range(_ROUNDS):
        sampler.run(_SAMPLE, np.zeros(1, np.int64))
        if set(sampler.counts()) != {weight}:
            if sampler.counts() or turn > _ROUNDS // 10:
                break
            continue
        flats = sampler.words(weight)
        flats = flats[rng.permutation(len(flats))[: _FLATS * (turn + 1)]]
        shared = (flats[:16, None] & flats[:16]).sum(axis=2, dtype=np.int32)
        if (shared & (shared - 1)).any():  # flats meet in a power of two, so this is another code
            break
        pieces = flats[rng.integers(len(flats), size=n)]
        for _ in range(4 * n.bit_length()):
            checkpoint()
            smaller = pieces & flats[rng.integers(len(flats), size=n)]
            large = smaller.sum(axis=1, dtype=np.int32) >= 4
            pieces[large] = smaller[large]
        planes = echelon(basis.field, np.concatenate([planes.rows, pieces]))
        if planes.k >= n - n.bit_length():
            break
    return planes.dual()
