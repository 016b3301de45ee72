"""A user's question, checked, and turned into the sides that the search works on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any, TypeVar

from equivsolve.algebra.field import field_of
from equivsolve.code import Code
from equivsolve.encoders.backends import solver_class
from equivsolve.errors import InputError
from equivsolve.questions.demands import Demands
from equivsolve.relations.side import Side
from equivsolve.runtime.jit import Array
from equivsolve.runtime.limits import phase
from equivsolve.schedule.methods import METHODS
from equivsolve.schedule.schedule import Engine
from equivsolve.search.allowed import Allowed
from equivsolve.verifier import verify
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


def together(codes: Sequence[Any]) -> list[Code]:
    """Codes that one map is to act on."""
    for code in codes:
        if isinstance(code, str | PathLike):
            raise InputError(
                f"expected a Code, not the text {str(code)[:80]!r}: use read_code for a file"
            )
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
    demands: Demands = field(default_factory=Demands)

    @classmethod
    def stated(cls, pairs: Sequence[tuple[Code, Code]], notion: str, **demands: Any) -> "Problem":
        try:
            sources, targets = (together(codes) for codes in zip(*pairs, strict=True))
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise InputError(f"also takes pairs of codes: {error}") from None
        a, b = sources[0], targets[0]
        if a.q != b.q:
            hint = "; rows of 0 and 1 are binary unless a field is given" * (2 in (a.q, b.q))
            raise InputError(f"the codes are over different fields, GF({a.q}) and GF({b.q}){hint}")
        return cls(sources, targets, as_notion(notion), Demands.stated((a.n, b.n), **demands))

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
        if self.demands and self._coloured is None:
            return "no permutation of any kind has these known images, blocks and permitted images"
        return None

    @cached_property
    def _coloured(self) -> tuple[Array, Allowed] | None:
        return self.demands.coloured(self.sources[0].n)

    @property
    def allowed(self) -> Allowed:
        """What the colours of the sides leave unsaid of the demands."""
        assert self._coloured
        return self._coloured[1]

    def sides(self) -> tuple[Iterator[tuple[int, Side]], Side]:
        """The source under each power of the Frobenius automorphism, and the target."""
        assert self._coloured
        source, target = (
            Side.of(codes, self.scaled, colours)
            for codes, colours in zip((self.sources, self.targets), self._coloured[0], strict=True)
        )
        return ((power, source.conjugate(power)) for power in self.powers()), target

    def witness(self, permutation: Array, scalars: Array | None, power: int) -> Witness:
        """The only way by which a witness leaves the search: through the verifier."""
        entries = tuple(scalars.tolist()) if self.scaled and scalars is not None else None
        witness = Witness(tuple(permutation.tolist()), entries, power)
        with phase("verification"):
            pairs = zip(self.sources, self.targets, strict=True)
            if not (
                self.demands.hold(witness.permutation) and all(verify(*p, witness) for p in pairs)
            ):
                raise RuntimeError("the search proposed a witness that failed verification")
        return witness

    def completed(self, source: Side, target: Side, permutation: Array, power: int) -> Witness:
        """The witness with this permutation, and scalars if the notion has them."""
        scalars = source.scalars(target, permutation) if self.scaled else None
        return self.witness(permutation, scalars, power)
