"""Link each small code to the first that had its hash, by way of their canonical code."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from equivsolve.canon.short_forms import Maps, ShortForms, StackForms, of_codes
from equivsolve.code import as_bytes
from equivsolve.runtime.jit import Array
from equivsolve.subjects.stacks import Stack
from equivsolve.verifier import carry_spaces
from equivsolve.witness import Notion


class Links(NamedTuple):
    stack: Stack  # of the codes that are not the first of their class
    firsts: list[int]
    maps: Maps  # onto the firsts, verified


class Firsts:
    """It holds one code of each class. Codes are numbered in the order in which they are shown."""

    def __init__(self, notion: Notion) -> None:
        self._notion, self._shown = notion, 0
        self._numbers: dict[str, int] = {}
        self._records: dict[int, bytes] = {}  # the space, and the map onto its form

    def links(self, forms: ShortForms) -> list[Links]:
        start, self._shown, known = self._shown, self._shown + len(forms.hashes), self._numbers
        numbered = enumerate(forms.hashes, start)
        firsts = np.array([known.setdefault(h, n) if h else -1 for n, h in numbered], np.int64)
        for stack, found, maps in forms.parts:
            new = np.flatnonzero(firsts[stack.places] == np.add(stack.places, start))
            spaces = found.sources.reshape(len(stack.places), -1)
            parts = spaces, found.permutations, found.scalars, maps.powers[:, None]
            records = np.hstack([part[new] for part in parts])
            self._records.update(
                zip(firsts[stack.places][new].tolist(), as_bytes(records), strict=True)
            )
        return [links for part in forms.parts for links in self._linked(part, firsts, start)]

    def _linked(self, forms: StackForms, firsts: Array, start: int) -> Iterator[Links]:
        (places, field, matrices, is_check), found, maps = forms
        firsts, n = firsts[places], matrices.shape[2]
        later = np.flatnonzero((firsts >= 0) & (firsts < np.add(places, start)))
        if not len(later):
            return
        numbers, sources = firsts[later].tolist(), found.sources[later]
        records = np.frombuffer(b"".join([self._records[f] for f in numbers]), np.uint8)
        targets, moves, factors, powers = np.split(
            records.reshape(len(later), -1), [-2 * n - 1, -n - 1, -1], axis=1
        )
        back = np.argsort(moves, axis=1, kind="stable").astype(np.uint8)
        permutations = np.take_along_axis(back, found.permutations[later], axis=1)
        undone = field.power(np.take_along_axis(factors, permutations, axis=1), -1)
        scalars = field.multiply(found.scalars[later], undone)
        targets = np.array(targets).reshape(sources.shape)
        if not carry_spaces(field, sources, targets, permutations, scalars).all():
            raise RuntimeError("a composed witness failed verification")
        for power in range(1, field.m):  # so far the map ends in a conjugate of the first
            scalars = np.where(powers == power, field.frobenius(scalars, -power), scalars)
        turns = (maps.powers[later] + field.m - powers[:, 0]) % field.m
        own = of_codes(field, self._notion, scalars, found.is_dual[later])
        stack = Stack([places[c] for c in later.tolist()], field, matrices[later], is_check)
        yield Links(stack, numbers, Maps(permutations, own, turns))
