"""Keep on disk the codes that are copies of earlier ones, so that only classes take memory.

A small code goes there as soon as its hash is known. The others are classified whenever enough of
them wait, and those that have joined a class go then. In the report, each copy joins its first.
"""

import errno
import pickle
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from heapq import merge
from operator import itemgetter

import numpy as np

from equivsolve.algebra.field import field_of
from equivsolve.canon.short_forms import ShortForms
from equivsolve.classification.classes import EquivalenceClass
from equivsolve.classification.firsts import Firsts
from equivsolve.classification.rounds import Rounds
from equivsolve.code import Code, as_bytes
from equivsolve.formats import Reading
from equivsolve.formats.pieces import Piece
from equivsolve.subjects.composition import composed, identity
from equivsolve.subjects.kinds import footprint, order_of_field
from equivsolve.witness import Notion, Witness

_ANY_TEXT = "utf-8", "surrogatepass"  # a file's name need not be Unicode
_Row = tuple[int, int, bytes, bool | None, bytes]  # with no flag, the entries are a pickle
_WINDOW, _FEWEST = 32_000_000, 64  # tuning: at least so many bytes and codes are classified at once


class Collected:
    """All the codes that were read, by their numbers. `kept` are those in the rounds."""

    def __init__(self, rounds: Rounds) -> None:
        self.kept: dict[int, Reading] = {}
        self.count = 0
        self._rounds, self._notion = rounds, rounds.dispatcher.settings.notion
        self._firsts = Firsts(self._notion)
        self._copies: Counter[int] = Counter()
        self._waiting: list[int] = []  # those without a hash that have not been classified yet
        self._waiting_bytes = self._kept_bytes = 0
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
            self._insert(rows)
        for place in np.flatnonzero(kept).tolist():
            self._keep(self.count + place, piece.reading(place), bool(forms.hashes[place]))
        self.count += len(piece.labels)

    def _keep(self, number: int, reading: Reading, has_hash: bool) -> None:
        self.kept[number] = reading
        self._rounds.add(number, reading.code)
        if has_hash:  # later codes are linked to it, so it stays in any case
            self._kept_bytes += footprint(reading.code)
            return
        self._waiting.append(number)
        self._waiting_bytes += footprint(reading.code)
        # A run looks at the kept codes again. With as many new ones, that at most doubles its work.
        if self._waiting_bytes >= max(_WINDOW, self._kept_bytes) and len(self._waiting) >= _FEWEST:
            self._rounds.run()
            self._insert(self._leaving())
            self._waiting, self._waiting_bytes = [], 0

    def _leaving(self) -> Iterator[_Row]:
        for number in self._waiting:
            if number not in self._rounds.links:
                self._kept_bytes += footprint(self.kept[number].code)
                continue
            (first, witness), reading = self._rounds.links[number], self.kept.pop(number)
            self._rounds.forget(number)
            self._copies[first] += 1
            # Only this process can reach the file, so what is unpickled is never input.
            yield first, number, b"", None, pickle.dumps((reading, witness))

    def _insert(self, rows: Iterable[_Row]) -> None:
        with _on_disk():
            self._store.executemany("INSERT INTO copies VALUES (?, ?, ?, ?, ?)", rows)

    def close(self) -> None:
        """Call it once all are added."""
        with _on_disk():
            self._store.execute("CREATE INDEX by_class ON copies (first, number)")

    def size(self, found: EquivalenceClass) -> int:
        return sum(1 + self._copies[member] for member in found.members)

    def members(self, found: EquivalenceClass) -> Iterator[tuple[int, Reading, str, Witness]]:
        """In input order: number, the code or one that can stand in for it, label and witness."""
        pairs = zip(found.members, found.witnesses, strict=True)
        each = [self._with_copies(member, witness, found) for member, witness in pairs]
        return each[0] if len(each) == 1 else merge(*each, key=itemgetter(0))

    def _with_copies(
        self, first: int, onward: Witness, found: EquivalenceClass
    ) -> Iterator[tuple[int, Reading, str, Witness]]:
        reading = self.kept[first]
        yield first, reading, reading.label, onward
        if not self._copies[first]:
            return
        is_there = onward == identity(reading.code, self._notion)
        query = (
            "SELECT number, label, is_check, entries FROM copies WHERE first = ? ORDER BY number"
        )
        with _on_disk():
            for number, label, is_check, entries in self._store.execute(query, [first]):
                if is_check is None:
                    own, witness = pickle.loads(entries)
                    name = own.label
                else:
                    own, witness = self._small(reading, is_check, entries, not is_there)
                    name = label.decode(*_ANY_TEXT)
                if not is_there:
                    witness = composed(own.code, found.representative, witness, onward)
                yield number, own, name, witness

    def _small(
        self, first: Reading, is_check: int, entries: bytes, with_code: bool
    ) -> tuple[Reading, Witness]:
        """Unless its own code is needed, the first stands in for it."""
        n, is_scaled = first.code.n, self._notion is not Notion.PERMUTATION
        scalars = tuple(entries[1 + n : 1 + 2 * n]) if is_scaled else None
        if with_code:
            rows = np.frombuffer(entries, np.uint8)[1 + 2 * n :].reshape(-1, n)
            field = field_of(order_of_field(first.code))
            first = replace(first, code=Code(field, rows.copy(), bool(is_check)))
        return first, Witness(tuple(entries[1 : 1 + n]), scalars, entries[0])


@contextmanager
def _on_disk() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        advice = "set TMPDIR to a folder with room"
        raise OSError(errno.EIO, f"cannot keep the copies on disk ({error}); {advice}") from None
