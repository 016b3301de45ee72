"""Decide when to search and when to learn more.

The search runs on the relations so far until it has cost a share of the cheapest step still open.
Then that step is taken, and if it gives a new relation, the search starts again. So an easy pair
never pays for a hard one, and a hard one wastes only a constant factor. Costs are estimates, not
readings of a clock, so a run is reproducible.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from math import inf
from typing import TypeVar

import numpy as np

from equivsolve.encoders.model import Solver
from equivsolve.errors import LimitError
from equivsolve.relations.base import Relation
from equivsolve.runtime.jit import Array, scramble
from equivsolve.runtime.limits import checkpoint, phase
from equivsolve.search.forbidden import Forbidden, marks
from equivsolve.search.hints import Hint, Samples, search_with, supplied_rows
from equivsolve.search.methods import Method
from equivsolve.search.node import Node
from equivsolve.search.search import Search
from equivsolve.search.side import MismatchError, Recipe, Side
from equivsolve.search.steps import Built, Dual, Step
from equivsolve.search.symmetry import Symmetries

_T = TypeVar("_T")
_LEAST_SEARCH = 7e5  # a search with less to spend is not begun
_MOST_SPACES = 16
_FIRST_SAMPLE = 4e6


@dataclass
class Engine:
    """The choices of one call, and the log of the relations that it built."""

    method: Method
    solver: type[Solver]
    log: dict[str, None] = field(default_factory=dict)
    patience: float = inf  # the most that one schedule may cost


class _RestartError(Exception):
    """There are new relations."""


class _ProposedError(Exception):
    """A hint gave a witness."""

    def __init__(self, permutation: Array) -> None:
        self.permutation = permutation


class PostponedError(Exception):
    """The engine's patience ran out. What was built is kept for another attempt."""


@dataclass
class _Task:
    cost: float
    run: Callable[[], bool]  # true if it added relations
    step: Step | None = None  # None for a hint


class Schedule:
    """One question about two sides of the same shape, or about one side and itself."""

    def __init__(self, engine: Engine, a: Side, b: Side) -> None:
        self._engine, self._a, self._b = engine, a, b
        self._sides = [a] if a is b else [a, b]
        self._fresh: list[list[Relation]] = [[] for _ in self._sides]
        self._roots = [Node(side.colours, (), self._spend) for side in self._sides]
        self._tasks: list[_Task] = []
        self._spaces = list(a.codes)
        self._unchecked: list[Step] = []
        self._undetermined = {c for c, s in enumerate(a.codes) if 0 < s.basis.k < a.n}
        self._allowance = inf
        self._searched = self._invested = 0.0
        self._progress = self._roots[0].cells, len(self._undetermined)
        self._forbidden: Forbidden = {}
        self._hinting = False
        for number in range(len(a.codes)):
            for step in engine.method.first_steps(a, number):
                self._offer(step)

    def find(self, forbidden: Forbidden | None = None) -> Array:
        """One witness. Raises `MismatchError` if there is none."""
        self._forbidden = forbidden or {}
        if self._engine.method.free and self._a is not self._b:
            self._hinting = True
            self._tasks.append(_Task(2e6 + 20 * self._a.n**2, self._try_supplied_rows))
            for number in self._undetermined:
                self._offer_sampling((number,))
        marked = marks(self._forbidden, self._b.n)
        symmetries = Symmetries(self._b.n) if marked.any() else self._symmetries()

        def attempt() -> Array | None:
            search = self._search(self._roots[0], symmetries)
            if symmetries.order is None:
                search.on_failures = partial(self._complete_group, symmetries, marked)
            return next(search.witnesses(self._roots[-1]), None)

        try:
            found = self._run(attempt)
        except _ProposedError as proposal:
            return proposal.permutation
        if found is None:
            raise MismatchError(self._exhausted(symmetries))
        return found

    def all(self, forbidden: Forbidden) -> Iterator[Array]:
        """Every witness, one at a time."""
        self._forbidden = forbidden
        seen: set[bytes] = set()
        running: Iterator[Array] | None = None

        def attempt() -> Array | None:
            nonlocal running
            try:
                running = running or self._search(self._roots[0], None).witnesses(self._roots[-1])
                for found in running:
                    self._grant()  # work that leads to witnesses is no reason to learn more
                    if found.astype(np.int32).tobytes() not in seen:
                        return found
            except _RestartError:
                running = None
                raise
            return None

        found = self._run(attempt)
        while found is not None:
            seen.add(found.astype(np.int32).tobytes())
            yield found
            found = self._run(attempt, resume=True)

    def group(self) -> Symmetries:
        """The automorphisms of the side."""
        symmetries = self._symmetries()
        if symmetries.order is None:
            self._run(partial(self._complete_group, symmetries, np.zeros(self._b.n, np.uint64), ()))
        return symmetries

    def _symmetries(self) -> Symmetries:
        return self._b.once("symmetries", lambda: Symmetries(self._b.n))

    def _search(self, source: Node, symmetries: Symmetries | None) -> Search:
        accepts = partial(self._engine.method.accepts, self._a, self._b)
        return Search(source, self._engine.solver, accepts, symmetries, self._forbidden)

    def _complete_group(self, known: Symmetries, marked: Array, base: tuple[int, ...]) -> None:
        def accepts(permutation: Array) -> bool:
            kept = np.array_equal(marked[permutation], marked)
            return kept and self._engine.method.accepts(self._b, self._b, permutation)

        root = self._roots[-1]
        if marked.any():
            root = Node(root.colours + scramble(marked), root.relations, root.spend)
        with phase("automorphisms"):
            Search(root, self._engine.solver, accepts, known, preferred=base).complete_group()

    def _exhausted(self, symmetries: Symmetries) -> str:
        if self._roots[0].discrete:
            return "the profiles leave one permutation, and it is no witness"
        reason = "the solver ruled out every permutation that the profiles allow"
        if (symmetries.order or 1) > 1:
            reason += f", up to {symmetries.order} automorphisms of the second code"
        return reason

    def _run(self, attempt: Callable[[], _T], *, resume: bool = False) -> _T:
        while True:
            try:
                if not resume:
                    self._prepare()
                with phase("search"):
                    return attempt()
            except _RestartError:
                resume = False

    def _prepare(self) -> None:
        """Refine the roots, and take the steps that are too cheap to be worth a search first."""
        while True:
            self._allowance = inf
            with phase("profiles"):
                fresh = zip(self._roots, self._fresh, strict=True)
                self._roots = [root.joined(more, self._spend) for root, more in fresh]
                self._fresh = [[] for _ in self._sides]
                if not self._roots[0].agrees(self._roots[-1]):
                    last = self._roots[0].last
                    by = last.about if last else "the side constraints and repeated columns"
                    raise MismatchError(f"the profiles of the coordinates differ, taken over {by}")
            if self._roots[0].discrete and not any(task.cost == 0 for task in self._tasks):
                return
            while self._grant() < _LEAST_SEARCH:
                if self._next_task():
                    break
            else:
                return

    def _price(self, task: _Task) -> float:
        """What the search may spend before this task is done instead."""
        if task.step and task.step.ripe(self._a, self._roots[0].cells):
            return task.cost / 300
        if self._undetermined or task.cost == 0:
            return task.cost / 20
        if task.step and task.step.sharpens:
            return task.cost
        return 1.5e8 + self._searched / 2 + task.cost * (3 if task.step else 100)

    def _grant(self) -> float:
        while self._unchecked:
            step = self._unchecked.pop()
            if step.recipe[1:] in ((), ("dual",)) and step.determines(self._a):
                self._undetermined.discard(step.recipe[0])
        self._allowance = min(map(self._price, self._tasks), default=inf)
        # Fresh progress deserves a search in proportion to all that it took.
        progress = self._roots[0].cells, len(self._undetermined)
        if progress != self._progress and self._allowance > 0:
            self._progress = progress
            self._allowance += self._invested / 4
        return self._allowance

    def _spend(self, cost: float) -> None:
        checkpoint()
        self._allowance -= cost
        self._searched += cost
        if self._allowance < 0:
            if self._next_task():
                raise _RestartError
            self._grant()

    def _next_task(self) -> bool:
        prices = [self._price(task) for task in self._tasks]
        task = self._tasks.pop(prices.index(min(prices)))
        self._invested += task.cost
        if self._invested + self._searched > self._engine.patience:
            raise PostponedError
        return task.run()

    def _offer(self, step: Step) -> None:
        cost = step.cost(self._a)
        self._tasks.append(_Task(cost, partial(self._take, step, cost), step))

    def _take(self, step: Step, cost: float) -> bool:
        try:
            with phase(step.doing(self._a)):
                if revised := step.revised(self._sides, cost):
                    self._offer(revised)
                    return False
                built = [step.on(side) for side in self._sides]
        except LimitError:
            checkpoint()  # time is final; a step that does not fit in memory is left out
            if cost == 0:
                raise
            return False
        first, last = built[0], built[-1]
        if first.relations or first.fact != last.fact:
            self._engine.log[f"{first.about}: {first.fact}" if first.fact else first.about] = None
        if first.fact != last.fact:
            raise MismatchError(f"{first.about}: {first.fact} against {last.fact}")
        if self._is_new(first):
            for later in step.then(self._a):
                self._offer(later)
            if self._hinting and isinstance(step, Dual) and len(step.recipe) == 1:
                self._offer_sampling((*step.recipe, "dual"))
        for relations, one in zip(self._fresh, built, strict=True):
            for relation in one.relations:
                relation.about = one.about
            relations += one.relations
        if first.relations:
            self._unchecked.append(step)
        return bool(first.relations)

    def _is_new(self, built: Built) -> bool:
        """False for a derived space that has been met before, or is one too many."""
        if built.space is None or built.space.basis.k == 0:
            return True
        if len(self._spaces) >= _MOST_SPACES * len(self._a.codes):
            return False
        if any(space.basis.same(built.space.basis) for space in self._spaces):
            return False
        self._spaces.append(built.space)
        return True

    def _offer_sampling(self, recipe: Recipe) -> None:
        samples: list[Samples] = []

        def sample(effort: float) -> bool:
            with phase("sampling low-weight words"):
                samples[:] = samples or [Samples(self._a, self._b, recipe)]
                hints = samples[0].extend(effort)
            for hint in hints:
                self._try(hint, effort / 4, f"sampled words of {self._a.spaces[recipe].name}")
            if not samples[0].futile:
                self._tasks.append(_Task(1.4 * effort * penalty, partial(sample, 1.4 * effort)))
            return False

        k = self._a.spaces[recipe].basis.k
        penalty = 2.0 if 2 * k <= self._a.n else 6.0
        effort = _FIRST_SAMPLE + k * k * self._a.n / 20
        self._tasks.append(_Task(effort * penalty, partial(sample, effort)))

    def _try_supplied_rows(self) -> bool:
        self._try(supplied_rows(self._a, self._b), 1e3 * self._a.n**2, "the supplied rows")
        return False

    def _try(self, hint: Hint, effort: float, name: str) -> None:
        with phase("search"):
            found = search_with(
                hint, self._roots, lambda source: self._search(source, None), effort
            )
        if found is not None:
            self._engine.log[f"{name}, as a hint"] = None
            raise _ProposedError(found)
