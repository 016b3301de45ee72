"""The canonical order of a side's coordinates: the relations that version 1 uses, and its parts."""

from itertools import accumulate
from math import comb
from operator import attrgetter

import numpy as np

from equivsolve.algebra.field import Field, inverse, times
from equivsolve.canon.labelling import DONE, ORDER, TOO_DEEP, least_leaf, new_labeller, start
from equivsolve.canon.normal import normal_form
from equivsolve.canon.points import by_first_point, fibres, on_points, ones_of
from equivsolve.errors import LimitError
from equivsolve.levels.store import Level
from equivsolve.parts.matching import flat
from equivsolve.parts.reduction import Core, Part, Sum, Twins, take_apart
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
from equivsolve.search.refinement import ASKING, DEPTH, SPENT, begin, new_refiner
from equivsolve.subjects.stacks import SHORT

FEW_WORDS = 1 << 20
"""A side is small if it is no longer than SHORT, and no space has more than FEW_WORDS."""
PAIRED = 256
"""The longest side whose pairs are counted."""
LARGE_FIELD = 5
"""From here on, under scalars, supports are not enough."""
BY_SUPPORTS = 20
"""Under scalars, the longest side that is searched as it stands."""
_FEW_SETS = 1 << 20
_FOR_LISTING = 1 / 6  # tuning: the share of the effort, since the words cost more to use


class EffortError(Exception):
    """The search needs more effort than it was given."""


def canonical_order(side: Side, effort: float) -> Array:
    """The coordinates in an order that is the same, up to a witness, for equivalent sides.

    `effort` bounds each search, and each listing of words on a side that is not small.
    """
    return _of_core(side, effort) if _is_small(side) else _of_part(take_apart(side), effort)


def form_key(side: Side, order: Array) -> tuple[object, ...]:
    """Equal for two sides in given orders exactly when they are then the same up to scalars."""
    spaces = (normal_form(space, order)[0].rows.astype(">u2").tobytes() for space in side.codes)
    return side.shape(), side.colours[order].astype(">u8").tobytes(), *spaces


def _is_small(side: Side) -> bool:
    return side.n <= SHORT and all(side.field.q**s.basis.k <= FEW_WORDS for s in side.codes)


def _of_part(part: Part, effort: float) -> Array:
    if isinstance(part, Twins):
        return np.array(flat([part.classes[c] for c in _of_part(part.inner, effort).tolist()]))
    if isinstance(part, Sum):
        orders = [_of_part(piece, effort) for piece in part.parts]
        ranked = sorted(range(len(orders)), key=lambda s: form_key(part.parts[s].side, orders[s]))
        return np.concatenate([part.places[s][orders[s]] for s in ranked])
    return _of_core(part.side, effort)


def _of_core(side: Side, effort: float) -> Array:
    proper = [(c,) for c, space in enumerate(side.codes) if space.basis.k]
    relations = [r for recipe in proper for r in _without_words(side, recipe, effort)]
    root = Node(side.colours, sorted(relations, key=attrgetter("tier")))
    if root.discrete and relations:
        return np.argsort(root.colours)
    field, scaled = side.field, side.codes[0].scaled
    for recipe in proper:
        relations += _from_words(side, recipe, effort)
        if scaled and field.q >= LARGE_FIELD:
            relations.append(Span(side.spaces[recipe]))
    rows = [space.basis.rows for space in side.codes]
    if scaled and side.n > BY_SUPPORTS:
        root = Node(side.colours, sorted(relations, key=attrgetter("tier")))
        if root.discrete:
            return np.argsort(root.colours)
        if not isinstance(part := take_apart(side), Core):
            return _of_part(part, effort)
        if field.q < LARGE_FIELD:
            return _by_points(side, root.colours, effort)
    return _searched(field, rows, scaled, side.colours, relations, effort)


def _by_points(side: Side, colours: Array, effort: float) -> Array:
    """For one code, with no two proportional columns of one colour."""
    field, [space] = side.field, side.codes
    if field.m > 1:  # conjugates share their lists of words, but here the entries count
        side = Side(side.codes, side.colours)
    relations: list[Relation] = [fibres(field, side.n)]
    for level in _spanning(side, (0,), effort):
        relations += _counted(side.n * (field.q - 1), ones_of(field, level))
    rows, colours = on_points(field, space.basis.rows), np.repeat(colours, field.q - 1)
    return by_first_point(field, _searched(field, [rows], False, colours, relations, effort))


def _without_words(side: Side, recipe: Recipe, effort: float) -> list[Relation]:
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
            relations += _from_words(side, (*recipe, form), effort)
    return relations


def _spanning(side: Side, recipe: Recipe, effort: float) -> list[Level]:
    """All the levels of a space, up to the one with which they span it."""

    def listed() -> list[Level]:
        lister, reached = side.lister(recipe), 0
        levels: list[Level] = []
        most = np.inf if _is_small(side) else effort * _FOR_LISTING
        with phase("listing low-weight words"):
            while not lister.spans(reached):
                if lister.true_cost(lister.next_weight(reached), most) > most:
                    raise EffortError
                batch, reached = lister.levels(reached, lister.next_weight(reached))
                levels += batch.values()
        return levels

    return side.once(("spanning", recipe), listed)


def _from_words(side: Side, recipe: Recipe, effort: float) -> list[Relation]:
    plain = side.field.q == 2 or side.spaces[recipe].scaled
    relations: list[Relation] = []
    for level in _spanning(side, recipe, effort):
        words = Words(level.coordinates) if plain else Words(*_multiples(side, level))
        relations += _counted(side.n, words)
    return relations


def _counted(n: int, words: Words) -> list[Relation]:
    pairs = [Pairs(n, words, (0, 2.0**62), canonical=True)] if n <= PAIRED else []
    return [*words.relations(), *pairs]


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


def _searched(
    field: Field,
    spaces: list[Array],
    scaled: bool,
    colours: Array,
    relations: list[Relation],
    effort: float,
) -> Array:
    rows, relations = np.concatenate(spaces), sorted(relations, key=attrgetter("tier"))
    code = field.tables, rows, np.array([0, *accumulate(map(len, spaces))]), scaled, colours
    refiner = new_refiner(len(colours), relations)
    labeller, chain = new_labeller(len(colours), len(relations), rows)
    begin(refiner, colours, labeller.colours[0], 0, 0)
    start(labeller, chain)
    with phase("canonical order"):
        while (why := least_leaf(*code, refiner, labeller, chain, SLICE)) != DONE:
            checkpoint()
            effort, refiner.state[SPENT] = effort - refiner.state[SPENT], 0
            if effort < 0:
                raise EffortError
            if why == TOO_DEEP:
                raise LimitError("the search for the canonical order is too deep to hold in memory")
            if why == ASKING:
                answer(refiner, relations, labeller.colours[refiner.state[DEPTH]])
    return np.array(labeller.work[ORDER])
