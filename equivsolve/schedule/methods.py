"""The three methods. They differ only in the steps that they may take and in what they accept."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from equivsolve.relations.basis import Leaders, Reduced, carries_bases
from equivsolve.relations.catalogue import first_steps
from equivsolve.relations.side import Side
from equivsolve.relations.step import Step
from equivsolve.runtime.jit import Array


def _carries_codes(a: Side, b: Side, permutation: Array) -> bool:
    return a.scalars(b, permutation) is not None


def _level_one(kind: type[Leaders | Reduced]) -> Callable[[Side], Iterator[Step]]:
    return lambda side: (kind((number,), 1) for number in range(len(side.codes)))


@dataclass(frozen=True)
class Method:
    first_steps: Callable[[Side], Iterator[Step]]
    accepts: Callable[[Side, Side, Array], bool]
    free: bool  # whether it may split off summands and repeated columns, and follow hints


METHODS = {
    "auto": Method(first_steps, _carries_codes, True),
    "basis": Method(_level_one(Leaders), _carries_codes, False),
    "direct": Method(_level_one(Reduced), carries_bases, False),
}
