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
from equivsolve.symmetry.orbits import SPARE, stabiliser


class Symmetry:
    def __init__(self, sides: Comparison, case: Case) -> None:
        self._sides, self._case = sides, case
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
            if not points:
                self._finder.order()
                found = [np.asarray(g) for g in self._finder.generators()]
            else:
                found, point = self.fixing(points[:-1]), points[-1]
                if any(g[point] != point for g in found):
                    found = list(stabiliser(np.array(found), point, len(self.fixing(())) + SPARE))
            self._stabilisers[points] = found
        return self._stabilisers[points]

    def written(self, g: Array) -> list[Any]:
        """With its scalars, as a certificate gives it."""
        finder = self._finder
        if not finder.problem.scaled:
            return [g.tolist(), None]
        scalars = finder.problem.completed(finder.target, finder.target, g, 0).scalars
        return [g.tolist(), list(scalars or ())]
