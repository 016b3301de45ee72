"""A refutation by cases. Its nodes are listed in preorder, and each stands for some colours."""

import numpy as np

from equivsolve.checker.clauses import check_clauses
from equivsolve.checker.comparison import Comparison
from equivsolve.checker.guards import Array, Differ, Refused, damaged, items, number


def check_tree(sides: Comparison, nodes: object) -> None:
    """Return only if no witness keeps the first colours."""
    pending: list[tuple[Array, tuple[int, int] | None]] = [(sides.start, None)]
    for place, node in enumerate(items(nodes), 1):
        if not pending:
            raise Refused(f"node {place} is past the end of its tree")
        colours, assumption = pending.pop()
        try:
            colours = sides.refined(sides.assuming(colours, *assumption) if assumption else colours)
        except Differ:
            if node is None:
                continue
            raise Refused(f"node {place} goes on where the profiles differ already") from None
        try:
            pending += [(colours, branch) for branch in _branches(sides, colours, node)[::-1]]
        except Refused as error:
            raise type(error)(f"node {place}: {error}") from None
        sides.meter.hold(16 * len(pending))
    if pending:
        raise Refused("its tree ends before every case is refuted")


def _branches(sides: Comparison, colours: Array, node: object) -> list[tuple[int, int]]:
    """Images of which some witness has one, if there is a witness with these colours."""
    match node:
        case None:
            raise Refused("the profiles do not differ")
        case ["branch", coordinate, images, automorphisms]:
            i, tried = number(coordinate, sides.n), sides.coordinates(images)
            maps = [sides.automorphism(colours, given) for given in items(automorphisms)]
            # If π(i) = g(j), then g⁻¹π is a witness too, and takes i to j.
            if not orbit(tried, maps) >= set(sides.images(colours, i).tolist()):
                raise Refused(f"it leaves out an image of coordinate {i}")
            return [(i, j) for j in tried]
        case ["crowded", coordinates]:
            # A permutation cannot take a set into a smaller one.
            crowd, room = set(sides.coordinates(coordinates)), np.zeros(sides.n, bool)
            for i in crowd:
                room[sides.images(colours, i)] = True
            if room.sum() >= len(crowd):
                raise Refused("the coordinates that it names have images enough")
            return []
        case ["clauses", dependences, lemmas]:
            check_clauses(sides, colours, dependences, lemmas)
            return []
    raise damaged(node, "a node")


def orbit(points: list[int], maps: list[Array]) -> set[int]:
    reached, queue = set(points), list(set(points))
    for point in queue:
        fresh = {int(g[point]) for g in maps} - reached
        reached |= fresh
        queue += fresh
    return reached
