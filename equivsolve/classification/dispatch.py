"""Get the outcome of each task: from the journal if it is there, and otherwise from a worker.

A record is filed under a digest of all that its task depends on: the matrices, the settings and the
program. So resuming is just running again, and a record of any other task is never looked at.
"""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from os import PathLike
from typing import Any

from equivsolve.classification.sifting import (
    SHORT_FORMS,
    Group,
    Outcome,
    Settings,
    Task,
    given_up,
    sift,
    stamp,
)
from equivsolve.runtime.journal import Journal
from equivsolve.runtime.limits import checkpoint, phase
from equivsolve.runtime.workers import Lost, Workers
from equivsolve.subjects.kinds import Subject, stored
from equivsolve.verifier import is_of_notion, verify
from equivsolve.witness import Notion, Witness

_JOURNAL_FORMAT = "equivsolve classify"


class Dispatcher:
    def __init__(
        self, settings: Settings, workers: Workers, remote: bool, journal: Journal | None
    ) -> None:
        self.settings, self.workers, self._journal = settings, workers, journal
        self._stamp = stamp() if remote else None
        self.resumed = 0
        """How many tasks the journal has answered."""

    def run(self, batches: list[list[Group]], doing: str) -> list[Outcome]:
        """The outcomes of all the groups, in order. Each batch is one task."""
        tasks = [Task(groups, self.settings, self._stamp) for groups in batches]
        keys = {id(task): _key(task) for task in tasks} if self._journal else {}
        done: dict[int, list[Outcome]] = {}
        with phase("reading the journal"):
            for task in tasks:
                record = self._journal and self._journal.find(keys[id(task)])
                if record and (outcomes := _restored(record, task)):
                    done[id(task)] = outcomes
        self.resumed += len(done)
        results = self._results([task for task in tasks if id(task) not in done])
        while len(done) < len(tasks):
            with phase(f"{doing}, task {len(done) + 1} of {len(tasks)}"):
                task, result = next(results)
            if isinstance(result, Lost):  # not recorded, so that the next run tries again
                result = [given_up(group, result.reason) for group in task.groups]
            elif self._journal:
                self._journal.append(_record(keys[id(task)], result))
            done[id(task)] = result
        return [outcome for task in tasks for outcome in done[id(task)]]

    def _results(self, tasks: list[Task]) -> Iterator[tuple[Task, list[Outcome] | Lost]]:
        if len(tasks) == 1 and not self._stamp:  # not worth a worker, and here it has every thread
            yield tasks[0], sift(tasks[0])
        elif tasks and tasks[0].groups[0].rungs == SHORT_FORMS and not self._stamp:
            yield from self.workers.in_threads(sift, tasks)
        else:
            yield from self.workers.map(sift, tasks)


@contextmanager
def dispatching(
    settings: Settings, jobs: int | None, scheduler: str | None, journal: str | PathLike[str] | None
) -> Iterator[Dispatcher]:
    with (
        Workers(jobs, scheduler) as workers,
        nullcontext() if journal is None else Journal(journal, _JOURNAL_FORMAT) as log,
    ):
        yield Dispatcher(settings, workers, scheduler is not None, log)


def _key(task: Task) -> str:
    digest = hashlib.sha256(repr((stamp(), task.settings)).encode())
    for group in task.groups:
        digest.update(repr((group.origins, group.rungs)).encode())
        for role, q, rows in map(stored, group.codes):
            digest.update(repr((q, rows.shape, role)).encode())
            digest.update(rows.tobytes())
    return digest.hexdigest()


def _checksum(key: str, outcomes: Any) -> str:
    return hashlib.sha256(json.dumps([key, outcomes]).encode()).hexdigest()


def _record(key: str, outcomes: Iterable[Outcome]) -> dict[str, Any]:
    plain = [
        ([(i, j, *vars(witness).values()) for i, j, witness in links], undecided, keys)
        for links, undecided, keys in outcomes
    ]
    return {"key": key, "outcomes": plain, "checksum": _checksum(key, plain)}


def _restored(record: dict[str, Any], task: Task) -> list[Outcome] | None:
    """The outcomes in a record, unless it is damaged or one of its witnesses fails."""
    with suppress(LookupError, TypeError, ValueError):
        if record["checksum"] != _checksum(record["key"], record["outcomes"]):
            return None
        outcomes = [
            Outcome([(i, j, Witness(*parts)) for i, j, *parts in links], undecided, keys)
            for links, undecided, keys in record["outcomes"]
        ]
        if all(
            0 <= j < i and _holds(group.codes[i], group.codes[j], witness, task.settings)
            for group, outcome in zip(task.groups, outcomes, strict=True)
            for i, j, witness in outcome.links
        ):
            return outcomes
    return None


def _holds(a: Subject, b: Subject, witness: Witness, settings: Settings) -> bool:
    checkpoint()
    if (witness.scalars is not None) != (settings.notion in (Notion.MONOMIAL, Notion.SEMILINEAR)):
        return False
    return is_of_notion(witness, settings.notion, settings.swap) and verify(a, b, witness)
