"""A user's question, checked, and turned into the sides that the search works on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import index
from typing import Any, TypeVar

import numpy as np

from equivsolve.algebra.field import field_of
from equivsolve.code import Code
from equivsolve.encoders.model import solver_class
from equivsolve.errors import InputError
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import phase
from equivsolve.search.methods import METHODS
from equivsolve.search.schedule import Engine
from equivsolve.search.side import Side
from equivsolve.verifier import verify
from equivsolve.witness import Notion, Witness

_T = TypeVar("_T")
BACKENDS = ("sat", "cp")
Blocks = Iterable[tuple[Iterable[int], Iterable[int]]]


def one_of(what: str, value: Any, choices: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {what} {value!r}: choose from {', '.join(choices)}")
    return value


def make_engine(method: str = "auto", backend: str = "sat") -> Engine:
    chosen = METHODS[one_of("method", method, METHODS)]
    return Engine(chosen, solver_class(one_of("backend", backend, BACKENDS)))


def as_notion(notion: str) -> Notion:
    return Notion(one_of("notion", notion, list(Notion)))


def listed(also: Iterable[_T]) -> list[_T]:
    if not isinstance(also, Iterable):
        raise InputError(f"also takes a list, not {type(also).__name__}")
    return list(also)


def together(codes: Sequence[Any]) -> list[Code]:
    """Codes that one map is to act on."""
    for code in codes:
        if not isinstance(code, Code):
            raise InputError(
                f"expected a Code, not {type(code).__name__}: use Code.from_generator or from_check"
            )
        if (code.n, code.q) != (codes[0].n, codes[0].q):
            raise InputError(
                f"codes under one map need one length and field, but one has length {codes[0].n} "
                f"over GF({codes[0].q}) and another length {code.n} over GF({code.q})"
            )
    return list(codes)


@dataclass(frozen=True)
class Problem:
    sources: list[Code]
    targets: list[Code]
    notion: Notion
    blocks: list[tuple[list[int], list[int]]]  # a known image is a block of one
    forbidden: dict[int, set[int]]

    @classmethod
    def stated(
        cls,
        pairs: Sequence[tuple[Code, Code]],
        notion: str,
        fix: Mapping[int, int] | Iterable[tuple[int, int]] | None = None,
        forbid: Iterable[tuple[int, int]] = (),
        blocks: Blocks = (),
    ) -> "Problem":
        try:
            sources, targets = (together(codes) for codes in zip(*pairs, strict=True))
            a, b = sources[0], targets[0]
            known = fix.items() if isinstance(fix, Mapping) else () if fix is None else fix
            kept = [
                (_coordinates(mine, a), _coordinates(theirs, b))
                for mine, theirs in [*(([i], [j]) for i, j in known), *blocks]
            ]
            forbidden = defaultdict(set)
            for i, j in forbid:
                forbidden[_coordinates([i], a)[0]].update(_coordinates([j], b))
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise InputError(f"also, fix, forbid and blocks each take pairs: {error}") from None
        if a.q != b.q:
            hint = "; rows of 0 and 1 are binary unless a field is given" * (2 in (a.q, b.q))
            raise InputError(f"the codes are over different fields, GF({a.q}) and GF({b.q}){hint}")
        return cls(sources, targets, as_notion(notion), kept, dict(forbidden))

    @property
    def constrained(self) -> bool:
        return bool(self.blocks or self.forbidden)

    @property
    def scaled(self) -> bool:
        return self.notion is not Notion.PERMUTATION

    def powers(self) -> range:
        """The powers of the Frobenius automorphism that the notion allows."""
        return range(field_of(self.sources[0].q).m if self.notion is Notion.SEMILINEAR else 1)

    def difference(self) -> str | None:
        """A reason against any witness that needs no search."""
        with phase("echelon forms"):
            for number, (a, b) in enumerate(zip(self.sources, self.targets, strict=True), 1):
                which = f" of pair {number}" if len(self.sources) > 1 else ""
                if a.n != b.n:
                    return f"the lengths differ: {a.n} against {b.n}"
                if a.k != b.k:
                    return f"the dimensions{which} differ: {a.k} against {b.k}"
        if self.blocks and not np.array_equal(*np.sort(self._colours)):
            return "no permutation of any kind has these known images and blocks"
        return None

    @cached_property
    def _colours(self) -> Array:
        """A row for each side."""
        n = self.sources[0].n
        # A colour stands for a set of blocks, numbered exactly and alike on both sides.
        memberships: list[dict[int, list[int]]] = [defaultdict(list), defaultdict(list)]
        for number, block in enumerate(self.blocks):
            for member_of, coordinates in zip(memberships, block, strict=True):
                for i in coordinates:
                    member_of[i].append(number)
        names: dict[tuple[int, ...], int] = {}
        colours = np.zeros((2, n), np.uint64)
        for row, member_of in zip(colours, memberships, strict=True):
            for i, numbers in member_of.items():
                row[i] = names.setdefault(tuple(numbers), len(names) + 1)
        return colours

    def sides(self) -> tuple[Iterator[tuple[int, Side]], Side]:
        """The source under each power of the Frobenius automorphism, and the target."""
        colours = self._colours
        sources = ((f, Side.of(self.sources, self.scaled, colours[0], f)) for f in self.powers())
        return sources, Side.of(self.targets, self.scaled, colours[1])

    def allows(self, permutation: Sequence[int]) -> bool:
        return all(
            sorted(permutation[i] for i in mine) == theirs for mine, theirs in self.blocks
        ) and not any(permutation[i] in images for i, images in self.forbidden.items())

    def witness(self, permutation: Array, scalars: Array | None, power: int) -> Witness:
        """The only way by which a witness leaves the search: through the verifier."""
        entries = tuple(scalars.tolist()) if self.scaled and scalars is not None else None
        witness = Witness(tuple(permutation.tolist()), entries, power)
        with phase("verification"):
            pairs = zip(self.sources, self.targets, strict=True)
            if not (self.allows(witness.permutation) and all(verify(*p, witness) for p in pairs)):
                raise RuntimeError("the search proposed a witness that failed verification")
        return witness

    def completed(self, source: Side, target: Side, permutation: Array, power: int) -> Witness:
        """The witness with this permutation, and scalars if the notion has them."""
        scalars = source.scalars(target, permutation) if self.scaled else None
        return self.witness(permutation, scalars, power)


def _coordinates(values: Iterable[int], code: Code) -> list[int]:
    found = sorted({index(value) for value in values})
    for value in found[:1] + found[-1:]:
        if not 0 <= value < code.n:
            raise InputError(f"there is no coordinate {value}: they run from 0 to {code.n - 1}")
    return found
