"""The ways to learn more about a side, each with its estimated cost.

A step is chosen by looking at one side, and then built on both. What it builds depends only on the
side as an abstract object and on the step's own fields. So its `fact` is an invariant, and its
relations are equivariant, however the step came to be chosen.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from equivsolve.algebra.echelon import echelon, elimination_cost
from equivsolve.levels.listing import Lister
from equivsolve.relations.base import Relation, Space
from equivsolve.relations.derived import OPERATIONS, dual
from equivsolve.relations.differences import Differences, differences_cost, large_classes
from equivsolve.relations.pairs import Pairs, pairs_cost
from equivsolve.relations.partitions import column_partitions
from equivsolve.relations.projector import (
    Gram,
    PinnedProjector,
    Projector,
    gram,
    invariant_forms,
    projector_cost,
)
from equivsolve.relations.ratios import Ratios
from equivsolve.relations.span import Span, span_cost
from equivsolve.relations.words import Words, codewords, supports
from equivsolve.runtime.jit import Array
from equivsolve.search.side import Recipe, Side

_MOST_OPERATIONS = 8
_USE = 30.0  # to prepare one entry of a word and use it a few times
_LIKELY = 0.2  # a discount for the steps that settle most pairs


@dataclass
class Built:
    about: str
    fact: Hashable = None  # equal on equivalent sides
    relations: list[Relation] = field(default_factory=list)
    space: Space | None = None  # a derived space


@dataclass(frozen=True)
class Step(ABC):
    recipe: Recipe

    sharpens = False
    """Whether it helps the search even when the relations so far determine the codes."""

    @abstractmethod
    def cost(self, side: Side) -> float:
        """Rough nanoseconds to build it and use it a few times."""

    @abstractmethod
    def build(self, side: Side) -> Built: ...

    @abstractmethod
    def doing(self, side: Side) -> str:
        """For the progress line."""

    def then(self, side: Side) -> Iterator["Step"]:
        """The steps that this one opens up."""
        return iter(())

    def determines(self, side: Side) -> bool:
        """Whether its relations alone pin down the space. Only the schedule depends on this."""
        return False

    def revised(self, sides: Sequence[Side], promised: float) -> "Step | None":
        """A step to offer instead, if a closer look shows this one to cost far more."""
        return None

    def ripe(self, side: Side, cells: int) -> bool:
        """Whether it is likely to finish the job, now that there are so many colours."""
        return False

    def on(self, side: Side) -> Built:
        return side.once(self, lambda: self.build(side))


def steps_for(side: Side, recipe: Recipe) -> Iterator[Step]:
    """The first steps on a space."""
    space = side.spaces[recipe]
    rows = space.basis.rows
    if not 0 < len(rows) < side.n:
        return
    if len(recipe) > 1 and len(rows) == 1 and (rows.all() if space.scaled else (rows == 1).all()):
        return  # every permutation preserves it
    yield ListWords(recipe, 0, 0, next_weight(side.lister(recipe), 0))
    if recipe[-1] == "dual":  # all else follows from the space that it is the dual of
        return
    yield from (Hull(recipe, form) for form in invariant_forms(space) if recipe[1:][-1:] != (form,))
    yield Columns(recipe)
    yield Finish(recipe)
    if len(recipe) == 1 or 4 * len(rows) > side.n:  # else its columns say it all, far sooner
        yield Dual(recipe)
    if len(recipe) <= _MOST_OPERATIONS:
        yield from (
            Derive(recipe, name)
            for name, op in OPERATIONS.items()
            if op.allowed(space) and (name != "descend" or len(recipe) == 1)
        )


def _elimination(side: Side, recipe: Recipe) -> float:
    return elimination_cost(side.field.q, side.spaces[recipe].basis.k, side.n)


@dataclass(frozen=True)
class Columns(Step):
    def cost(self, side: Side) -> float:
        return 1e6 + 6 * _elimination(side, self.recipe)

    def doing(self, side: Side) -> str:
        return "comparing columns"

    def build(self, side: Side) -> Built:
        space = side.spaces[self.recipe]
        found = column_partitions(space)
        about = f"repeated columns and direct summands of {space.name}"
        return Built(about, " and ".join(found) or "none", list(found.values()))


@dataclass(frozen=True)
class Finish(Step):
    def cost(self, side: Side) -> float:
        return 2e6 + 10 * span_cost(side.spaces[self.recipe].basis)

    def doing(self, side: Side) -> str:
        return "linear algebra"

    def ripe(self, side: Side, cells: int) -> bool:
        return len(self.recipe) == 1 and cells > side.spaces[self.recipe].basis.k

    def build(self, side: Side) -> Built:
        space = side.spaces[self.recipe]
        return Built(f"linear dependences among the columns of {space.name}", None, [Span(space)])


@dataclass(frozen=True)
class _WithForm(Step):
    form: int

    def doing(self, side: Side) -> str:
        return "hull and projector"

    def _gram(self, side: Side) -> Gram:
        basis = side.spaces[self.recipe].basis
        return side.once(("gram", self.recipe, self.form), lambda: gram(basis, self.form))

    def _name(self, side: Side, what: str) -> str:
        kind = (
            "" if self.form == 0 else "Hermitian " if 2 * self.form == side.field.m else "Galois "
        )
        return f"the {kind}{what} of {side.spaces[self.recipe].name}"


@dataclass(frozen=True)
class Hull(_WithForm):
    def dimension(self, side: Side) -> int:
        return self._gram(side).hull.k

    def cost(self, side: Side) -> float:
        return _LIKELY * 2 * _elimination(side, self.recipe)

    def build(self, side: Side) -> Built:
        hull, name = self._gram(side).hull, self._name(side, "hull")
        space = replace(side.spaces[self.recipe], basis=hull, name=name)
        side.spaces[*self.recipe, self.form] = space
        return Built(name, f"dimension {hull.k}", space=space)

    def then(self, side: Side) -> Iterator[Step]:
        parts = self._gram(side)
        if len(parts.outside):
            yield Project(self.recipe, self.form)
        if 0 < parts.hull.k < side.spaces[self.recipe].basis.k:
            yield Pin(self.recipe, self.form)
            if parts.reflexive and large_classes(parts.hull)[0]:
                yield Subtract(self.recipe, self.form)
            yield from steps_for(side, (*self.recipe, self.form))


@dataclass(frozen=True)
class Project(_WithForm):
    def rows(self, side: Side) -> int:
        return len(self._gram(side).outside)

    def cost(self, side: Side) -> float:
        return _LIKELY * projector_cost(side.spaces[self.recipe].basis, self.rows(side))

    def build(self, side: Side) -> Built:
        relation = Projector(self._gram(side), side.spaces[self.recipe].scaled)
        return Built(self._name(side, "orthogonal projector"), None, [relation])

    def determines(self, side: Side) -> bool:
        return self._gram(side).hull.k == 0 and not side.spaces[self.recipe].scaled


@dataclass(frozen=True)
class Subtract(_WithForm):
    def cost(self, side: Side) -> float:
        return 1e6 + differences_cost(self._gram(side).hull, side.spaces[self.recipe].basis.k)

    def build(self, side: Side) -> Built:
        about = "differences of rows of " + self._name(side, "projector")
        return Built(about, None, [Differences(self._gram(side))])


@dataclass(frozen=True)
class Pin(_WithForm):
    def cost(self, side: Side) -> float:
        basis = side.spaces[self.recipe].basis
        each = 3 * _elimination(side, self.recipe) + projector_cost(basis, side.n)
        return (3e6 + 2 * each) * (1 + self._gram(side).hull.k / 2)

    def ripe(self, side: Side, cells: int) -> bool:
        return len(self.recipe) == 1 and cells > 2 * self._gram(side).hull.k + 4

    def build(self, side: Side) -> Built:
        relation = PinnedProjector(side.spaces[self.recipe], self.form, self._gram(side).hull)
        return Built(self._name(side, "projector off the hull"), None, [relation])


@dataclass(frozen=True)
class Dual(Step):
    def cost(self, side: Side) -> float:
        return 3e5 + elimination_cost(
            side.field.q, side.n - side.spaces[self.recipe].basis.k, side.n
        )

    def doing(self, side: Side) -> str:
        return "derived codes"

    def build(self, side: Side) -> Built:
        space = side.spaces[*self.recipe, "dual"] = dual(side.spaces[self.recipe])
        return Built(space.name, space=space)

    def then(self, side: Side) -> Iterator[Step]:
        return steps_for(side, (*self.recipe, "dual"))


@dataclass(frozen=True)
class Derive(Step):
    operation: str

    def cost(self, side: Side) -> float:
        k = side.spaces[self.recipe].basis.k
        return 1e7 + 10 * OPERATIONS[self.operation].cost(side.field.q, side.n, k)

    def doing(self, side: Side) -> str:
        return "derived codes"

    def build(self, side: Side) -> Built:
        space = OPERATIONS[self.operation].apply(side.spaces[self.recipe])
        side.spaces[*self.recipe, self.operation] = space
        return Built(space.name, f"dimension {space.basis.k}, {space.name}", space=space)

    def then(self, side: Side) -> Iterator[Step]:
        return steps_for(side, (*self.recipe, self.operation))


def next_weight(lister: Lister, reached: int, *, ideal: bool = False) -> int:
    """The weight to list up to next: as far as goes for about the price of one more level."""
    n, step = lister.space.n, lister.divisor
    low, high = min(n, reached - reached % step + step), n
    price = lister.cost(low, ideal=ideal)
    stride = 4 if price < 2e7 else 1.5
    if lister.cost(n, ideal=ideal) <= max(3e5, 3 * stride * price):
        return n
    while high - low > step:  # the cost grows with the weight
        middle = low + max(1, (high - low) // step // 2) * step
        if lister.cost(middle, ideal=ideal) <= max(3e5, stride * price):
            low = middle
        else:
            high = middle
    return low


@dataclass(frozen=True)
class ListWords(Step):
    """All words of a space whose weights are above `reached`, up to `weight` or until enough."""

    above: int  # where the present batch of levels began
    reached: int
    weight: int
    before: float = field(default=0.0, compare=False)  # heavier levels are no smaller, as a rule
    least: float = field(default=0.0, compare=False)  # its cost on the costlier side, if known

    def revised(self, sides: Sequence[Side], promised: float) -> Step | None:
        listers = [side.lister(self.recipe) for side in sides]
        worst = max(listers, key=lambda lister: lister.true_cost(self.weight))
        if worst.true_cost(self.weight) <= 4 * promised + 1e7:
            return None
        weight = next_weight(worst, self.reached)
        return replace(self, weight=weight, least=max(one.true_cost(weight) for one in listers))

    def cost(self, side: Side) -> float:
        lister = side.lister(self.recipe)
        cost = max(self.least, lister.cost(self.weight))
        # Many words are slow to use. Guess their number from that of a random code.
        w, count = lister.first_plentiful(self.reached)
        if self.above or w <= self.weight:
            cost += _USE * w * count
        cost += self.before
        # The words of derived spaces, and of the larger of a code and its dual, seldom decide.
        return cost * 2.5 ** (len(self.recipe) - 1)

    def doing(self, side: Side) -> str:
        return "listing low-weight words"

    def _levels(self, side: Side) -> dict[int, Array]:
        levels = side.lister(self.recipe).levels(self.above, self.weight)
        return {w: words for w, words in levels.words.items() if w > self.reached}

    def build(self, side: Side) -> Built:
        space, levels = side.spaces[self.recipe], self._levels(side)
        relations: list[Relation] = []
        for words in levels.values():
            coordinates, entries = supports(words)
            relation = codewords(space, coordinates, entries)
            relations += relation.relations()
            if space.scaled:
                relations.append(Ratios(side.field, relation, entries))
        listed = side.lister(self.recipe).levels(self.above, self.weight)
        counts = [f"{len(v) * (side.field.q - 1)} of weight {w}" for w, v in levels.items()]
        counts += [f"too many to keep of weight {listed.reach + 1}"] * listed.crowded
        fact = ", ".join(counts) or f"none of weight {self.reached + 1} to {listed.reach}"
        return Built(f"the words of {space.name}", fact, relations)

    def then(self, side: Side) -> Iterator[Step]:
        listed = side.lister(self.recipe).levels(self.above, self.weight)
        reached = listed.reach + listed.crowded
        if reached < side.n:
            lister, above = side.lister(self.recipe), reached if listed.cut else self.above
            size = sum(w * len(words) for w, words in listed.words.items())
            size += listed.crowded * reached * lister.most
            before = 2 * (self.before + _USE * size) if listed.cut else self.before
            yield ListWords(self.recipe, above, reached, next_weight(lister, reached), before)
        if self._levels(side):
            yield PairUp(self.recipe, self, 0.0, 3e5)

    def determines(self, side: Side) -> bool:
        k = side.spaces[self.recipe].basis.k
        levels = side.lister(self.recipe).levels(self.above, self.weight).words.values()
        some = [words[:: 1 + len(words) // (8 * k + 64)] for words in levels]
        return bool(some) and echelon(side.field, np.concatenate(some)).k == k


@dataclass(frozen=True)
class PairUp(Step):
    """Profiles of pairs over the words of an earlier step, where they cost from low to high."""

    source: Step
    low: float
    high: float
    sharpens = True

    def _words(self, side: Side) -> list[Words]:
        return [r for r in self.source.on(side).relations if isinstance(r, Words)]

    def cost(self, side: Side) -> float:
        return (1e6 + 4 * self._reach(side)) * (1 if self.recipe[1:] in ((), ("dual",)) else 10)

    def doing(self, side: Side) -> str:
        return "profiles of pairs"

    def build(self, side: Side) -> Built:
        costs = self.low, self._reach(side)
        relations: list[Relation] = [Pairs(words, costs) for words in self._words(side)]
        return Built(f"pairs in {self.source.on(side).about}", None, relations)

    def _reach(self, side: Side) -> float:
        return max(self.high, 2 * pairs_cost(side.n, 0, 0))

    def then(self, side: Side) -> Iterator[Step]:
        reach = self._reach(side)
        if any(pairs_cost(side.n, len(w.coordinates), w.width) > reach for w in self._words(side)):
            yield replace(self, low=reach, high=10 * reach)
