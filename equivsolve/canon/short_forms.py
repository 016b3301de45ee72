"""The forms of many small classical codes, verified and hashed a stack at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from equivsolve.algebra.field import Field, field_of
from equivsolve.canon.batches import EFFORT, Labelled, label_all, may_batch
from equivsolve.code import Code, digests_of_spaces
from equivsolve.formats.hashes import hash_prefix
from equivsolve.runtime.jit import Array
from equivsolve.subjects.kinds import Subject
from equivsolve.subjects.stacks import Stack, stacked, whereabouts
from equivsolve.verifier import carry_spaces
from equivsolve.witness import Notion, Witness


class Maps(NamedTuple):
    """Witnesses, a row each."""

    permutations: Array
    scalars: Array | None
    powers: Array

    def witness(self, c: int) -> Witness:
        scalars = None if self.scalars is None else self.scalars[c].tolist()
        return Witness(self.permutations[c].tolist(), scalars, self.powers[c])


class StackForms(NamedTuple):
    stack: Stack
    found: Labelled  # of the conjugate of each code that has the least hash
    maps: Maps


@dataclass(frozen=True)
class ShortForm:
    """The form of one code. Its parts are made when they are asked for."""

    hash: str
    among: StackForms
    row: int

    @cached_property
    def code(self) -> Code:
        (stack, found, _), c = self.among, self.row
        space = Code(stack.field, found.forms[c, : found.ranks[c]].copy(), bool(found.is_dual[c]))
        return Code(stack.field, space.generator_matrix())

    @property
    def witness(self) -> Witness:
        return self.among.maps.witness(self.row)


class ShortForms:
    """For `count` codes, of which some are in these stacks. One that has no form here gets None."""

    def __init__(
        self, count: int, stacks: Sequence[Stack], notion: Notion, effort: int = EFFORT
    ) -> None:
        self.hashes: list[str | None] = [None] * count
        self.parts: list[StackForms] = []
        for stack in stacks:
            if may_batch(stack.field, stack.matrices.shape[2], notion is not Notion.PERMUTATION):
                self._add(stack, notion, effort)

    def __getitem__(self, place: int) -> ShortForm | None:
        if not (found := self.hashes[place]):
            return None
        s, c = self._whereabouts[place]
        return ShortForm(found, self.parts[s], c)

    def __iter__(self) -> Iterator[ShortForm | None]:
        return map(self.__getitem__, range(len(self.hashes)))

    @cached_property
    def _whereabouts(self) -> dict[int, tuple[int, int]]:
        return whereabouts([part.stack for part in self.parts])

    def _add(self, stack: Stack, notion: Notion, effort: int) -> None:
        field, powers = stack.field, np.zeros(len(stack.places), np.uint8)
        found, hashes = _hashed(stack, 0, notion, effort)
        for power in range(1, field.m if notion is Notion.SEMILINEAR else 1):
            other, theirs = _hashed(stack, power, notion, effort)
            done, is_less = found.done & other.done, np.array(theirs) < np.array(hashes)
            for mine, its in zip(found, other, strict=True):
                mine[is_less] = its[is_less]
            found.done[:], powers[is_less], hashes = done, power, list(map(min, hashes, theirs))
        scalars = of_codes(field, notion, found.scalars, found.is_dual)
        self.parts.append(StackForms(stack, found, Maps(found.permutations, scalars, powers)))
        if len(hashes) == len(self.hashes) and found.done.all():
            self.hashes[:] = hashes
            return
        for place, text, is_done in zip(stack.places, hashes, found.done.tolist(), strict=True):
            self.hashes[place] = text if is_done else None


def may_be_short(subject: Subject) -> bool:
    return isinstance(subject, Code) and may_batch(field_of(subject.q), subject.n, scaled=False)


def short_forms(subjects: Sequence[Subject], notion: Notion) -> ShortForms:
    return ShortForms(len(subjects), stacked(subjects), notion)


def of_codes(field: Field, notion: Notion, scalars: Array, is_dual: Array) -> Array | None:
    """From the scalars of their spaces. A code takes the inverses of those of its dual."""
    if notion is Notion.PERMUTATION:
        return None
    if field.q <= 3:  # each is its own inverse
        return scalars
    return np.where(is_dual[:, None], field.power(scalars, -1), scalars)


def _hashed(stack: Stack, power: int, notion: Notion, effort: int) -> tuple[Labelled, list[str]]:
    field, scaled = stack.field, notion is not Notion.PERMUTATION
    matrices = field.frobenius(stack.matrices, power)
    found = label_all(field, matrices, stack.is_check, scaled, effort)
    holds = carry_spaces(field, found.sources, found.forms, found.permutations, found.scalars)
    if not holds[found.done > 0].all():
        raise RuntimeError("the search proposed a witness that failed verification")
    prefix = np.frombuffer(f" {hash_prefix(notion, False)}".encode(), np.uint8)
    digests = digests_of_spaces(field.q, found.forms, found.ranks, found.is_dual)
    texts = np.hstack([np.broadcast_to(prefix, (len(digests), len(prefix))), digests])
    return found, str(texts.data, "ascii").split(" ")[1:]
