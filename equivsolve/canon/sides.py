"""The canonical order of a side's coordinates: the relations that version 1 uses, and its parts."""

from itertools import accumulate
from math import comb
from operator import attrgetter

import numpy as np

from equivsolve.algebra.field import inverse, times
from equivsolve.canon.labelling import DONE, ORDER, TOO_DEEP, least_leaf, new_labeller, start
from equivsolve.canon.normal import normal_form
from equivsolve.errors import LimitError
from equivsolve.levels.store import Level
from equivsolve.parts.matching import flat
from equivsolve.parts.reduction import Part, Sum, Twins, take_apart
from equivsolve.relations.base import Relation
from equivsolve.relations.hull import Hull, invariant_forms
from equivsolve.relations.minors import Minors
from equivsolve.relations.pairs import Pairs
from equivsolve.relations.projector import Project
from equivsolve.relations.side import Recipe, Side
from equivsolve.relations.span import Span
from equivsolve.relations.words import Words
from equivsolve.runtime.jit import Array, lean_kernel, wide
from equivsolve.runtime.limits import checkpoint, phase, require_memory
from equivsolve.search.node import SLICE, Node, answer
from equivsolve.search.refinement import ASKING, DEPTH, SPENT, new_refiner
from equivsolve.subjects.stacks import SHORT

FEW_WORDS = 1 << 20
"""A side is small if it is no longer than SHORT, and no space has more than FEW_WORDS."""
PAIRED = 256
"""The longest side whose pairs are counted."""
LARGE_FIELD = 5
"""From here on, under scalars, supports are not enough."""
_FEW_SETS = 1 << 20


def canonical_order(side: Side) -> Array:
    """The coordinates in an order that is the same, up to a witness, for equivalent sides."""
    return _of_core(side) if _is_small(side) else _of_part(take_apart(side))


def form_key(side: Side, order: Array) -> tuple[object, ...]:
    """Equal for two sides in given orders exactly when they are then the same up to scalars."""
    spaces = (normal_form(space, order)[0].rows.astype(">u2").tobytes() for space in side.codes)
    return side.shape(), side.colours[order].astype(">u8").tobytes(), *spaces


def _is_small(side: Side) -> bool:
    return side.n <= SHORT and all(side.field.q**s.basis.k <= FEW_WORDS for s in side.codes)


def _of_part(part: Part) -> Array:
    if isinstance(part, Twins):
        return np.array(flat([part.classes[c] for c in _of_part(part.inner).tolist()]))
    if isinstance(part, Sum):
        orders = [_of_part(piece) for piece in part.parts]
        ranked = sorted(range(len(orders)), key=lambda s: form_key(part.parts[s].side, orders[s]))
        return np.concatenate([part.places[s][orders[s]] for s in ranked])
    return _of_core(part.side)


def _of_core(side: Side) -> Array:
    proper = [(c,) for c, space in enumerate(side.codes) if space.basis.k]
    relations = [r for recipe in proper for r in _without_words(side, recipe)]
    root = Node(side.colours, sorted(relations, key=attrgetter("tier")))
    if root.discrete and relations:
        return np.argsort(root.colours)
    for recipe in proper:
        relations += _from_words(side, recipe)
        if side.spaces[recipe].scaled and side.field.q >= LARGE_FIELD:
            relations.append(Span(side.spaces[recipe]))
    return _searched(side, sorted(relations, key=attrgetter("tier")))


def _without_words(side: Side, recipe: Recipe) -> list[Relation]:
    """They come first, since they settle most codes whose words are out of reach."""
    space, relations = side.spaces[recipe], []
    k = space.basis.k
    if space.scaled and side.field.q >= LARGE_FIELD and k > 1 and comb(side.n, k) <= _FEW_SETS:
        relations += Minors(recipe).on(side).relations
    for form in () if _is_small(side) else invariant_forms(space):
        hull, projector = Hull(recipe, form), Project(recipe, form)
        if projector.applies(side):
            relations += projector.on(side).relations
        if hull.is_proper(side) and side.field.q ** hull.gram(side).hull.k <= FEW_WORDS:
            hull.on(side)
            relations += _from_words(side, (*recipe, form))
    return relations


def _from_words(side: Side, recipe: Recipe) -> list[Relation]:
    """All the levels of a space, up to the one with which they span it."""
    lister, reached = side.lister(recipe), 0
    levels: list[Level] = []
    with phase("listing low-weight words"):
        while not lister.spans(reached):
            lister.true_cost(lister.next_weight(reached), np.inf)
            batch, reached = lister.levels(reached, lister.next_weight(reached))
            levels += batch.values()
    relations: list[Relation] = []
    for level in levels:
        plain = side.field.q == 2 or side.spaces[recipe].scaled
        words = Words(level.coordinates) if plain else Words(*_multiples(side, level))
        relations += words.relations()
        if side.n <= PAIRED:
            relations.append(Pairs(side.n, words, (0, 2.0**62), canonical=True))
    return relations


def _multiples(side: Side, level: Level) -> tuple[Array, Array]:
    count, width = level.entries.shape
    room = count * min(width, side.field.q - 1)
    require_memory(8 * room * width, "the multiples of the lightest words")
    coordinates, symbols = np.empty((2, room, width), np.int32)
    given = level.coordinates.astype(np.int32), level.entries
    used = with_a_one(side.field.tables, *given, coordinates, symbols)
    return coordinates[:used], symbols[:used]


@lean_kernel
def with_a_one(
    tables: Array, coordinates: Array, entries: Array, new_coordinates: Array, symbols: Array
) -> int:
    """Write each multiple of each word that has an entry 1. Returns how many there are."""
    used, width = 0, entries.shape[1]
    for w in range(len(entries)):
        for a in range(width):
            earlier = 0
            while entries[w, earlier] != entries[w, a]:
                earlier += 1
            if earlier == a:
                factor = inverse(tables, wide(entries[w, a]))
                for b in range(width):
                    new_coordinates[used, b] = coordinates[w, b]
                    symbols[used, b] = times(tables, entries[w, b], factor)
                used += 1
    return used


def _searched(side: Side, relations: list[Relation]) -> Array:
    rows = np.concatenate([space.basis.rows for space in side.codes])
    bounds = np.array([0, *accumulate(space.basis.k for space in side.codes)])
    code = side.field.tables, rows, bounds, side.codes[0].scaled, side.colours
    refiner = new_refiner(side.n, relations)
    labeller, chain = new_labeller(side.n, len(relations), rows)
    start(refiner, labeller, chain, side.colours)
    with phase("canonical order"):
        while (why := least_leaf(*code, refiner, labeller, chain, SLICE)) != DONE:
            checkpoint()
            refiner.state[SPENT] = 0
            if why == TOO_DEEP:
                raise LimitError("the search for the canonical order is too deep to hold in memory")
            if why == ASKING:
                answer(refiner, relations, labeller.colours[refiner.state[DEPTH]])
    return np.array(labeller.work[ORDER])
