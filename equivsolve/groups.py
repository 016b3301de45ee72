"""The automorphism group of a code, or of several codes under one map."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from equivsolve.algebra.scalars import summands
from equivsolve.code import Code
from equivsolve.errors import LimitError
from equivsolve.finding import prepared
from equivsolve.limits import Budget, require_memory
from equivsolve.problem import Problem, make_engine
from equivsolve.search.matching import generators, group_order, match
from equivsolve.search.reduction import Part
from equivsolve.search.schedule import Engine
from equivsolve.search.side import MismatchError
from equivsolve.search.symmetry import orbits_of
from equivsolve.witness import Witness

_TIME_TO_REPORT = 0.25


@dataclass(frozen=True)
class Group:
    """An automorphism group or, if a limit ran out, the subgroup that was found."""

    order: int | None
    """The exact order, or None if the group is not complete."""
    generators: tuple[Witness, ...]
    orbits: tuple[tuple[int, ...], ...]
    complete: bool
    reason: str


def automorphisms(
    code: Code,
    *,
    notion: str = "permutation",
    also: Iterable[Code] = (),
    backend: str = "sat",
    time_limit: float | None = None,
    memory_limit: int | None = None,
) -> Group:
    """The maps that carry the code, and each code in `also`, onto itself. Each is verified."""
    engine = make_engine("auto", backend)
    problem = Problem.stated([(one, one) for one in (code, *also)], notion)
    found: list[Witness] = []
    whole, order = None, None
    reason = "the search for automorphisms ran to its end"
    try:
        with Budget(time_limit, memory_limit).active():
            whole = prepared(engine, problem.sides()[1])
            count = group_order(engine, whole)
            found += _linear(problem, whole)
            order = count * _scalings(problem, whole) * _conjugations(engine, problem, whole, found)
    except (LimitError, MemoryError) as error:
        reason = f"only a subgroup: {error or 'memory ran out'}"
        if whole and not found:
            with (
                suppress(LimitError),
                Budget(_TIME_TO_REPORT, memory_limit, detached=True).active(),
            ):
                found += _linear(problem, whole)
    return group_of(code.n, found, order, reason)


def group_of(n: int, found: list[Witness], order: int | None, reason: str) -> Group:
    orbits: dict[int, list[int]] = {}
    permutations = np.array([witness.permutation for witness in found], np.int64)
    for i, least in enumerate(orbits_of(permutations).tolist() if found else range(n)):
        orbits.setdefault(least, []).append(i)
    return Group(order, tuple(found), tuple(map(tuple, orbits.values())), order is not None, reason)


def _linear(problem: Problem, whole: Part) -> Iterator[Witness]:
    """Generators without a field automorphism: those of the search, then pure scalings."""
    side = whole.side
    for count, (points, images) in enumerate(generators(whole), 1):
        require_memory(50 * count * side.n, "the list of generators")
        permutation = np.arange(side.n)
        permutation[points] = images
        yield problem.completed(side, side, permutation, 0)
    if side.codes[0].scaled:
        roots = summands(side.n, (space.basis for space in side.codes))
        for root in np.unique(roots):
            yield problem.witness(
                np.arange(side.n), np.where(roots == root, side.field.exp[1], 1), 0
            )


def _scalings(problem: Problem, whole: Part) -> int:
    """The automorphisms that move no coordinate scale each direct summand by one constant."""
    side = whole.side
    parts = len(np.unique(summands(side.n, (space.basis for space in side.codes))))
    return int((side.field.q - 1) ** parts) if problem.scaled else 1


def _conjugations(engine: Engine, problem: Problem, whole: Part, found: list[Witness]) -> int:
    """How many Frobenius powers occur. They are the multiples of the least, which is added."""
    powers = len(problem.powers())
    for power, source in problem.sides()[0]:
        if power and powers % power == 0:
            with suppress(MismatchError):
                permutation = match(engine, prepared(engine, source), whole)
                found.append(problem.completed(source, whole.side, permutation, power))
                return powers // power
    return 1
