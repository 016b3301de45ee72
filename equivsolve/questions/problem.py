"""A user's question, checked, and turned into the sides that the search works on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from equivsolve.code import Code
from equivsolve.encoders.backends import solver_class
from equivsolve.errors import InputError
from equivsolve.questions.demands import Demands
from equivsolve.relations.side import Side
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import phase, require_memory
from equivsolve.schedule.methods import METHODS
from equivsolve.schedule.schedule import Engine
from equivsolve.search.allowed import Allowed
from equivsolve.subjects.choice import encode
from equivsolve.subjects.encoding import Encoding
from equivsolve.subjects.kinds import (
    Subject,
    check_notion,
    check_one_kind,
    check_swap,
    order_of_field,
)
from equivsolve.table import LookupTable
from equivsolve.witness import Notion, Witness

_T = TypeVar("_T")
BACKENDS = ("sat", "cp")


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


def together(codes: Sequence[Any]) -> list[Subject]:
    """Codes that one map is to act on."""
    check_one_kind(codes)
    if len(codes) > 1 and isinstance(codes[0], LookupTable):
        raise InputError("also is for codes; lookup tables are compared one with one")
    (n, q), *others = dict.fromkeys((code.n, order_of_field(code)) for code in codes)
    if others:
        raise InputError(
            f"codes under one map need one length and field, but one has length {n} "
            f"over GF({q}) and another length {others[0][0]} over GF({others[0][1]})"
        )
    return list(codes)


def check_exchange(codes: Sequence[Subject]) -> None:
    """Refuse `swap` for a side that has no X and Z."""
    if not isinstance(codes[0], Code):
        check_swap(codes[0])
    elif len(codes) != 2:
        raise InputError(
            "swap exchanges the two codes of a pair, so it needs one further pair, "
            "or a stabiliser code"
        )


def side_of(encoding: Encoding, colours: Array | None = None) -> Side:
    """`colours` are those of the subject's own positions."""
    return Side.of(encoding.codes, encoding.scaled, encoding.colours(colours))


@dataclass(frozen=True)
class Problem:
    sources: list[Subject]
    targets: list[Subject]
    notion: Notion
    demands: Demands = field(default_factory=Demands)
    """They speak of the subjects' own positions, such as qubits."""
    swapped: bool = False
    """Whether the target has its second encoding, with X and Z exchanged."""

    @classmethod
    def stated(
        cls, pairs: Sequence[tuple[Subject, Subject]], notion: str, **demands: Any
    ) -> "Problem":
        try:
            sources, targets = (together(codes) for codes in zip(*pairs, strict=True))
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise InputError(f"also takes pairs of codes: {error}") from None
        a, b = sources[0], targets[0]
        check_one_kind([a, b])
        check_notion(a, as_notion(notion))
        if (p := order_of_field(a)) != (q := order_of_field(b)):
            hint = "; rows of 0 and 1 are binary unless a field is given" * (2 in (p, q))
            raise InputError(f"the codes are over different fields, GF({p}) and GF({q}){hint}")
        return cls(sources, targets, Notion(notion), Demands.stated((a.n, b.n), **demands))

    @cached_property
    def source(self) -> Encoding:
        return encode(self.sources, self.notion)

    @cached_property
    def target(self) -> Encoding:
        return encode(self.targets, self.notion, self.swapped)

    def variants(self, swap: bool = False) -> list["Problem"]:
        """This problem, and the one with X and Z exchanged if its witnesses count too."""
        with phase("echelon forms"):
            return [replace(self, swapped=True) if s else self for s in self.source.swaps(swap)]

    @property
    def scaled(self) -> bool:
        return self.source.scaled

    def powers(self) -> range:
        return self.source.powers()

    def difference(self) -> str | None:
        """A reason against any witness that needs no search."""
        with phase("echelon forms"):
            if difference := self.source.difference(self.target):
                return difference
        if self.demands and self._coloured is None:
            return "no permutation of any kind has these known images, blocks and permitted images"
        return None

    @cached_property
    def _coloured(self) -> tuple[Array, Allowed] | None:
        return self.demands.coloured(self.sources[0].n)

    @cached_property
    def allowed(self) -> Allowed:
        """What the colours of the sides leave unsaid of the demands."""
        assert self._coloured
        allowed, width = self._coloured[1], self.source.width
        if width == 1:
            return allowed
        rows = allowed.row.repeat(width)
        bound = np.flatnonzero(rows >= 0)
        require_memory(3 * len(bound) * len(rows), "the table of permitted images")
        return Allowed.of(bound, allowed.images[rows[bound]].repeat(width, axis=1))

    def sides(self) -> tuple[Iterator[tuple[int, Side]], Side]:
        """The source under each power of the Frobenius automorphism, and the target."""
        assert self._coloured
        source, target = map(side_of, (self.source, self.target), self._coloured[0])
        return ((power, source.conjugate(power)) for power in self.powers()), target

    def witness(self, permutation: Array, scalars: Array | None, power: int) -> Witness:
        """From a map between the sides, verified on the subjects and against the demands."""
        with phase("verification"):
            witness = self.source.witness(self.target, permutation, scalars, power)
            if not self.demands.hold(witness.permutation):
                raise RuntimeError("the search proposed a witness that failed verification")
        return witness

    def completed(self, source: Side, target: Side, permutation: Array, power: int) -> Witness:
        """The witness with this permutation, and scalars if the notion has them."""
        scalars = source.scalars(target, permutation) if self.scaled else None
        return self.witness(permutation, scalars, power)
