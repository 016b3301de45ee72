"""One pair on a cluster."""

import signal

import pytest

from equivsolve import LimitError, Status, solve
from equivsolve.instances import disguise, doubly_even_code
from equivsolve.relations.side import Side
from equivsolve.runtime import spreading
from equivsolve.runtime.workers import Lost, Workers

CODE = doubly_even_code(56, seed=1)


def send_everything(monkeypatch):
    monkeypatch.setattr(spreading, "_WORTH_THREADS", 0)
    monkeypatch.setattr(spreading, "_WORTH_SENDING", 0)


def light_words():
    lister = Side.of([CODE], False).lister((0,))
    levels, reached = {}, 0
    while reached < 12:
        batch, reached = lister.levels(reached, lister.next_weight(reached))
        levels |= batch
    return {tuple(word) for level in levels.values() for word in level.coordinates.tolist()}


def test_a_killed_worker_leaves_no_list_incomplete(cluster, monkeypatch):
    address, worker = cluster
    expected, whole_map, sent = light_words(), Workers.map, []

    def killing(self, function, tasks):
        for finished in whole_map(self, function, tasks):
            worker.kill()  # after the first share, while it holds others
            sent.append(finished)
            yield finished

    send_everything(monkeypatch)
    monkeypatch.setattr(Workers, "map", killing)
    with spreading.on_cluster(address):
        assert light_words() == expected
    assert len(sent) > 2 and worker.wait(10) == -signal.SIGKILL
    assert solve(CODE, disguise(CODE), scheduler=address)

    def losing(self, function, tasks):
        return (
            (task, Lost() if task[0] == 0 else r) for task, r in whole_map(self, function, tasks)
        )

    monkeypatch.setattr(Workers, "map", losing)
    with spreading.on_cluster(address), pytest.raises(LimitError, match="lost"):
        light_words()
    result = solve(CODE, disguise(CODE), scheduler=address, time_limit=2)
    assert result.status is not Status.NOT_EQUIVALENT
