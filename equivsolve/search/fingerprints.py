"""Invariants of one side on its own, of rising cost, for sorting many codes into buckets.

Equivalent sides get equal fingerprints. So every choice made here, unlike those of the schedule,
depends only on invariants: length, dimensions, the divisor of the weights and the levels found. What
is built stays on the side, where a later search finds it.
"""

from operator import attrgetter

from equivsolve.limits import checkpoint
from equivsolve.relations.base import Relation
from equivsolve.relations.pairs import Pairs
from equivsolve.relations.projector import invariant_forms
from equivsolve.relations.words import Words
from equivsolve.search.node import Node
from equivsolve.search.reduction import Core, Part, Twins, outline
from equivsolve.search.side import Side
from equivsolve.search.steps import Hull, ListWords, Project, Step, next_weight

RUNGS = 4
"""0: the outline. 1: hull and projector. 2: the lightest words. 3: each coordinate fixed in turn."""

_AFFORDABLE = 3e8


def fingerprint(part: Part, rung: int) -> int:
    """A hash that is the same in every process."""
    if rung == 0:
        return outline(part)
    if isinstance(part, Core):
        side = part.side
        return hash((outline(part), side.once(("fingerprint", rung), lambda: _of_core(side, rung))))
    pieces = [part.inner] if isinstance(part, Twins) else part.parts
    return hash((outline(part), *sorted(fingerprint(piece, rung) for piece in pieces)))


def _of_core(side: Side, rung: int) -> int:
    proper = [c for c, space in enumerate(side.codes) if 0 < space.basis.k < side.n]
    hulls = [Hull((c,), form) for c in proper for form in invariant_forms(side.codes[c])]
    numbers = [hull.dimension(side) for hull in hulls]
    projectors = [Project(hull.recipe, hull.form) for hull in hulls]
    steps: list[Step] = [p for p in projectors if p.rows(side) and p.cost(side) < 100 * _AFFORDABLE]
    root = _root(side, steps)
    if rung >= 2 and not root.discrete:
        for number in proper:
            steps += _lightest(side, number)
        root = _root(side, steps)
    numbers.append(root.settle())
    words = [r for r in root.relations if isinstance(r, Words)]
    if (
        rung >= 3
        and not root.discrete
        and side.n * sum(w.coordinates.size for w in words) < _AFFORDABLE
    ):
        pairs = [Pairs(w, (0, _AFFORDABLE / 10 / side.n)) for w in words]
        root = Node(root.colours, [*root.relations, *pairs], root.spend)
        numbers.append(root.settle())
        if not root.discrete:
            numbers += sorted(root.fix(i).settle() for i in range(side.n))
    return hash(tuple(numbers))


def _lightest(side: Side, number: int) -> list[Step]:
    lister, steps, reached = side.lister((number,)), [], 0
    while reached < side.n:
        weight = next_weight(lister, reached, ideal=True)
        if lister.cost(weight, ideal=True) > _AFFORDABLE:
            break
        steps.append(ListWords((number,), 0, reached, weight))
        if lister.levels(0, weight).cut:
            break
        reached = weight
    return list(steps)


def _root(side: Side, steps: list[Step]) -> Node:
    relations: list[Relation] = [relation for step in steps for relation in step.on(side).relations]
    root = Node(side.colours, sorted(relations, key=attrgetter("tier")), lambda _cost: checkpoint())
    root.settle()
    return root
