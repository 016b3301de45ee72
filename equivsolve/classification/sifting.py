"""The work of one task: compare a few codes, each with the representatives before it.

A task is a pure function of its codes and settings, and shares nothing with other tasks. So its
outcome, witnesses included, is the same on any worker and at any time, unless a limit runs out.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

from equivsolve.canon.forms import all_forms, quick_forms
from equivsolve.canon.short_forms import short_forms
from equivsolve.classification.firsts import Firsts
from equivsolve.errors import InputError
from equivsolve.parts.fingerprints import RUNGS, fingerprint
from equivsolve.parts.matching import match
from equivsolve.parts.reduction import Part
from equivsolve.questions.finding import prepared
from equivsolve.questions.problem import make_engine, side_of
from equivsolve.relations.side import MismatchError
from equivsolve.runtime.journal import source_digest
from equivsolve.runtime.limits import checkpoint, limited
from equivsolve.subjects.choice import encodings_of
from equivsolve.subjects.composition import composed, inverse
from equivsolve.subjects.encoding import Encoding
from equivsolve.subjects.kinds import Subject
from equivsolve.witness import Notion, Witness

CHEAP_RUNGS = 2
"""The rungs that list no word. They are cheap enough to be worked out again in a later task."""
SHORT_FORMS, HASHES, QUICK_FORMS = -1, -2, -3
"""In place of rungs. The keys are then canonical hashes: with HASHES of all the codes, and
otherwise of those whose forms are cheap, which are also linked by them."""
_FEW = 12


@dataclass(frozen=True)
class Settings:
    notion: Notion
    backend: str
    time_limit: float | None
    memory_limit: int | None
    swap: bool = False


class Group(NamedTuple):
    """Codes of one kind, length and field."""

    codes: list[Subject]
    origins: list[int]  # two codes of one origin need not be compared
    rungs: int  # how many rungs go into the keys of the outcome; 0 for no keys


class Outcome(NamedTuple):
    """Codes are named by their places in the group."""

    links: list[tuple[int, int, Witness]]  # the witness takes the first to the second, the earlier
    undecided: list[tuple[int, int, str]]
    keys: list[int | None]  # an invariant of each code that has no link, where one was found


class Task(NamedTuple):
    groups: list[Group]
    settings: Settings
    stamp: str | None  # the caller's `stamp`, where a worker's may differ


@cache
def stamp() -> str:
    """Identifies this program. The fingerprints of another would split equal codes."""
    return f"{source_digest()} {hash((1, (-2,)))}"  # they rest on Python's hash of a tuple


def sift(task: Task) -> list[Outcome]:
    if task.stamp and task.stamp != stamp():
        raise InputError("a worker has another version of equivsolve; install the same everywhere")
    ways = {SHORT_FORMS: _by_short_forms, QUICK_FORMS: _by_quick_forms, HASHES: _hashes}
    return [ways.get(group.rungs, _sift)(group, task.settings) for group in task.groups]


def given_up(group: Group, reason: str) -> Outcome:
    """The outcome of a group that could not be worked on."""
    pairs = combinations(enumerate(group.origins), 2)
    undecided = [(j, i, reason) for (i, first), (j, second) in pairs if first != second]
    return Outcome([], undecided, [None] * len(group.codes))


class _Form(NamedTuple):
    """One of the forms that a witness may give a code before it moves any coordinate."""

    encoding: Encoding
    power: int
    part: Part


class _Held:
    """A code with all that has been worked out about it: levels, fingerprints, automorphisms."""

    def __init__(self, place: int, group: Group, settings: Settings) -> None:
        self.place, self.code, self.origin = place, group.codes[place], group.origins[place]
        self._settings = settings
        self._marks: dict[int, int | None] = {}

    @cached_property
    def encodings(self) -> list[Encoding]:
        return encodings_of(self.code, self._settings.notion, self._settings.swap)

    @cached_property
    def forms(self) -> list[_Form]:
        engine = make_engine()
        return [
            _Form(encoding, power, prepared(engine, side.conjugate(power)))
            for encoding, side in zip(self.encodings, map(side_of, self.encodings), strict=True)
            for power in encoding.powers()
        ]

    def mark(self, rung: int) -> int | None:
        """An invariant, or None if it was out of reach, which says nothing about the code.

        No time limit applies: a fingerprint bounds its own work, and without a clock it is the
        same in every run.
        """
        if rung not in self._marks:
            self._marks[rung] = None
            with limited(None, self._settings.memory_limit):
                # A witness permutes the forms, so their order must not count.
                marks = sorted(fingerprint(form.part, rung) for form in self.forms)
                if rung == CHEAP_RUNGS - 1:
                    marks.append(self.encodings[0].invariant())
                self._marks[rung] = hash(tuple(marks))
        return self._marks[rung]

    def differs(self, other: "_Held", rung: int) -> bool:
        mine, theirs = self.mark(rung), other.mark(rung)
        return mine != theirs and mine is not None and theirs is not None

    def key(self, rungs: int) -> int | None:
        marks = tuple(map(self.mark, range(rungs)))
        return None if not marks or None in marks else hash(marks)


def _sift(group: Group, settings: Settings) -> Outcome:
    outcome = Outcome([], [], [None] * len(group.codes))
    representatives: list[_Held] = []
    for place in range(len(group.codes)):
        checkpoint()
        held = _Held(place, group, settings)
        candidates = [other for other in representatives if other.origin != held.origin]
        # The solver looks at the same invariants, so one candidate goes to it directly. The last
        # rung costs as much as a few dozen comparisons.
        for rung in range(RUNGS):
            if len(candidates) > (1 if rung < RUNGS - 1 else _FEW):
                candidates = [other for other in candidates if not held.differs(other, rung)]
        for other in candidates:
            found = _compare(held, other, settings)
            if isinstance(found, Witness):
                outcome.links.append((place, other.place, found))
                break
            if found and not any(held.differs(other, rung) for rung in range(RUNGS)):
                outcome.undecided.append((place, other.place, found))
        else:
            outcome.keys[place] = held.key(group.rungs)
            representatives.append(held)
    return outcome


def _hashes(group: Group, settings: Settings) -> Outcome:
    outcome = Outcome([], [], [None] * len(group.codes))
    limits = settings.time_limit, settings.memory_limit
    for i, found in enumerate(all_forms(group.codes, settings.notion, settings.swap, *limits)):
        if isinstance(found, str):
            outcome.undecided.append((i, i, found))
        else:
            outcome.keys[i] = key_of(found.hash)
    return outcome


def _by_short_forms(group: Group, settings: Settings) -> Outcome:
    outcome = Outcome([], [], [None] * len(group.codes))
    with limited(None, settings.memory_limit):  # a batch bounds its own work
        forms = short_forms(group.codes, settings.notion)
        for stack, firsts, maps in Firsts(settings.notion).links(forms):
            witnesses = map(maps.witness, range(len(firsts)))
            outcome.links.extend(zip(stack.places, firsts, witnesses, strict=True))
        outcome.keys[:] = [key_of(text) if text else None for text in forms.hashes]
    return outcome


def _by_quick_forms(group: Group, settings: Settings) -> Outcome:
    codes, outcome = group.codes, Outcome([], [], [None] * len(group.codes))
    firsts: dict[str, tuple[int, Witness]] = {}
    with limited(None, settings.memory_limit):
        for i, form in enumerate(quick_forms(codes, settings.notion, settings.swap)):
            if form and form.hash in firsts:
                first, back = firsts[form.hash]
                outcome.links.append(
                    (i, first, composed(codes[i], codes[first], form.witness, back))
                )
            elif form:
                firsts[form.hash] = i, inverse(codes[i], form.witness)
                outcome.keys[i] = key_of(form.hash)
    return outcome


def key_of(hash: str) -> int:
    return int(hash.rpartition(":")[2], 16)


def _compare(held: _Held, other: _Held, settings: Settings) -> Witness | str | None:
    """A verified witness, None if there is none, or the reason why it is not known."""
    with limited(settings.time_limit, settings.memory_limit) as reasons:
        possible = [each for each in held.encodings if not each.difference(other.encodings[0])]
        if not possible:
            return None
        engine, target = make_engine("auto", settings.backend), other.forms[0]
        for encoding, power, part in (form for form in held.forms if form.encoding in possible):
            with suppress(MismatchError):
                moves = match(engine, part, target.part)
                scalars = part.side.scalars(target.part.side, moves) if encoding.scaled else None
                return encoding.witness(target.encoding, moves, scalars, power)
        return None
    return reasons[0]
