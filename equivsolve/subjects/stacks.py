"""Many classical codes of one shape in one array, with no object for each."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from equivsolve.algebra.field import Field, field_of
from equivsolve.code import Code, supplied
from equivsolve.runtime.jit import Array

SHORT = 64
"""The longest code in a stack. Not for tuning: canonical hashes depend on it."""
_HEIGHT = 2048  # codes: enough to share the cost of a call, and few enough for the cache


class Stack(NamedTuple):
    places: list[int]  # among all the codes in hand, in rising order
    field: Field
    matrices: Array
    is_check: bool

    def code(self, c: int) -> Code:
        return Code(self.field, self.matrices[c].copy(), self.is_check)


def stacked(subjects: Sequence[object]) -> list[Stack]:
    """The short classical codes among these."""
    shapes, stacks = defaultdict(list), []
    for place, code in enumerate(subjects):
        if isinstance(code, Code) and code.n <= SHORT:
            rows, is_check = supplied(code)
            shapes[code.q, rows.shape, is_check].append((place, rows))
    for (q, _, is_check), members in shapes.items():
        for at in range(0, len(members), _HEIGHT):
            places, matrices = zip(*members[at : at + _HEIGHT], strict=True)
            stacks.append(Stack(list(places), field_of(q), np.array(matrices), is_check))
    return stacks


def whereabouts(stacks: Sequence[Stack]) -> dict[int, tuple[int, int]]:
    """For each place, the number of its stack and its number in it."""
    return {p: (s, c) for s, stack in enumerate(stacks) for c, p in enumerate(stack.places)}
