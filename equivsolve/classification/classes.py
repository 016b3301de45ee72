"""`classify`: from a collection to its classes, with a witness for every member."""

import reprlib
from collections import defaultdict
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any

from equivsolve.classification.dispatch import JOURNAL_FORMAT, Dispatcher
from equivsolve.classification.rounds import Rounds
from equivsolve.classification.sifting import Settings, key_of
from equivsolve.errors import InputError
from equivsolve.formats.hashes import check_hash
from equivsolve.questions.problem import BACKENDS, as_notion, one_of
from equivsolve.runtime.journal import Journal
from equivsolve.runtime.limits import Budget, checkpoint
from equivsolve.runtime.workers import Workers
from equivsolve.subjects.composition import composed, identity
from equivsolve.subjects.kinds import Subject, check_notion, check_swap
from equivsolve.witness import Notion, Witness


@dataclass(frozen=True, slots=True)
class EquivalenceClass:
    representative: Subject
    """The catalogue's entry if there is one that is a code, and otherwise the first member."""
    members: tuple[int, ...]
    """Places in `codes`, in rising order."""
    witnesses: tuple[Witness, ...]
    """For each member, a verified map from it onto the representative."""
    entry: int | None
    """The place in `against` of the representative or of its hash, or None."""

    def __repr__(self) -> str:
        members = reprlib.repr(self.members)
        return f"<EquivalenceClass of {self.representative}: members={members}, entry={self.entry}>"


@dataclass(frozen=True, slots=True)
class Undecided:
    """A limit ran out, so `codes[code]` may or may not be equivalent to the other code."""

    code: int
    other: int
    """A place in `against` if `in_catalogue`, and otherwise in `codes`."""
    in_catalogue: bool
    reason: str


@dataclass(frozen=True)
class Classification:
    """Two classes are inequivalent unless `undecided` names a code of each."""

    classes: tuple[EquivalenceClass, ...]
    undecided: tuple[Undecided, ...]
    resumed: int = field(default=0, compare=False)
    """How many tasks were taken from the journal."""

    def __repr__(self) -> str:
        codes, classes = sum(len(found.members) for found in self.classes), len(self.classes)
        return (
            f"<Classification: codes={codes}, classes={classes}, undecided={len(self.undecided)}>"
        )


def classify(
    codes: Iterable[Subject],
    *,
    against: Iterable[Subject | str] = (),
    notion: str = "permutation",
    swap: bool = False,
    backend: str = "sat",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    journal: str | PathLike[str] | None = None,
) -> Classification:
    """Sort codes of any lengths and fields into classes, in the order of their first members.

    `against` is a catalogue of codes, or of their canonical hashes, in which each class is looked
    up. `time_limit`, in seconds, and `memory_limit`, in bytes, are for one comparison. The work
    runs in `jobs` processes, by default one for each core, or on the Dask cluster at `scheduler`.
    Finished work is appended to the file `journal`, and the same call resumes from it. For
    stabiliser codes, `swap` also allows a Hadamard on all qubits.
    """
    Budget(time_limit, memory_limit)  # refuses bad limits before any work is done
    seconds = None if time_limit is None else float(time_limit)
    backend = one_of("backend", backend, BACKENDS)
    settings = Settings(as_notion(notion), backend, seconds, memory_limit, bool(swap))
    entries = _listed(against)
    places = [place for place, entry in enumerate(entries) if not isinstance(entry, str)]
    catalogue, hashes = [entries[place] for place in places], {}
    for place, entry in reversed(list(enumerate(entries))):
        if isinstance(entry, str):
            check_hash(entry, settings.notion, settings.swap)
            hashes[key_of(entry)] = place
    everything = catalogue + _listed(codes)
    for code in everything:
        check_notion(code, settings.notion)
        if swap:
            check_swap(code)
    with (
        Workers(jobs, scheduler) as workers,
        nullcontext() if journal is None else Journal(journal, JOURNAL_FORMAT) as log,
    ):
        dispatcher = Dispatcher(settings, workers, scheduler is not None, log)
        rounds = Rounds(everything, len(catalogue), dispatcher)
        rounds.run()
        classes, undecided = _gathered(everything, places, rounds, settings.notion)
        if hashes:
            _look_up(classes, undecided, hashes, rounds, len(catalogue))
    return Classification(tuple(classes), tuple(undecided), dispatcher.resumed)


def _look_up(
    classes: list[EquivalenceClass],
    undecided: list[Undecided],
    hashes: dict[int, int],
    rounds: Rounds,
    offset: int,
) -> None:
    """Find among the hashes those classes that no code of the catalogue is in."""
    new = {found.members[0] + offset: c for c, found in enumerate(classes) if found.entry is None}
    keys, first = rounds.hashes(list(new)), min(hashes.values())
    for place, c in new.items():
        if isinstance(key := keys[place], str):
            undecided.append(Undecided(place - offset, first, True, f"it has no hash: {key}"))
        elif key in hashes:
            classes[c] = replace(classes[c], entry=hashes[key])


def _listed(codes: Iterable[Any]) -> list[Any]:
    if not isinstance(codes, Iterable) or isinstance(codes, str):
        raise InputError(f"expected a list of codes, not {type(codes).__name__}; see read_codes")
    return list(codes)


def _gathered(
    codes: list[Subject], entries: list[int], rounds: Rounds, notion: Notion
) -> tuple[list[EquivalenceClass], list[Undecided]]:
    """The first of the codes are those at the places `entries` of the catalogue."""
    links, catalogue = rounds.links, len(entries)
    members = defaultdict(list)
    for place, code in enumerate(codes):
        checkpoint()
        root, witness = links.get(place) or (place, identity(code, notion))
        if root in links:  # links point backwards, so the next one already ends at a representative
            root, onward = links[root]
            witness = composed(code, codes[root], witness, onward)
            links[place] = root, witness
        if place >= catalogue:
            members[root].append((place - catalogue, witness))
    classes = (
        EquivalenceClass(
            codes[root],
            tuple(place for place, _ in found),
            tuple(witness for _, witness in found),
            entries[root] if root < catalogue else None,
        )
        for root, found in members.items()
    )
    # Every two representatives that share a bucket have met. So a pair of which one code has
    # since joined another class says nothing that is not settled, or listed, for that class.
    undecided = (
        Undecided(
            members[i][0][0], entries[j] if j < catalogue else j - catalogue, j < catalogue, reason
        )
        for (i, j), reason in sorted(rounds.undecided.items())
        if i in members and j not in links
    )
    return list(classes), list(undecided)
