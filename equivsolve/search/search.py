"""The loop between the solver and the relations.

Coordinates of the source are fixed one after another along one path, the base. The solver chooses
an image for the next of them. The profiles are recounted on both sides, and what they show goes
back as a clause: either the images that are still possible, or that the choice is wrong. When the
solver finds a choice impossible it is asked again with one assumption fewer, and when it fails with
none, no witness is left.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from equivsolve.encoders.model import Assignment, Clause, Reason, Solver
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint
from equivsolve.search.forbidden import Forbidden, assignment
from equivsolve.search.node import Node
from equivsolve.search.symmetry import Symmetries

_CHOICE_COST = 60_000.0
_FAILURES_BEFORE_SYMMETRY = 24


@dataclass
class _Choice:
    """A node of the target that agrees with the source, and the images tried from it."""

    node: Node
    given: tuple[Assignment, ...]
    coordinate: int
    open: list[int]
    settled: list[int] = field(default_factory=list)


class Search:
    def __init__(
        self,
        source: Node,
        solver: type[Solver],
        accepts: Callable[[Array], bool],
        symmetries: Symmetries | None = None,
        forbidden: Forbidden | None = None,
        preferred: Sequence[int] = (),
    ) -> None:
        """`symmetries` are those of the target. They must map allowed witnesses to allowed ones."""
        self._path = [source]
        self._solver = solver
        self._model: Solver | None = None
        self._accepts, self._symmetries = accepts, symmetries
        self._forbidden = forbidden or {}
        self._preferred = [*preferred, *self._forbidden]
        self._failures = 0
        self.on_failures: Callable[[tuple[int, ...]], None] | None = None
        """Called once, with the images so far, when it is time to look for symmetries."""

    def witnesses(self, target: Node) -> Iterator[Array]:
        """The witnesses into a root that agrees with the source. With symmetries, take only one."""
        if target.discrete:
            permutation = self._path[0].onto(target)
            return iter([permutation] if self._allowed(permutation) else [])
        if self._forbidden:
            guess = assignment(self._forbidden, self._path[0].colours, target.colours)
            if guess is None or self._is_enough(guess):
                return iter([] if guess is None else [guess])
        for i, images in self._forbidden.items():
            for j in images:
                self._add(((i, j),), (), Reason.FORBIDDEN)
        return self._below(self._open(target, ()))

    def complete_group(self) -> None:
        """Find generators and the order of the automorphism group of the source.

        From the end of the base upwards, the stabiliser of the later coordinates is complete. Each
        other image of a base coordinate is either reached by known automorphisms, or searched. The
        order is the product of the orbit lengths.
        """
        symmetries = cast(Symmetries, self._symmetries)
        self._path[0].settle()
        while not self._path[-1].discrete:
            self._source(len(self._path)).settle()
        base, order = self._path[-1].fixed, 1
        symmetries.rebase(base)
        for depth in reversed(range(len(base))):
            choice = self._open(self._path[depth], tuple((i, i) for i in base[:depth]))
            self._settle(choice, base[depth], Reason.REPORTED)
            while (found := next(self._below(choice), None)) is not None:
                symmetries.add(found)
                self._settle(choice, int(found[base[depth]]), Reason.REPORTED)
            orbits = symmetries.orbits(base[:depth])
            order *= int(np.count_nonzero(orbits == orbits[base[depth]]))
        symmetries.order = order

    def _below(self, top: _Choice) -> Iterator[Array]:
        stack = [top]
        while stack:
            choice = stack[-1]
            self._break_symmetry(choice)
            choice.node.spend(_CHOICE_COST + 40 * len(choice.node.colours))
            image = cast(Solver, self._model).choose(choice.given, choice.coordinate)
            if image is None:
                stack.pop()
                if stack:
                    self._settle(stack[-1], choice.node.fixed[-1], Reason.EXHAUSTED)
                    self._failed(choice)
                continue
            node = choice.node.fix(image)
            source = self._source(len(node.fixed))
            if not node.agrees(source):
                self._settle(choice, image, Reason.MISMATCH)
                self._failed(choice)
            elif not (node.discrete and source.discrete):
                if self._forbidden:
                    node.spend(3e5 + 10 * len(node.colours) ** 2)
                    if (guess := assignment(self._forbidden, source.colours, node.colours)) is None:
                        self._settle(choice, image, Reason.CROWDED)
                        continue
                    if self._is_enough(guess):
                        yield guess
                        return
                stack.append(self._open(node, (*choice.given, (choice.coordinate, image))))
            elif self._allowed(permutation := source.onto(node)):
                yield permutation
                self._settle(choice, image, Reason.REPORTED)
            else:
                self._settle(choice, image, Reason.REJECTED)
                self._failed(choice)

    def _is_enough(self, guess: Array) -> bool:
        """Among repeated columns any assignment is a witness, and one may be all that is wanted."""
        return self._symmetries is not None and self._allowed(guess)

    def _failed(self, choice: _Choice) -> None:
        # Failures right below the root are no cheaper to avoid than to suffer.
        self._failures += bool(choice.given)
        if self.on_failures and self._failures >= _FAILURES_BEFORE_SYMMETRY:
            look, self.on_failures = self.on_failures, None
            look(choice.node.fixed)

    def _source(self, depth: int) -> Node:
        """The source with so many base coordinates fixed. The node before it is settled."""
        if depth == len(self._path):
            last = self._path[-1]
            self._path.append(last.fix(last.branch(self._preferred)))
        return self._path[depth]

    def _open(self, node: Node, given: tuple[Assignment, ...]) -> _Choice:
        source = self._path[len(given)]
        coordinate = self._source(len(given) + 1).fixed[-1]
        images = node.cell(source.colours[coordinate])
        self._add(given, tuple((coordinate, j) for j in images), Reason.PROFILE)
        node.spend(2000.0 * len(images))
        return _Choice(node, given, coordinate, images)

    def _settle(self, choice: _Choice, image: int, reason: Reason) -> None:
        choice.settled.append(image)
        choice.open.remove(image)
        self._add((*choice.given, (choice.coordinate, image)), (), reason)

    def _break_symmetry(self, choice: _Choice) -> None:
        # Let an automorphism g of the target fix the images so far. Composing with g turns
        # the witnesses that choose j into those that choose g(j), so one of the two will do.
        if not (choice.settled and choice.open and self._symmetries):
            return
        if len(self._symmetries.generators) == 0:
            return
        orbits = self._symmetries.orbits(choice.node.fixed)
        done = np.zeros(len(orbits), bool)
        done[orbits[choice.settled]] = True
        images = np.array(choice.open)
        left = images[~done[orbits[images]]].tolist()
        if len(left) < len(choice.open):
            choice.open = left
            self._add(choice.given, tuple((choice.coordinate, j) for j in left), Reason.SYMMETRY)

    def _add(
        self, given: tuple[Assignment, ...], options: tuple[Assignment, ...], reason: Reason
    ) -> None:
        self._model = self._model or self._solver(checkpoint)
        self._model.add(Clause(given, options, reason))

    def _allowed(self, permutation: Array) -> bool:
        if any(permutation[i] in images for i, images in self._forbidden.items()):
            return False
        self._path[0].spend(_CHOICE_COST + 0.05 * len(permutation) ** 2)
        return self._accepts(permutation)
