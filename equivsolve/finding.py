"""One witness for a problem, or the reason why there is none."""

from equivsolve.limits import phase
from equivsolve.problem import Problem
from equivsolve.search.matching import match
from equivsolve.search.reduction import Core, Part, take_apart
from equivsolve.search.schedule import Engine, Schedule
from equivsolve.search.side import MismatchError, Side
from equivsolve.witness import Witness


def prepared(engine: Engine, side: Side) -> Part:
    with phase("repeated columns and summands"):
        return take_apart(side) if engine.method.free else Core(side)


def find(engine: Engine, problem: Problem) -> Witness | str:
    if difference := problem.difference():
        return difference
    sources, target = problem.sides()
    whole, reasons = prepared(engine, target), []
    for power, source in sources:
        try:
            permutation = match(engine, prepared(engine, source), whole)
            if not problem.allows(permutation.tolist()):
                # Forbidden images make repeated columns and summands unlike, so search the whole.
                permutation = Schedule(engine, source, target).find(problem.forbidden)
        except MismatchError as mismatch:
            reasons.append(str(mismatch))
        else:
            return problem.completed(source, target, permutation, power)
    if len(set(reasons)) == 1:
        return reasons[0]
    return "; ".join(f"with Frobenius power {f}, {reason}" for f, reason in enumerate(reasons))
