"""Invariants of one side on its own, of rising cost, for sorting many codes into buckets.

Equivalent sides get equal fingerprints. So every choice made here, unlike those of the schedule,
depends only on invariants: length, dimensions, the divisor of the weights, the levels found and the
colours. What is built stays on the side, where a later search finds it.
"""

from bisect import bisect
from collections import Counter
from functools import lru_cache

import numpy as np

from equivsolve.errors import LimitError
from equivsolve.levels.information_sets import ideal_overlaps
from equivsolve.levels.plans import plan
from equivsolve.parts.reduction import Core, Part, Twins, outline
from equivsolve.relations.base import Relation
from equivsolve.relations.differences import Subtract
from equivsolve.relations.hull import Hull, invariant_forms
from equivsolve.relations.levels import ListWords
from equivsolve.relations.pairs import Pairs
from equivsolve.relations.projector import Pin, Project
from equivsolve.relations.ratios import TakeRatios
from equivsolve.relations.side import Recipe, Side
from equivsolve.relations.span import Span, span_cost
from equivsolve.relations.step import Step
from equivsolve.relations.words import Words
from equivsolve.runtime.jit import scramble
from equivsolve.search.node import Node

RUNGS = 5
"""0: the outline. 1: hull and projector. 2: the lightest words. 3: each coordinate fixed in turn.
4: several coordinates fixed in every way, which costs about as much as a search."""

_AFFORDABLE = 3e8  # rough nanoseconds


def fingerprint(part: Part, rung: int) -> int:
    """A hash that is the same in every process. Raises `LimitError` if it cannot be had."""
    if rung == 0:
        return outline(part)
    if isinstance(part, Core):
        return hash((outline(part), *_climb(part.searched, rung)[1]))
    pieces = [part.inner] if isinstance(part, Twins) else part.parts
    return hash((outline(part), *sorted(fingerprint(piece, rung) for piece in pieces)))


def _climb(side: Side, rung: int) -> tuple[Node, list[int]]:
    """The colours at a rung, refined from those of the rung below, and the numbers found there."""

    def compute() -> tuple[Node, list[int]]:
        if rung == 1:
            return _by_forms(side)
        root, numbers = _climb(side, rung - 1)
        if root.discrete and rung > 2:
            return root, numbers
        if not root.discrete:
            root, numbers = (_by_words, _by_points, _by_tree)[rung - 2](side, root)
        return root, [*numbers, _canonical(side, root)] if root.discrete else numbers

    return side.once(("fingerprint", rung), compute)


def _proper(side: Side) -> list[Recipe]:
    return [(c,) for c, space in enumerate(side.codes) if 0 < space.basis.k < side.n]


def _hulls(side: Side) -> list[Hull]:
    return [Hull(r, form) for r in _proper(side) for form in invariant_forms(side.spaces[r])]


def _by_forms(side: Side) -> tuple[Node, list[int]]:
    hulls = _hulls(side)
    projectors = [Project(hull.recipe, hull.form) for hull in hulls]
    steps: list[Step] = [
        p for p in projectors if p.applies(side) and p.cost(side) < 100 * _AFFORDABLE
    ]
    root = Node(side.colours).joined(_relations(side, steps))
    return root, [root.summary, *(hull.gram(side).hull.k for hull in hulls)]


def _by_words(side: Side, root: Node) -> tuple[Node, list[int]]:
    """A small hull has few words, so it comes first. Then a long code needs none of its own."""
    for hull in _hulls(side):
        if hull.is_proper(side) and not root.discrete:
            hull.on(side)
            steps: list[Step] = [Pin(hull.recipe, hull.form)]
            if (subtract := Subtract(hull.recipe, hull.form)).applies(side):
                steps.append(subtract)
            steps = [step for step in steps if step.cost(side) < _AFFORDABLE]
            root = _with_lightest(side, root, (*hull.recipe, hull.form), steps)
    for recipe in _proper(side):
        if not root.discrete:
            root = _with_lightest(side, root, recipe, [])
    return root, [root.summary]


def _with_lightest(side: Side, root: Node, recipe: Recipe, others: list[Step]) -> Node:
    listing = _lightest(side, recipe)
    root = root.joined(_relations(side, [*others, listing]))
    ratios = TakeRatios(recipe, listing.weight)
    if root.discrete or not ratios.applies(side):
        return root
    return root.joined(_relations(side, [ratios]))


def _by_points(side: Side, root: Node) -> tuple[Node, list[int]]:
    words = [r for r in root.relations if isinstance(r, Words)]
    if side.n * _pass_cost(side, root) > _AFFORDABLE:
        return root, []
    root = root.joined([Pairs(side.n, w, (0, _AFFORDABLE / 10 / side.n)) for w in words])
    fixed = [] if root.discrete else sorted(root.fix(i).summary for i in range(side.n))
    return root, [root.summary, *fixed]


def _by_tree(side: Side, root: Node) -> tuple[Node, list[int]]:
    """Whole levels of a search tree. They tell apart MDS codes, whose supports are all alike."""
    root = root.joined([Span(side.spaces[recipe]) for recipe in _proper(side)])
    each = _pass_cost(side, root) + sum(span_cost(space.basis) for space in side.codes)
    level, numbers, left = [root], [root.summary], _AFFORDABLE / each
    while level := [node for node in level if not node.discrete]:
        # A witness keeps the colours, so it takes the cell chosen here to the cell chosen there.
        cells = [
            node.cell(min((n, c) for c, n in Counter(node.colours.tolist()).items() if n > 1)[1])
            for node in level
        ]
        if (left := left - sum(map(len, cells))) < 0:
            break
        level = [
            node.fix(i) for node, cell in zip(level, cells, strict=True) for i in cell.tolist()
        ]
        numbers += sorted(node.summary for node in level)
        numbers += sorted(_canonical(side, node) for node in level if node.discrete)
    return root, numbers


def _canonical(side: Side, node: Node) -> int:
    """Distinct colours order the coordinates, so the entries themselves become invariants."""
    profiles = np.zeros(side.n, np.uint64)
    for recipe in _proper(side):
        Span(side.spaces[recipe]).profile(node.colours, profiles)
    return int(scramble(profiles + node.colours).sum())


def _pass_cost(side: Side, root: Node) -> float:
    return side.n**2 + sum(r.coordinates.size for r in root.relations if isinstance(r, Words))


def _lightest(side: Side, recipe: Recipe) -> ListWords:
    """The first batch of levels, as far as information sets would reach on a code of this shape."""
    lister = side.lister(recipe)
    weight = _affordable_weight(side.field.q, side.n, lister.space.k)
    reached = 0
    while reached < weight:  # in small steps, since the batch is often complete far sooner
        further = min(weight, lister.next_weight(reached))
        if lister.true_cost(further, _AFFORDABLE) > 30 * _AFFORDABLE:
            # This cost is no invariant, so to stop here quietly could split equivalent codes.
            raise LimitError("the lightest words are too costly to list")
        if lister.levels(0, further)[1] < further or lister.spans(further):
            break
        reached = further
    return ListWords(recipe, 0, weight)


@lru_cache(maxsize=1024)
def _affordable_weight(q: int, n: int, k: int) -> int:
    overlaps = tuple(ideal_overlaps(n, k))
    return bisect(range(1, n + 1), _AFFORDABLE, key=lambda w: plan(q, n, k, overlaps, w).cost)


def _relations(side: Side, steps: list[Step]) -> list[Relation]:
    return [relation for step in steps for relation in step.on(side).relations]
