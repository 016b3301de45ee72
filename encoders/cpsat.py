"""The model for CP-SAT (ortools). It is not incremental, so each call states the live clauses."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from .model import Assignment, Solver


class CpSolver(Solver):
    def choose(self, given: tuple[Assignment, ...], coordinate: int) -> int | None:
        model = cp_model.CpModel()
        variables: dict[Assignment, cp_model.IntVar] = defaultdict(lambda: model.new_bool_var(""))
        for clause in self._clauses:
            premises = [~variables[assignment] for assignment in clause.given]
            model.add_bool_or(premises + [variables[assignment] for assignment in clause.options])
        model.add_bool_and(variables[assignment] for assignment in given)
        lines = defaultdict(list)
        for (i, j), variable in variables.items():
            lines[i].append(variable)
            lines[~j].append(variable)
        for line in lines.values():
            if len(line) > 1:
                model.add_at_most_one(line)
        solver = _solve(model, self._poll, plain=True)
        if solver is None:
            return None
        return next(j for (i, j), x in variables.items() if i == coordinate and solver.value(x))


def largest_set(
    items: Collection[int], conflicts: Iterable[Collection[int]], poll: Callable[[], None]
) -> list[int]:
    """As many of the items as possible, without the whole of any conflict, none of them empty."""
    model = cp_model.CpModel()
    chosen = {item: model.new_bool_var("") for item in items}
    for conflict in conflicts:
        model.add_bool_or(~chosen[item] for item in conflict)
    model.maximize(sum(chosen.values()))
    solver = _solve(model, poll, plain=False)
    assert solver is not None, "the empty set has no conflict"
    return [item for item, variable in chosen.items() if solver.value(variable)]


def _solve(
    model: cp_model.CpModel, poll: Callable[[], None], *, plain: bool
) -> cp_model.CpSolver | None:
    """The solver, holding an optimal solution, or None if there is none."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # reproducible
    solver.parameters.catch_sigint_signal = False
    if plain:  # these models are small and many
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = 0
        solver.parameters.symmetry_level = 0
        solver.parameters.linearization_level = 0
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model)
        try:
            while wait([running], 0.05).not_done:
                poll()
        finally:
            while not running.done():
                solver.stop_search()
                wait([running], 0.01)
    status = running.result()
    if status == cp_model.INFEASIBLE:
        return None
    if status != cp_model.OPTIMAL:
        raise RuntimeError(f"CP-SAT ended with status {solver.status_name(status)}")
    return solver
