"""One search between two roots: the solver, with the propagators at its side.

The model starts small, with the images of one coordinate. The solver picks one, the propagators
walk all that lies below it in compiled code, and a failure comes back as one clause, with one more
for each image in its orbit. For regular codes nothing beats that, since counting sees at once what
takes exponentially many clauses.

Once that has cost about as much as stating the whole model, the solver gets the whole model too,
and from then on the two take turns. Whichever ends first decides.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from equivsolve.encoders.model import Clause, Model, Reason
from equivsolve.encoders.solver import Solver
from equivsolve.errors import LimitError
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import checkpoint, phase
from equivsolve.search.allowed import TOO_FEW_IMAGES, Allowed, paired
from equivsolve.search.group import complete_group
from equivsolve.search.learning import Codes, Learner, model_size, whole_model
from equivsolve.search.node import CALL, Node
from equivsolve.search.tree import Accepts, Progress, Tree, Work, checking_cost, path_from
from equivsolve.symmetry.orbits import Symmetries, orbits_of

_LARGEST_MODEL = 400_000  # variables; stating more takes seconds and a gigabyte
_A_VARIABLE = 12_000.0  # the cost of stating one
# For each unit of effort that the propagators get, the solver gets this much. Learning pays when
# the user's constraints tie distant coordinates together, and seldom otherwise.
_CONSTRAINED_SHARE, _PLAIN_SHARE = 4.0, 0.1
# Where learning pays, a few proposals are enough. After many, it repeats the propagators' work.
_MANY_PROPOSALS, _LATE_SHARE = 100, 0.5
_LEAST_LEARNING = 5e6  # less than this is not worth the setting up
# Automorphisms are sought after so many deep failures, or so much effort right below the root.
_FAILURES_BEFORE_SYMMETRY, _LEAST_FOR_SYMMETRY = 24, 5e6
# The search for automorphisms gets this much. Deep failures are repeated for each automorphism;
# those right below the root cost at most what finding a trivial group does.
_DEEP_SHARE, _SHALLOW_SHARE = 3.0, 0.25


@dataclass(frozen=True)
class Question:
    """What stays the same while the relations grow."""

    solver: type[Solver]
    codes: Codes
    accepts: Accepts
    allowed: Allowed
    symmetries: Symmetries
    """Those of the target that keep the allowed images. If all witnesses are wanted, none."""
    preserves: Accepts | None = None
    """Whether a permutation is such a symmetry. Without it, no more are sought."""
    learning: bool = True
    """False if the relations are only hints, since clauses need complete levels."""


class Search:
    def __init__(
        self, question: Question, source: Node, target: Node, earlier: "Search | None" = None
    ) -> None:
        """The roots agree. What an earlier search learned is kept, unless the colours are finer."""
        self._question, self._source, self._target = question, source, target
        same = earlier and earlier._source.cells == source.cells
        self._whole: Solver | None = earlier._whole if earlier and same else None
        self._spent: float = earlier._spent if earlier else 0.0
        self._learned: float = earlier._learned if earlier else 0.0
        self._proposals: int = earlier._proposals if earlier else 0
        self._size = model_size(source)
        self._tree: Tree | None = None
        self._searched = 0  # images of the first coordinate
        self.decided_by = ""
        """In words: what found the last witness or, once `run` has ended, why there is no other."""

    def run(self) -> Work:
        """Witnesses, perhaps with repeats, until there are no more."""
        question, source = self._question, self._source
        guess = paired(source.colours, self._target.colours, question.allowed)
        if guess is None:
            self.decided_by = TOO_FEW_IMAGES
            return
        if source.discrete or question.allowed.binding:  # among repeated columns, any will do
            self.decided_by = "the profiles"
            yield from self._checked(guess)
        if source.discrete:
            self.decided_by = "the profiles leave one permutation, and it is no witness"
            return
        propagating, learning, symmetry = self._propagate(), self._learn(), self._seek_symmetry()
        start, sought = self._spent, 0.0
        while True:
            if sought < self._symmetry_share() * (self._spent - start):
                with phase("automorphisms"):
                    cost = next(symmetry, 0.0)
                sought += cost
                yield cost
                continue
            learns = self._learned + self._stating_cost() < self._learning_share() * self._spent
            found = next(learning if learns else propagating, None)
            if found is None:
                return
            if isinstance(found, float):
                self._learned += found * learns
                self._spent += found * (not learns)
            yield found

    def _checked(self, candidate: Array) -> Work:
        if self._question.accepts(candidate):
            yield candidate
        yield checking_cost(len(candidate))

    def _propagate(self) -> Work:
        question, source, target = self._question, self._source, self._target
        path = yield from path_from(source, question.allowed.bound(), in_order=False)
        self._tree = tree = Tree(path, target, question.allowed, question.symmetries)
        first = int(path.base[0])
        images = target.cell(source.colours[first])
        images = images[question.allowed.permits(np.array(first), images)]
        model = Model({first: images.tolist()})
        solver, done = question.solver(model, checkpoint), np.zeros(len(source.colours), bool)
        while not (answer := solver.solve()).refuted:
            yield Progress(answer.cost) if self._searched == 0 else answer.cost + 5 * CALL
            if answer.images is None:
                continue
            image, self._searched = answer.images[first], self._searched + 1
            for found in tree.below(image):
                self.decided_by = "propagation"
                if isinstance(found, float):  # after the first image, all is the price of failure
                    yield found if self._searched == 1 else float(found)
                else:
                    yield from self._checked(found)
            # An automorphism turns the witnesses with one image into those with another.
            settled, done[image] = [image], True
            if len(question.symmetries.generators):
                orbits = orbits_of(question.symmetries.generators)
                closed = np.bincount(orbits, done, len(done))[orbits] > 0
                settled, done = [image, *np.flatnonzero(closed & ~done).tolist()], closed
            for j in settled:
                clause = Clause(
                    ((first, j),), (), Reason.SUBTREE if j == image else Reason.SYMMETRY
                )
                model.add(clause)
                if self._whole:
                    self._whole.model.add(clause)
        self.decided_by = f"propagation refuted all {len(images)} images of one coordinate"
        if self._searched < len(images):
            self.decided_by += f", {len(images) - self._searched} of them through automorphisms"

    def _learning_share(self) -> float:
        if not self._question.allowed.binding:
            return _PLAIN_SHARE
        return _CONSTRAINED_SHARE if self._proposals < _MANY_PROPOSALS else _LATE_SHARE

    def _stating_cost(self) -> float:
        question = self._question
        if self._whole:
            return 0.0
        if not (question.learning and question.solver.learns) or self._size > _LARGEST_MODEL:
            return inf
        return _LEAST_LEARNING + _A_VARIABLE * self._size

    def _learn(self) -> Work:
        question, roots = self._question, (self._source, self._target)
        if not self._whole:
            try:
                self._whole = question.solver(whole_model(*roots, question.allowed), checkpoint)
            except LimitError:
                checkpoint()
                self._size = _LARGEST_MODEL + 1  # the propagators go on alone
                yield 0.0
        assert self._whole, "a model that did not fit gets no further turn"
        solver = self._whole
        learner, before = Learner(solver, *roots, question.codes, question.accepts), self._proposals
        for found in learner.run():
            self.decided_by, self._proposals = solver.name, before + learner.proposals
            yield found
        self.decided_by = f"{solver.name} found no solution of a model with {solver.model}"

    def _symmetry_share(self) -> float:
        question, tree = self._question, self._tree
        if not (tree and question.preserves) or question.symmetries.order is not None:
            return 0.0
        if tree.failures >= _FAILURES_BEFORE_SYMMETRY:
            return _DEEP_SHARE
        return _SHALLOW_SHARE * (self._searched > 2 and self._spent > _LEAST_FOR_SYMMETRY)

    def _seek_symmetry(self) -> Iterator[float]:
        question, root = self._question, self._target
        assert self._tree and question.preserves
        if question.allowed.binding:
            root = Node(root.colours + question.allowed.marks(), root.relations)
        yield from complete_group(root, question.preserves, question.symmetries, self._tree.images)
