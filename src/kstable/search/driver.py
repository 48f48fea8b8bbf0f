"""One whole search: the starts, the portfolio, and the polish."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from kstable.criteria.improvers import acceptable_part, count_improvers, extend
from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.flat import Lottery
from kstable.mechanisms.outcome import NoMatching
from kstable.mechanisms.table import mechanisms_for, run_mechanism
from kstable.search.bounds.prover import FIRST_EFFORT, LARGEST_EXACT, SMALL, prove
from kstable.search.heuristics.guarantees import guarantee
from kstable.search.heuristics.local import search_locally
from kstable.search.heuristics.polish import polished, rebalanced, redrawn, suits_costly_flows
from kstable.search.kinds import is_complete
from kstable.search.portfolio import Incumbent, Portfolio, Worker
from kstable.search.problem import Problem, first_choice_bound, pose
from kstable.search.solution import Settings, Solution, audited

_EXTRA_WORKERS_JOIN = 5.0
"""Workers beyond two wait this long, so that quick results are the same on every machine."""


def search(data: MarketData, settings: Settings, given: Sequence[Array] = (), with_mechanisms: bool = True) -> Solution:
    """`given` holds matchings to begin from."""
    for_polish = min(0.1 * settings.time_limit, len(data.stated.item) * 1e-6)
    deadline = time.monotonic() + settings.time_limit - for_polish
    if not len(data.flat.lists.item):
        return audited(data, settings, data.nobody_placed(), 0)
    lottery = Lottery(data.flat, settings.seed)
    # With complete lists, every matching that cannot be extended is a largest one.
    problem = pose(lottery.market, settings.max_size and not is_complete(data.flat), settings.k, settings.seed)
    promise, bound = guarantee(lottery.market), first_choice_bound(problem.market)
    if settings.method == "guarantee":
        partner = problem.completed(promise.partner)
        is_kept = np.array_equal(partner, extend(problem.market, promise.partner))  # Enlarging it voids the promise.
        return audited(
            data, settings, lottery.undrawn(polished(problem.market, partner)), bound, promise if is_kept else None
        )

    start, interrupted = _judged(problem, promise.partner), False
    try:
        for partner in _starts(data, lottery, settings.seed, given, deadline if with_mechanisms else -math.inf):
            start = min(start, _judged(problem, partner), key=_fewest_then_fullest)
    except KeyboardInterrupt:
        interrupted = True
    best = start._replace(bound=bound)
    if not interrupted and not best.settles(settings.k) and time.monotonic() < deadline:
        portfolio = Portfolio(best, settings.k, deadline, settings.progress, settings.effort)
        best, interrupted = portfolio.run(_workers(problem, settings)), portfolio.interrupted
    # In admissions, a mechanism's matching that the search did not beat keeps its regard for priorities.
    is_free = data.model == "house" or best.improvers < start.improvers
    partner = rebalanced(problem.market, best.partner, problem.size is not None) if is_free else best.partner
    return audited(data, settings, lottery.undrawn(polished(problem.market, partner)), best.bound, None, interrupted)


def _judged(problem: Problem, partner: Array) -> Incumbent:
    partner = problem.completed(partner)
    return Incumbent(partner, count_improvers(problem.market, partner))


def _fewest_then_fullest(incumbent: Incumbent) -> tuple[int, int]:
    return incumbent.improvers, int(np.count_nonzero(incumbent.partner < 0))


def _starts(data: MarketData, lottery: Lottery, seed: int, given: Sequence[Array], deadline: float) -> Iterator[Array]:
    """Matchings of the lottery's market. Those that the order of the file may have shaped are drawn anew."""
    for mechanism in mechanisms_for(data.model):
        affordable = mechanism.linear or suits_costly_flows(data.flat)
        if affordable and not mechanism.file_order and time.monotonic() < deadline:
            with suppress(NoMatching):
                yield lottery.drawn(run_mechanism(mechanism, data, seed))
    for partner in (*given, extend(data.flat)):
        yield redrawn(lottery.market, lottery.drawn(acceptable_part(data.flat, partner)), seed)


def _workers(problem: Problem, settings: Settings) -> list[Callable[[Worker], None]]:
    listens = problem.entries > LARGEST_EXACT  # Then no worker is ever long inside CP-SAT.

    def local(wait: float, worker: Worker) -> None:
        worker.spend(wait)
        worker.incumbent()
        search_locally(problem, worker, listens)

    def prove_then_local(worker: Worker) -> None:
        prove(problem, worker)
        search_locally(problem, worker, listens)

    if settings.method == "exact":
        return [partial(prove, problem)]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    spare = min(cores - 2, 20_000_000 // problem.entries) if settings.effort == math.inf else 0
    extra = [partial(local, _EXTRA_WORKERS_JOIN)] * spare
    if settings.method == "local":
        return [partial(local, 0), partial(local, 0), *extra]
    return [prove_then_local, partial(local, FIRST_EFFORT * (problem.entries <= SMALL)), *extra]
