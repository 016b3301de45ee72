"""Cut a collection into tasks, round by round, until every two representatives are told apart.

Small codes are linked by their canonical forms. If others are left, a survey puts the
representatives in buckets by their cheap invariants. A bucket that fits in a task is
finished there. A larger one is cut into chunks, which are sifted side by side. Their
representatives are put in finer buckets by costlier invariants, and meet in the next round. Those
of the first chunk are final: they become the front, with which every other chunk is compared.

The cuts depend only on the codes, never on the number of workers or on the order of finishing.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import TypeVar

from equivsolve.canon.forms import may_be_quick
from equivsolve.canon.short_forms import may_be_short
from equivsolve.classification.dispatch import Dispatcher
from equivsolve.classification.sifting import (
    CHEAP_RUNGS,
    HASHES,
    QUICK_FORMS,
    SHORT_FORMS,
    Group,
    Outcome,
)
from equivsolve.parts.fingerprints import RUNGS
from equivsolve.runtime.limits import checkpoint
from equivsolve.runtime.workers import Lost
from equivsolve.subjects.composition import composed
from equivsolve.subjects.kinds import Subject, order_of_field, stored
from equivsolve.witness import Witness

_T = TypeVar("_T")
_TASK_WEIGHT = 256.0  # in short codes: around a second of work
_FORM_WEIGHTS = {SHORT_FORMS: 1 / 16, QUICK_FORMS: 1 / 4}  # against a comparison
_LEAST_CHUNK = 4
_ALIKE = 8.0  # the extra weight of codes that the lightest words do not tell apart


@dataclass
class _Bucket:
    front: list[int]
    pending: list[int]  # these have been compared with every earlier front
    rungs: int  # how many rungs of invariants its codes are known to share


class Rounds:
    """Codes are named by their places. Those at negative ones are there only to be looked up.

    Codes may be added after a run, and the next run goes on from what is known.
    """

    def __init__(self, dispatcher: Dispatcher) -> None:
        self.dispatcher = dispatcher
        self.codes: dict[int, Subject] = {}
        self.links: dict[int, tuple[int, Witness]] = {}
        """After a run: for each code that is no representative, that one and a witness onto it."""
        self.undecided: dict[tuple[int, int], str] = {}
        """After a run: pairs of representatives."""
        self._new: list[int] = []
        self._origins: dict[int, int] = {}
        self._new_origins = count()
        self._wanted: set[int] = set()  # the negative places that some other code is linked to
        self._hashes: dict[int, int] = {}
        self._unstacked: set[int] = set()  # those that were left to QUICK_FORMS
        self._surveyed: dict[int, int | None] = {}
        self._weights: dict[int, float] = {}
        self._weight = self._weights.__getitem__

    def add(self, place: int, code: Subject) -> None:
        _, q, rows = stored(code)
        self.codes[place], self._weights[place] = code, _weight(q, *rows.shape)
        self._origins[place] = next(self._new_origins)
        self._new.append(place)

    def forget(self, place: int) -> None:
        """After a run, drop a code that has a link. Its representative stands for it."""
        del self.links[place], self.codes[place], self._weights[place], self._origins[place]
        self._surveyed.pop(place, None)
        self._unstacked.discard(place)

    def run(self) -> None:
        """Codes that are only looked up come last: they need not be told from each other."""
        self._link_by_forms(sorted(self._new))
        buckets, numbers = self._survey(), count(1)
        while buckets := [bucket for bucket in buckets if self._is_open(bucket)]:
            buckets = self._round(buckets, f"comparing, round {next(numbers)}")
        self._straighten()
        # Every two representatives that share a bucket have met, and so need not meet again.
        origin, self._new = next(self._new_origins), []
        self._origins.update((place, origin) for place in self.codes if place >= 0)
        # For the same reason, a pair of which one code has since joined another class says nothing
        # that is not settled, or listed, for that class.
        self.undecided = {
            (i, j): reason
            for (i, j), reason in self.undecided.items()
            if i not in self.links and j not in self.links
        }

    def _straighten(self) -> None:
        for place in sorted(self.links):
            checkpoint()
            self._hashes.pop(place, None)
            middle, witness = self.links[place]
            if middle in self.links:  # links point backwards, so its own is straight already
                root, onward = self.links[middle]
                witness = composed(self.codes[place], self.codes[root], witness, onward)
                self.links[place] = root, witness

    def hashes(self, places: list[int]) -> dict[int, int | str]:
        """For each of these codes the key of its canonical hash, or the reason why it has none."""
        found: dict[int, int | str] = dict(self._hashes)
        chunks = list(_cut([place for place in places if place not in found], self._weight, 1))
        for chunk, outcome in zip(chunks, self._forms(chunks, HASHES), strict=True):
            reasons = {i: reason for i, _, reason in outcome.undecided}
            for i, (place, key) in enumerate(zip(chunk, outcome.keys, strict=True)):
                found[place] = reasons.get(i, Lost().reason) if key is None else key
        return found

    def _link_by_forms(self, new: list[int]) -> None:
        """Within chunks, and then again among those of different chunks that share a hash."""
        notion = self.dispatcher.settings.notion
        self._hash([[place] for place in new if may_be_short(self.codes[place])], SHORT_FORMS)
        left = (place for place in new if place not in self._hashes and place not in self.links)
        quick = [place for place in left if may_be_quick(self.codes[place], notion)]
        self._hash([[place] for place in quick], QUICK_FORMS)
        self._unstacked.update(quick)
        sharing = defaultdict(list)
        for place, key in self._hashes.items():
            sharing[key].append(place)
        shared = [sorted(places) for places in sharing.values() if len(places) > 1]
        self._hash([each for each in shared if self._unstacked.isdisjoint(each)], SHORT_FORMS)
        self._hash([each for each in shared if not self._unstacked.isdisjoint(each)], QUICK_FORMS)
        # Those that are left with a hash all have different ones, and so need not be compared.
        origin = next(self._new_origins)
        for place in self._hashes:
            self._origins[place] = origin

    def _hash(self, groups: list[list[int]], way: int) -> None:
        """No group is split between tasks."""
        runs = _cut(groups, lambda places: sum(map(self._weight, places)), 1, _FORM_WEIGHTS[way])
        chunks = [[place for places in run for place in places] for run in runs]
        for chunk, outcome in zip(chunks, self._forms(chunks, way), strict=True):
            self._link(chunk, outcome)
            for place, key in zip(chunk, outcome.keys, strict=True):
                if key is None or place in self.links:
                    self._hashes.pop(place, None)
                else:
                    self._hashes[place] = key

    def _forms(self, chunks: list[list[int]], which: int) -> list[Outcome]:
        batches = [[Group(self._at(chunk), [0] * len(chunk), which)] for chunk in chunks]
        return self.dispatcher.run(batches, "canonical forms")

    def _link(self, places: list[int], outcome: Outcome) -> None:
        for i, j, witness in outcome.links:
            self.links[places[i]] = places[j], witness
            if places[j] < 0 and self._is_wanted(places[i]):
                self._wanted.add(places[j])

    def _is_wanted(self, place: int) -> bool:
        return place >= 0 or place in self._wanted

    def _survey(self) -> list[_Bucket]:
        shapes = defaultdict(list)
        for place in sorted(self.codes.keys() - self.links.keys()):
            code = self.codes[place]
            shapes[type(code), order_of_field(code), code.n].append(place)
        buckets = [_Bucket([], places, 0) for places in shapes.values()]
        buckets = [bucket for bucket in buckets if self._is_open(bucket)]
        keys = self._surveyed
        unseen = ([place for place in bucket.pending if place not in keys] for bucket in buckets)
        chunks = [chunk for places in unseen for chunk in _cut(places, self._weight, 1)]
        groups = [Group(self._at(chunk), [0] * len(chunk), CHEAP_RUNGS) for chunk in chunks]
        outcomes = self._dispatch(groups, [sum(map(self._weight, c)) for c in chunks], "invariants")
        for chunk, outcome in zip(chunks, outcomes, strict=True):
            keys.update(zip(chunk, outcome.keys, strict=True))
        return [part for bucket in buckets for part in _split(bucket, keys, CHEAP_RUNGS)]

    def _is_open(self, bucket: _Bucket) -> bool:
        places = bucket.front + bucket.pending
        return len({self._origins[p] for p in places}) > 1 and any(map(self._is_wanted, places))

    def _round(self, buckets: list[_Bucket], doing: str) -> list[_Bucket]:
        groups, weights, cuts = [], [], []
        for bucket in buckets:
            scale = _ALIKE if bucket.rungs > CHEAP_RUNGS else 1.0
            chunks = list(_cut(bucket.pending, self._weight, _LEAST_CHUNK, scale))
            # The last rung is worth its price only where a front shows that the others fall short.
            rungs = RUNGS if len(bucket.front) >= _LEAST_CHUNK else RUNGS - 1
            if len(chunks) == 1 or rungs <= bucket.rungs:  # nothing to split, or to split by
                rungs = 0
            cuts.append((chunks, rungs))
            for chunk in chunks:
                places = bucket.front + chunk
                groups.append(Group(self._at(places), [self._origins[p] for p in places], rungs))
                weights.append(scale * sum(map(self._weight, places)))
        outcomes = iter(self._dispatch(groups, weights, doing))
        following = []
        for bucket, (chunks, rungs) in zip(buckets, cuts, strict=True):
            keys: dict[int, int | None] = {}
            first, *others = (self._enter(bucket, chunk, next(outcomes), keys) for chunk in chunks)
            rest = _Bucket(first, [place for left in others for place in left], bucket.rungs)
            following += _split(rest, keys, rungs)
        return following

    def _enter(
        self, bucket: _Bucket, chunk: list[int], outcome: Outcome, keys: dict[int, int | None]
    ) -> list[int]:
        """Take note of an outcome, and return the codes of the chunk that are still alone."""
        places = bucket.front + chunk
        self._link(places, outcome)
        for i, j, reason in outcome.undecided:
            self.undecided[places[i], places[j]] = reason
        keys.update(zip(places, outcome.keys, strict=True))
        left = [place for place in chunk if place not in self.links]
        origin = next(self._new_origins)
        for place in left:
            self._origins[place] = origin
        return left

    def _dispatch(self, groups: list[Group], weights: list[float], doing: str) -> list[Outcome]:
        batches = _cut(range(len(groups)), weights.__getitem__, 1)
        return self.dispatcher.run([[groups[g] for g in batch] for batch in batches], doing)

    def _at(self, places: list[int]) -> list[Subject]:
        return [self.codes[place] for place in places]


@lru_cache(maxsize=1024)
def _weight(q: int, height: int, n: int) -> float:
    """A guess at the work, so that large codes spread over the workers and are saved often."""
    rows = min(height, n)
    bits = rows * min(n, 8 * rows) * (q - 1).bit_length()
    return max(1.0, float((bits / 400) ** 1.5))


def _cut(
    items: Iterable[_T], weight: Callable[[_T], float], least: int, scale: float = 1.0
) -> Iterator[list[_T]]:
    """Runs of items that fill a task, or that have the least number of items."""
    run: list[_T] = []
    total = 0.0
    for item in items:
        more = scale * weight(item)
        if total + more > _TASK_WEIGHT and len(run) >= least:
            yield run
            run, total = [], 0.0
        run.append(item)
        total += more
    if run:
        yield run


def _split(bucket: _Bucket, keys: dict[int, int | None], rungs: int) -> list[_Bucket]:
    # A code without a key might equal any of the others, so then the bucket must stay whole.
    if any(keys[place] is None for place in bucket.front + bucket.pending):
        return [bucket]
    parts: dict[int | None, _Bucket] = defaultdict(lambda: _Bucket([], [], rungs))
    for place in bucket.front:
        parts[keys[place]].front.append(place)
    for place in bucket.pending:
        parts[keys[place]].pending.append(place)
    return list(parts.values())
