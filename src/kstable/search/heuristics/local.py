"""Local search: ever longer annealing runs, each from the best matching that the worker knows."""

import itertools
from collections.abc import Iterator
from typing import Any, Protocol

from kstable.graph.arrays import Array
from kstable.search import parameters
from kstable.search.core.portfolio import Worker
from kstable.search.problem import Problem


class Annealer(Protocol):
    size: int  # How many things it can move.
    work_per_step: float

    @property
    def cost(self) -> int: ...

    def restart(self, partner: Array) -> None: ...

    def run(self, cooled: float, steps: int, record: int) -> int:
        """`cooled` goes from 0 to 1 in a run. It stops early at a cost below `record`. Returns the steps taken."""

    def matching(self) -> Array: ...


def annealing_runs(
    problem: Problem[Any], annealer: Annealer, worker: Worker, listens: bool
) -> Iterator[tuple[Array, float]]:
    """Each run's last matching, and its work. Every other run goes on from there, unless the worker `listens`."""
    work = parameters.FIRST_RUN_WORK + problem.entries * parameters.FIRST_RUN_WORK_PER_ENTRY
    latest = worker.own.partner
    for run in itertools.count():
        worker.check()
        best = (worker.incumbent() if listens else worker.own).partner
        began = worker.clock
        start = None if run % 2 == 0 or listens else problem.completed(latest, best)
        annealer.restart(best if start is None else start)
        record = annealer.cost
        for step in range(parameters.COOLING_STEPS if annealer.size else 0):
            cooled, left = step / (parameters.COOLING_STEPS - 1), work / parameters.COOLING_STEPS
            while left > 0:
                worker.check()
                steps = int(min(left, parameters.SLICE_SECONDS) / annealer.work_per_step) + 1
                spent = annealer.run(cooled, steps, record) * annealer.work_per_step
                left -= spent
                worker.spend(spent)
                if annealer.cost < record:
                    record = annealer.cost
                    if problem.is_quickly_completed:
                        _submit(problem, annealer, worker, best)
        latest = _submit(problem, annealer, worker, best)
        yield latest, work
        if listens:
            worker.give_way(began, work * parameters.REST_FACTOR)
        work *= parameters.RUN_GROWTH


def _submit(problem: Problem[Any], annealer: Annealer, worker: Worker, near: Array) -> Array:
    worker.spend(problem.audit_work if problem.is_quickly_completed else problem.mending_work)
    problem.submit(worker, latest := annealer.matching(), near)
    return latest
