"""The quick way's search for the fewest improvers."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from kstable.criteria.improvers import extend
from kstable.graph.arrays import Array
from kstable.graph.clock import if_time_until
from kstable.search import parameters
from kstable.search.bounds.prover import Prover
from kstable.search.core.portfolio import Incumbent, Portfolio, TimeBudget, Worker, cores
from kstable.search.problem import Problem
from kstable.search.rules.table import see_only_size
from kstable.search.solution import Settings
from kstable.search.stages.state import Found
from kstable.search.starts import Starts


def is_large(problem: Problem[Any]) -> bool:
    return problem.entries > parameters.LARGEST_EXACT


def best_start(
    problem: Problem[Any], kept: Array | None, others: Sequence[Array], starts: Starts | None, time_budget: TimeBudget
) -> Found:
    """`kept` keeps the rules already, and `others` need not. Without rules, the guarantees count at any time limit."""
    is_plain = see_only_size(problem.rules)

    def scored(partner: Array) -> Incumbent:
        return Incumbent(partner, problem.improvement(partner).improvers)

    firsts = map(problem.completed, starts.promised()) if is_plain and starts and problem.entries else [kept]
    best = min((scored(extend(problem.domain.market) if one is None else one) for one in firsts), key=_merit)
    interrupted = False
    try:
        with if_time_until(time_budget.deadline):
            for partner in chain(others, starts.drawn(problem)) if starts and problem.entries else ():
                for near in (partner,) if is_plain else (partner, best.partner) if time_budget.seconds else ():
                    if (completed := problem.completed(partner, near)) is not None:
                        best = min(best, scored(completed), key=_merit)
                        break
    except KeyboardInterrupt:
        interrupted = True
    return Found(problem, best._replace(bound=problem.first_bound()), None, interrupted)


def _merit(start: Incumbent) -> tuple[int, int]:
    """The fewest improvers, and then the fewest unplaced."""
    return start.cost, int(np.count_nonzero(start.partner < 0))


def searched(problem: Problem[Any], start: Found, settings: Settings, time_budget: TimeBudget) -> Found:
    """The prover and local search, side by side."""
    if start.interrupted or start.best.settles(problem.k) or not time_budget.seconds:
        return start
    prover, portfolio = Prover(problem), Portfolio(start.best, problem.k, time_budget, settings.progress)
    best = portfolio.run(_workers(problem, prover, settings))
    return Found(problem, best, prover, portfolio.interrupted, portfolio.as_of(parameters.COVER_WORK))


def _workers(problem: Problem[Any], prover: Prover, settings: Settings) -> list[Callable[[Worker], None]]:
    listens = is_large(problem)  # Then no worker is ever long inside CP-SAT.

    def local(wait: float, worker: Worker) -> None:
        worker.spend(wait)
        worker.incumbent()
        problem.search_locally(worker, listens)

    def prove_then_local(worker: Worker) -> None:
        prover.prove(worker)
        problem.search_locally(worker, listens)

    if settings.method == "exact":
        return [prover.prove]
    spare = (
        min(cores() - 2, parameters.ENTRIES_FOR_EXTRA_WORKERS // problem.entries) if settings.effort == math.inf else 0
    )
    extra = [partial(local, parameters.EXTRA_WORKERS_JOIN)] * spare
    if settings.method == "local":
        return [partial(local, 0), partial(local, 0), *extra]
    return [
        prove_then_local,
        partial(local, parameters.FIRST_EFFORT if problem.entries <= parameters.SMALL else 0),
        *extra,
    ]
