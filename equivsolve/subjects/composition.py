"""The identity witness of a subject, the inverse of a witness, and one after another."""

from functools import lru_cache

import numpy as np

from equivsolve.algebra.field import field_of
from equivsolve.code import Code
from equivsolve.paulis import IDENTITY, followed_by, undoing
from equivsolve.stabiliser import StabiliserCode
from equivsolve.subjects.kinds import Subject, order_of_field
from equivsolve.table import LookupTable, induced_affine
from equivsolve.verifier import verify
from equivsolve.witness import Notion, Witness


def identity(subject: Subject, notion: Notion) -> Witness:
    if isinstance(subject, LookupTable):
        points = tuple(range(subject.n))
        return Witness(points, affine=induced_affine(subject, subject, points))
    return _identity(subject.n, notion, isinstance(subject, StabiliserCode))


@lru_cache(maxsize=64)
def _identity(n: int, notion: Notion, on_qubits: bool) -> Witness:
    if on_qubits:
        return Witness(tuple(range(n)), cliffords=(IDENTITY,) * n)
    return Witness(tuple(range(n)), None if notion is Notion.PERMUTATION else (1,) * n)


def inverse(subject: Subject, witness: Witness) -> Witness:
    """Of a witness that starts from the subject. For a table it lacks the affine map."""
    back = np.argsort(witness.permutation)
    if witness.cliffords:
        cliffords = tuple(undoing(witness.cliffords[i]) for i in back)
        return Witness(tuple(back.tolist()), cliffords=cliffords)
    if not witness.scalars:
        return Witness(tuple(back.tolist()))
    field = field_of(order_of_field(subject))
    power, undone = -witness.frobenius % field.m, field.power(np.array(witness.scalars)[back], -1)
    return Witness(tuple(back.tolist()), field.frobenius(undone, power).tolist(), power)


def composed(source: Subject, target: Subject, first: Witness, second: Witness) -> Witness:
    """From the source, by way of any other subject, to the target. It is verified."""
    middle = list(first.permutation)
    permutation = tuple(second.permutation[i] for i in middle)
    if isinstance(source, Code):
        field, scalars = field_of(source.q), None
        if first.scalars and second.scalars:
            turned = field.frobenius(np.array(first.scalars, field.dtype), second.frobenius)
            scalars = field.multiply(turned, np.array(second.scalars, field.dtype)[middle]).tolist()
        witness = Witness(permutation, scalars, (first.frobenius + second.frobenius) % field.m)
    elif isinstance(source, LookupTable) and isinstance(target, LookupTable):
        witness = Witness(permutation, affine=induced_affine(source, target, permutation))
    else:
        assert first.cliffords and second.cliffords
        later = (second.cliffords[i] for i in middle)
        witness = Witness(permutation, cliffords=tuple(map(followed_by, first.cliffords, later)))
    if not verify(source, target, witness):
        raise RuntimeError("a composed witness failed verification")
    return witness
