"""Solve a programme with CP-SAT, on one thread so that the outcome can be repeated."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array
from kstable.graph.clock import checkpoint
from kstable.search import parameters
from kstable.search.core.portfolio import Worker
from kstable.search.core.programme import Programme

_FAR = 1 << 50


class Minimised(NamedTuple):
    """No solution costs less than `bound`. `values` is the best one found, if any."""

    bound: int
    values: Array | None


class Task(NamedTuple):
    """Look for a cost from `floor` to `ceiling`, within so much of CP-SAT's deterministic time."""

    floor: int
    ceiling: int
    effort: float
    any_will_do: bool
    by_cores: bool = False  # Reason from unsatisfiable cores, where the linear relaxation is too weak to help.
    show_bound: Callable[[int], None] = lambda _: None


def minimise(programme: Programme, task: Task, hints: tuple[Array, Array], worker: Worker) -> Minimised:
    """`hints` holds variables, and their values in a good solution."""
    # `CpSolver` wraps this, and loads pandas. Measured, that takes 0.23 s more, and a whole class takes 0.6 s.
    from ortools.sat.python import cp_model_helper as cp

    if programme.is_void:
        return Minimised(task.ceiling + 1, None)
    proto, solver, offset = cp.CpModelProto(), cp.SolveWrapper(), int(programme.offset.sum())
    for upper in programme.upper.tolist():
        proto.variables.add().domain.extend([0, upper])
    start, variable, coefficient = programme.start.tolist(), programme.variable.tolist(), programme.coefficient.tolist()
    for row, (limit, exact) in enumerate(zip(programme.limit.tolist(), programme.exact.tolist(), strict=True)):
        checkpoint()
        linear = proto.constraints.add().linear
        linear.vars.extend(variable[start[row] : start[row + 1]])
        linear.coeffs.extend(coefficient[start[row] : start[row + 1]])
        linear.domain.extend([limit if exact else -_FAR, limit])
    if not programme.cost.any() and offset > task.ceiling:
        return Minimised(task.ceiling + 1, None)
    priced = np.flatnonzero(programme.cost)
    proto.objective.vars.extend(priced.tolist())
    proto.objective.coeffs.extend(programme.cost[priced].tolist())
    proto.objective.offset = offset
    proto.objective.domain.extend([-_FAR, task.ceiling - offset])
    proto.solution_hint.vars.extend(hints[0].tolist())
    proto.solution_hint.values.extend(hints[1].astype(np.int64).tolist())

    settings = cp.SatParameters()
    settings.num_workers, settings.catch_sigint_signal = 1, False
    settings.optimize_with_core, settings.linearization_level = task.by_cores, 0 if task.by_cores else 2
    settings.cp_model_probing_level = 0  # On a class, probing takes as long as all the rest.
    if not task.by_cores:  # The relaxation does the work, and more presolving does not repay its time.
        settings.symmetry_level, settings.max_presolve_iterations = 0, 1
    settings.max_deterministic_time, settings.stop_after_first_solution = task.effort, task.any_will_do

    solver.set_parameters(settings)
    solver.add_best_bound_callback(lambda bound: task.show_bound(min(round(bound), task.ceiling + 1)))
    with worker.stopping(solver.stop_search):
        found = solver.solve(proto)
    worker.spend(found.deterministic_time + parameters.CP_SAT_WORK + len(variable) * parameters.CP_SAT_WORK_PER_TERM)
    if found.status == cp.CpSolverStatus.INFEASIBLE:
        return Minimised(task.ceiling + 1, None)
    if found.status == cp.CpSolverStatus.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the model: {found.solution_info}")
    if found.status == cp.CpSolverStatus.UNKNOWN and not found.best_objective_bound:
        return Minimised(task.floor, None)  # It may have been stopped before it set a bound, and costs may be negative.
    values = None if found.status == cp.CpSolverStatus.UNKNOWN else np.array(found.solution, np.int64)
    # Every cost is whole, but the bound comes through floating point, as 402.99999999999994 for 403.
    return Minimised(max(task.floor, min(round(found.best_objective_bound), task.ceiling + 1)), values)
