"""Keep on disk the small codes that are copies of earlier ones, so that only classes take memory.

The codes that are kept are classified as ever, and their copies join them in the report.
"""

import errno
import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from heapq import merge
from operator import itemgetter

import numpy as np

from equivsolve.algebra.field import field_of
from equivsolve.canon.short_forms import ShortForms
from equivsolve.classification.classes import EquivalenceClass
from equivsolve.classification.firsts import Firsts
from equivsolve.code import Code, as_bytes
from equivsolve.formats import Reading
from equivsolve.formats.pieces import Piece
from equivsolve.subjects.composition import composed, identity
from equivsolve.witness import Notion, Witness

_ANY_TEXT = "utf-8", "surrogatepass"  # a file's name need not be Unicode


class Collected:
    """All the codes that were read. `kept` are those to classify."""

    def __init__(self, notion: Notion) -> None:
        self.kept: list[Reading] = []
        self.count = 0
        self._notion, self._firsts = notion, Firsts(notion)
        self._numbers: list[int] = []  # of the kept ones, among all
        self._copies: Counter[int] = Counter()
        # With no name it is a temporary file, which is made only when the cache is full.
        self._store = sqlite3.connect("", check_same_thread=False)
        self._store.execute("CREATE TABLE copies (first, number, label, is_check, entries)")

    def add(self, piece: Piece, forms: ShortForms) -> None:
        kept = np.ones(len(piece.labels), bool)
        for stack, firsts, (permutations, scalars, powers) in self._firsts.links(forms):
            kept[stack.places] = False
            self._copies.update(firsts)
            maps = [powers[:, None], permutations, permutations if scalars is None else scalars]
            entries = np.hstack([*maps, stack.matrices.reshape(len(firsts), -1)])
            rows = [
                (first, self.count + p, piece.labels[p].encode(*_ANY_TEXT), stack.is_check, own)
                for first, p, own in zip(firsts, stack.places, as_bytes(entries), strict=True)
            ]
            with _on_disk():
                self._store.executemany("INSERT INTO copies VALUES (?, ?, ?, ?, ?)", rows)
        for place in np.flatnonzero(kept).tolist():
            self.kept.append(piece.reading(place))
            self._numbers.append(self.count + place)
        self.count += len(piece.labels)

    def close(self) -> None:
        """Call it once all are added."""
        with _on_disk():
            self._store.execute("CREATE INDEX by_class ON copies (first, number)")

    def size(self, found: EquivalenceClass) -> int:
        return sum(1 + self._copies[self._numbers[member]] for member in found.members)

    def members(self, found: EquivalenceClass) -> Iterator[tuple[int, Reading, str, Witness]]:
        """In input order: number, the kept code that it is or copies, label and witness."""
        pairs = zip(found.members, found.witnesses, strict=True)
        each = [self._with_copies(member, witness, found) for member, witness in pairs]
        return each[0] if len(each) == 1 else merge(*each, key=itemgetter(0))

    def _with_copies(
        self, member: int, onward: Witness, found: EquivalenceClass
    ) -> Iterator[tuple[int, Reading, str, Witness]]:
        reading, first = self.kept[member], self._numbers[member]
        yield first, reading, reading.label, onward
        if not (self._copies[first] and isinstance(code := reading.code, Code)):
            return
        n, is_scaled = code.n, self._notion is not Notion.PERMUTATION
        is_there = onward == identity(code, self._notion)
        query = (
            "SELECT number, label, is_check, entries FROM copies WHERE first = ? ORDER BY number"
        )
        with _on_disk():
            for number, label, is_check, entries in self._store.execute(query, [first]):
                scalars = entries[1 + n : 1 + 2 * n] if is_scaled else None
                witness = Witness(entries[1 : 1 + n], scalars, entries[0])
                if not is_there:
                    rows = np.frombuffer(entries, np.uint8)[1 + 2 * n :].reshape(-1, n)
                    copy = Code(field_of(code.q), rows.copy(), bool(is_check))
                    witness = composed(copy, found.representative, witness, onward)
                yield number, reading, label.decode(*_ANY_TEXT), witness


@contextmanager
def _on_disk() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        advice = "set TMPDIR to a folder with room"
        raise OSError(errno.EIO, f"cannot keep the copies on disk ({error}); {advice}") from None
