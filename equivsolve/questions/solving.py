"""`solve` and `witnesses`: from a question to a result."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from equivsolve.algebra.field import field_of
from equivsolve.code import Code
from equivsolve.errors import InputError, LimitError
from equivsolve.questions.fewest_moves import candidates, staying
from equivsolve.questions.finding import Finder
from equivsolve.questions.problem import Blocks, Problem, listed, make_engine
from equivsolve.result import Result, Status
from equivsolve.runtime.limits import Budget
from equivsolve.search.methods import METHODS
from equivsolve.search.schedule import Engine
from equivsolve.verifier import basis_name
from equivsolve.witness import Notion, Witness


def solve(
    a: Code,
    b: Code,
    *,
    method: str = "auto",
    backend: str = "sat",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    notion: str = "permutation",
    also: Iterable[tuple[Code, Code]] = (),
    swap: bool = False,
    fix: Mapping[int, int] | Iterable[tuple[int, int]] | None = None,
    forbid: Iterable[tuple[int, int]] = (),
    blocks: Blocks = (),
    fewest_moves: bool = False,
) -> Result:
    """Decide whether some map carries `a` onto `b`, and each code in `also` onto its partner.

    `method` is "auto", "basis" or "direct", and `backend` is "sat" or "cp". `time_limit` is in
    seconds and `memory_limit` in bytes; when one runs out, the result is unknown. With one further
    pair, `swap` also lets the map exchange the two codes. `fix` gives known images, `forbid` pairs
    (i, j) that must not occur, and `blocks` pairs of sets that must correspond, all counting from
    0. `fewest_moves` asks for a witness with as many fixed coordinates as possible.
    """
    engine = make_engine(method, backend)
    problem = Problem.stated([(a, b), *listed(also)], notion, fix, forbid, blocks)
    if method == "direct" and (problem.scaled or fewest_moves):
        raise InputError("the method 'direct' finds only plain permutations, and not the best one")
    if swap and len(problem.sources) != 2:
        raise InputError("swap exchanges the two codes of a pair, so it needs one further pair")
    problems = [problem, replace(problem, targets=problem.targets[::-1])][: 1 + bool(swap)]
    budget = Budget(time_limit, memory_limit)
    result = None
    try:
        with budget.active():
            for result in _results(engine, problems, fewest_moves):  # noqa: B007
                pass
    except (LimitError, MemoryError) as error:
        if result is None:
            result = unknown(str(error) or "memory ran out", method, problem.notion)
    assert result is not None
    return replace(result, relations=tuple(engine.log), phases=tuple(budget.phases.items()))


def unknown(cause: str, method: str, notion: Notion) -> Result:
    advice = "a higher limit" if method == "auto" else "a higher limit, or the method 'auto'"
    return Result(Status.UNKNOWN, f"{cause}; try {advice}", notion=notion)


def _results(engine: Engine, problems: list[Problem], fewest_moves: bool) -> Iterator[Result]:
    """Results, each better than the last, so that a limit loses nothing that was found."""
    best: Result | None = None
    reasons = []
    for problem in problems:
        finder = Finder(engine, problem)
        found = finder.first()
        if isinstance(found, str):
            reasons.append(found)
            continue
        result = _equivalent(problem, found, problem is not problems[0])
        if not fewest_moves:
            yield result
            return
        for witness in candidates(finder, found):
            if not (best and best.witness and len(staying(best.witness)) >= len(staying(witness))):
                best = replace(result, witness=witness, minimal=False)
                yield best
    if best:
        yield replace(best, minimal=True)
        return
    reason = "; with the two codes exchanged, ".join(reasons)
    if engine.method is METHODS["direct"]:
        yield Result(
            Status.UNKNOWN,
            f"no permutation carries one reduced basis onto the other ({reason}). Equivalent codes "
            "seldom have such a direct map; try the method 'auto' or 'basis'",
        )
        return
    if problems[0].constrained:
        reason = f"no witness meets the side constraints (one may exist without them): {reason}"
    if not problems[0].scaled and problems[0].sources[0].q > 2 and not problems[0].difference():
        more = " or 'semilinear'" * (field_of(problems[0].sources[0].q).m > 1)
        reason += f". The notion 'monomial'{more} also scales columns, and may answer otherwise"
    yield Result(Status.NOT_EQUIVALENT, reason, notion=problems[0].notion)


def _equivalent(problem: Problem, witness: Witness, swapped: bool) -> Result:
    basis = basis_name(problem.sources)
    reason = f"the witness passed mutual reduction to zero by the {basis}"
    return Result(Status.EQUIVALENT, reason, witness, problem.notion, basis, swapped)


def witnesses(
    a: Code,
    b: Code,
    *,
    method: str = "auto",
    backend: str = "sat",
    time_limit: float | None = None,
    memory_limit: int | None = None,
    notion: str = "permutation",
    also: Iterable[tuple[Code, Code]] = (),
    fix: Mapping[int, int] | Iterable[tuple[int, int]] | None = None,
    forbid: Iterable[tuple[int, int]] = (),
    blocks: Blocks = (),
) -> Iterator[Witness]:
    """Every witness once, verified, and found only when it is asked for. Arguments as for `solve`.

    The time limit counts from this call. When a limit runs out the iterator raises `LimitError`, so
    a list that ends by itself is complete.
    """
    engine = make_engine(method, backend)
    if method == "direct":
        raise InputError("the method 'direct' cannot list all witnesses")
    problem = Problem.stated([(a, b), *listed(also)], notion, fix, forbid, blocks)
    return _under(Budget(time_limit, memory_limit), Finder(engine, problem).all())


def _under(budget: Budget, items: Iterator[Witness]) -> Iterator[Witness]:
    """The budget is in force while an item is made, and not while the caller works with it."""
    while True:
        try:
            with budget.active():
                item = next(items, None)
        except MemoryError:
            raise LimitError("memory ran out") from None
        if item is None:
            return
        yield item
