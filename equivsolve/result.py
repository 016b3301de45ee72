"""What `solve` returns."""

from dataclasses import dataclass, field
from enum import StrEnum

from equivsolve.errors import LimitError
from equivsolve.witness import Notion, Witness


class Status(StrEnum):
    EQUIVALENT = "equivalent"
    NOT_EQUIVALENT = "not_equivalent"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Result:
    """A verdict and its reason. It is true or false for an answer, and raises for "unknown"."""

    status: Status
    reason: str
    witness: Witness | None = None
    notion: Notion = Notion.PERMUTATION
    basis: str | None = None
    """The basis by which the witness passed mutual reduction."""
    swapped: bool = False
    """Whether the witness exchanges the two codes of a CSS pair."""
    minimal: bool | None = None
    """With `fewest_moves`: true once it is proved that no witness moves fewer coordinates."""
    relations: tuple[str, ...] = field(default=(), compare=False)
    """The relations that were built, in order. The last one was the last that was needed."""
    phases: tuple[tuple[str, float], ...] = field(default=(), compare=False)
    """The seconds spent in each phase."""

    @property
    def permutation(self) -> tuple[int, ...] | None:
        return self.witness.permutation if self.witness else None

    @property
    def scalars(self) -> tuple[int, ...] | None:
        return self.witness.scalars if self.witness else None

    @property
    def frobenius(self) -> int | None:
        return self.witness.frobenius if self.witness else None

    def __bool__(self) -> bool:
        if self.status is Status.UNKNOWN:
            raise LimitError(f"the result is unknown, neither true nor false: {self.reason}")
        return self.status is Status.EQUIVALENT
