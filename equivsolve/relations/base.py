"""What a relation is.

Coordinates carry 64-bit colours. A relation reads the colours and gives each coordinate a number,
its profile. It must be *equivariant*: a witness that respects the colours also respects the
profiles. Colours are then split by profile, and two coordinates of different colours cannot
correspond. Profiles are hashes of invariant data, so a collision merges two colours and loses
pruning, but never loses a witness.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, Protocol

from equivsolve.algebra.echelon import Echelon
from equivsolve.runtime.jit import Array

if TYPE_CHECKING:
    from equivsolve.relations.words import Words


@dataclass(frozen=True, eq=False)
class Space:
    """A subspace that moves with the witness, its columns scaled by the scalars to the `twist`.

    The twist counts modulo `modulus`, the order of the group of allowed scalars: 1 for the
    permutation notion, q − 1 otherwise. A code has twist 1, and its dual −1.
    """

    basis: Echelon
    twist: int
    modulus: int
    name: str

    @property
    def scaled(self) -> bool:
        """Whether a witness may change the entries, as well as move them."""
        return self.twist % self.modulus != 0


class View(Protocol):
    """What a relation sees of a node of the search."""

    colours: Array
    fixed: tuple[int, ...]

    def through(self, words: "Words") -> Array | None:
        """The words that the variables of the fixed coordinates divide. None stands for all."""


class Tier(IntEnum):
    """A relation is consulted only when those of lower tiers split nothing more."""

    CHEAP = 0
    WHOLE = 1
    COSTLY = 2


class Relation(ABC):
    tier: Tier
    about = ""  # what it was made from, for the reason of a "not equivalent"

    @abstractmethod
    def profile(self, view: View, out: Array) -> float:
        """Add each coordinate's profile to `out`. Returns rough nanoseconds, or 0 to abstain."""
