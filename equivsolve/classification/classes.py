"""`classify`: from a collection to its classes, with a witness for every member."""

import reprlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Any

from equivsolve.classification.dispatch import dispatching
from equivsolve.classification.rounds import Rounds
from equivsolve.classification.sifting import Settings, key_of
from equivsolve.errors import InputError
from equivsolve.formats.hashes import check_hash
from equivsolve.questions.problem import BACKENDS, as_notion, one_of
from equivsolve.runtime.limits import Budget, checkpoint
from equivsolve.subjects.composition import identity
from equivsolve.subjects.kinds import Subject, check_notion, check_swap
from equivsolve.witness import Witness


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
    entries, given = _listed(against), _listed(codes)
    for entry in entries:
        if isinstance(entry, str):
            check_hash(entry, settings.notion, settings.swap)
    for code in [entry for entry in entries if not isinstance(entry, str)] + given:
        check_notion(code, settings.notion)
        if swap:
            check_swap(code)
    with dispatching(settings, jobs, scheduler, journal) as dispatcher:
        rounds = Rounds(dispatcher)
        for place, code in enumerate(given):
            rounds.add(place, code)
        return concluded(rounds, entries)


def concluded(rounds: Rounds, against: Sequence[Subject | str]) -> Classification:
    """Finish the classes of the codes in hand, and look them up."""
    hashes: dict[int, int] = {}
    for place, entry in enumerate(against):
        if isinstance(entry, str):
            hashes.setdefault(key_of(entry), place)
        else:
            rounds.add(place - len(against), entry)
    rounds.run()
    classes, undecided = _gathered(rounds, len(against))
    if hashes:
        _look_up(classes, undecided, hashes, rounds)
    return Classification(tuple(classes), tuple(undecided), rounds.dispatcher.resumed)


def _look_up(
    classes: list[EquivalenceClass],
    undecided: list[Undecided],
    hashes: dict[int, int],
    rounds: Rounds,
) -> None:
    """Find among the hashes those classes that no code of the catalogue is in."""
    new = {found.members[0]: c for c, found in enumerate(classes) if found.entry is None}
    keys, first = rounds.hashes(list(new)), min(hashes.values())
    for place, c in new.items():
        if isinstance(key := keys[place], str):
            undecided.append(Undecided(place, first, True, f"it has no hash: {key}"))
        elif key in hashes:
            classes[c] = replace(classes[c], entry=hashes[key])


def _listed(codes: Iterable[Any]) -> list[Any]:
    if not isinstance(codes, Iterable) or isinstance(codes, str):
        raise InputError(f"expected a list of codes, not {type(codes).__name__}; see read_codes")
    return list(codes)


def _gathered(rounds: Rounds, entries: int) -> tuple[list[EquivalenceClass], list[Undecided]]:
    """A negative place counts from the end of a catalogue of so many entries."""
    notion, members = rounds.dispatcher.settings.notion, defaultdict(list)
    for place, code in rounds.codes.items():
        checkpoint()
        if place >= 0:
            root, witness = rounds.links.get(place) or (place, identity(code, notion))
            members[root].append((place, witness))
    classes = (
        EquivalenceClass(
            rounds.codes[root],
            tuple(place for place, _ in found),
            tuple(witness for _, witness in found),
            entries + root if root < 0 else None,
        )
        for root, found in members.items()
    )
    undecided = (
        Undecided(members[i][0][0], entries + j if j < 0 else j, j < 0, reason)
        for (i, j), reason in sorted(rounds.undecided.items())
        if i in members
    )
    return list(classes), list(undecided)
