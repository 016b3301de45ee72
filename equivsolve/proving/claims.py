"""A user's question in the checker's terms: the matrices as they were read, and nothing derived."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from equivsolve.checker.claim import Claim, Given
from equivsolve.questions.problem import Problem, check_exchange
from equivsolve.subjects.kinds import Subject, order_of_field, stored
from equivsolve.table import LookupTable


def claim_of(
    pairs: Sequence[tuple[Subject, Subject]],
    notion: str = "permutation",
    swap: bool = False,
    *,
    fix: Iterable[tuple[int, int]] = (),
    forbid: Iterable[tuple[int, int]] = (),
    blocks: Iterable[Sequence[Sequence[int]]] = (),
    allow: Any = None,
) -> Claim:
    """That the pairs are not equivalent. Coordinates count from 0, and are in range."""
    problem = Problem.stated(pairs, notion)  # only to refuse what is no question
    if swap:
        check_exchange(problem.sources)
    a, b = pairs[0]
    allowed = None if allow is None else np.asarray(allow) != 0
    for i, j in forbid:
        allowed = np.ones((a.n, b.n), bool) if allowed is None else allowed
        allowed[i, j] = False
    kept = [*(([i], [j]) for i, j in fix), *((mine, theirs) for mine, theirs in blocks)]
    sources, targets = ([_given(one) for one in side] for side in zip(*pairs, strict=True))
    binding = allowed is not None and not allowed.all()
    q = order_of_field(a)
    return Claim(q, sources, targets, str(notion), swap, kept, allowed if binding else None)


def _given(subject: Subject) -> Given:
    if isinstance(subject, LookupTable):
        return Given("table", np.array(subject.values, np.int64))
    role, _, rows = stored(subject)
    return Given(role, rows)
