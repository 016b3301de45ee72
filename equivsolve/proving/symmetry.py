"""Automorphisms of B, found by the engine. They are advice: the checker verifies each one used."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from equivsolve.algebra.field import field_of
from equivsolve.checker.claim import Case
from equivsolve.checker.comparison import Comparison
from equivsolve.checker.guards import Array
from equivsolve.code import Code
from equivsolve.questions.finding import Finder
from equivsolve.questions.problem import Problem, make_engine

_SPARE = 6  # random members beyond the number of generators, so that they seldom miss a coset


class Symmetry:
    def __init__(self, sides: Comparison, case: Case) -> None:
        self._sides, self._case = sides, case
        self._random = np.random.default_rng(0)
        self._stabilisers: dict[tuple[int, ...], list[Array]] = {}

    @cached_property
    def _finder(self) -> Finder:
        sides, classes = self._sides, defaultdict(list)
        for j, colour in enumerate(sides.start[sides.n :].tolist()):
            permitted = b"" if sides.allowed is None else sides.allowed[:, j].tobytes()
            classes[colour, permitted].append(j)
        field = field_of(sides.field.q)
        codes = [
            Code(field, space.rows.astype(field.dtype), is_dual)
            for space, is_dual in self._case.targets
        ]
        notion = "monomial" if sides.codes[0][0].twist else "permutation"
        blocks = [(members, members) for members in classes.values()][1:]
        problem = Problem.stated([(code, code) for code in codes], notion, blocks=blocks)
        return Finder(make_engine(), problem)

    @property
    def is_known(self) -> bool:
        return () in self._stabilisers

    def fixing(self, points: tuple[int, ...]) -> list[Array]:
        """Members of the stabiliser of these points, which nearly always generate it."""
        if points not in self._stabilisers:
            if points:
                found = self._stabiliser(self.fixing(points[:-1]), points[-1])
            else:
                self._finder.order()
                found = [np.asarray(g) for g in self._finder.generators()]
            self._stabilisers[points] = found
        return self._stabilisers[points]

    def _stabiliser(self, generators: list[Array], point: int) -> list[Array]:
        """Random products, each followed by a map that brings the point back."""
        identity = np.arange(self._sides.n)
        leading, queue = {point: identity}, [point]
        for reached in queue:
            for g in generators:
                if (image := int(g[reached])) not in leading:
                    leading[image] = g[leading[reached]]
                    queue.append(image)
        if len(queue) == 1:
            return generators
        found, walker = {}, identity
        for _ in range(max(len(generators), len(self.fixing(())) + _SPARE)):
            for index in self._random.permutation(2 * len(generators)) // 2:
                walker = generators[index][walker] if self._random.random() < 0.5 else walker
            member = np.argsort(leading[int(walker[point])])[walker]
            found[member.tobytes()] = member
        return [g for g in found.values() if (g != identity).any()]

    def written(self, g: Array) -> list[Any]:
        """With its scalars, as a certificate gives it."""
        finder = self._finder
        if not finder.problem.scaled:
            return [g.tolist(), None]
        scalars = finder.problem.completed(finder.target, finder.target, g, 0).scalars
        return [g.tolist(), list(scalars or ())]
