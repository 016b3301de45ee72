"""A subject as linear codes under one permutation, and the way back from that permutation.

An encoding depends on one side alone. Two sides are equivalent exactly when their encodings have
one class and some map that keeps the colours carries the codes of one onto those of the other.
Those maps correspond one to one to the witnesses, so groups keep their orders too. Where X and
Z may be exchanged a side has a second, `swapped` encoding, and the maps onto either count.
"""

from collections.abc import Sequence

import numpy as np

from equivsolve.algebra.field import field_of
from equivsolve.code import Code
from equivsolve.runtime.jit import Array
from equivsolve.stabiliser import StabiliserCode, span_of
from equivsolve.subjects.kinds import Subject
from equivsolve.verifier import basis_name, is_of_notion, verify
from equivsolve.witness import Notion, Witness


class Encoding:
    """This class is the encoding of linear codes, which stand for themselves."""

    pattern: tuple[int, ...] = (0,)
    """The colours of the coordinates that stand for one position of the subject, side by side."""
    legend = ""
    """What the codes are, for a reason that speaks of them."""
    exchanged = "with the two codes exchanged"
    is_two_faced = False
    """Whether the subject does not say which is X and which is Z, so that both must be tried."""

    def __init__(
        self, subjects: Sequence[Subject], notion: Notion, codes: list[Code], swapped: bool = False
    ) -> None:
        self.subjects, self.notion, self.codes, self.swapped = subjects, notion, codes, swapped

    @property
    def width(self) -> int:
        """Coordinate c belongs to position c // width."""
        return len(self.pattern)

    @property
    def scaled(self) -> bool:
        return self.notion in (Notion.MONOMIAL, Notion.SEMILINEAR)

    def powers(self) -> range:
        """The powers of the Frobenius automorphism that the notion allows."""
        return range(field_of(self.codes[0].q).m if self.notion is Notion.SEMILINEAR else 1)

    def swaps(self, swap: bool) -> tuple[bool, ...]:
        """The values of `swapped` to try, given whether the user allows the exchange."""
        is_needed = self.is_two_faced if self.notion is Notion.LOCAL_CLIFFORD else swap
        return (False, True) if is_needed else (False,)

    def colours(self, of_positions: Array | None = None) -> Array:
        """For the coordinates of the codes, from any that the subject's positions have."""
        if of_positions is None:
            of_positions = np.zeros(self.subjects[0].n, np.uint64)
        pattern = np.array(self.pattern, np.uint64)
        return (of_positions[:, None] * np.uint64(self.width) + pattern).ravel()

    def difference(self, target: "Encoding") -> str | None:
        """A reason against any witness that needs no search. Ask before searching."""
        for number, (a, b) in enumerate(zip(self.codes, target.codes, strict=True), 1):
            which = f" of pair {number}" if len(self.codes) > 1 else ""
            if a.n != b.n:
                return f"the lengths differ: {a.n} against {b.n}"
            if a.k != b.k:
                return f"the dimensions{which} differ: {a.k} against {b.k}"
        return None

    def invariant(self) -> int:
        """A hash of what the subject shows and its codes hide. Equivalent subjects share it."""
        return 0

    def witness(
        self, target: "Encoding", permutation: Array, scalars: Array | None = None, power: int = 0
    ) -> Witness:
        """The only way by which a witness leaves the search: through the verifier."""
        witness = self._translated(target, permutation, scalars, power)
        swap = self.swapped or target.swapped
        if not all(
            verify(a, b, witness) and is_of_notion(witness, self.notion, swap)
            for a, b in zip(self.subjects, target.subjects, strict=True)
        ):
            raise RuntimeError("the search proposed a witness that failed verification")
        return witness

    def arranged(
        self, order: Array, scalars: Array | None = None, power: int = 0
    ) -> tuple[Subject, Witness]:
        """The subject with its coordinates in this order, and a verified witness onto that.

        Encodings that are equal in their orders give equal subjects.
        """
        source, witness = self._arrangement(order, scalars, power)
        image = witness.apply(source)
        if isinstance(image, Code):
            image = Code.from_generator(image.generator_matrix(), image.q)
        else:
            image = StabiliserCode.from_matrix(span_of(image).generator_matrix())
        if not verify(source, image, witness):
            raise RuntimeError("the canonical witness failed verification")
        return image, witness

    def _arrangement(
        self, order: Array, scalars: Array | None, power: int
    ) -> tuple[Code | StabiliserCode, Witness]:
        return self.codes[0], self._translated(self, np.argsort(order), scalars, power)

    def _translated(
        self, target: "Encoding", permutation: Array, scalars: Array | None, power: int
    ) -> Witness:
        entries = tuple(scalars.tolist()) if self.scaled and scalars is not None else None
        return Witness(tuple(permutation.tolist()), entries, power)

    def basis(self) -> str | None:
        """The Gröbner basis by which a witness is verified, if it is by one."""
        return basis_name(self.codes)

    def criterion(self) -> str:
        """How a witness is verified."""
        return f"mutual reduction to zero by the {self.basis()}"
