"""Local search: ever longer annealing runs, each from the best matching that the worker knows."""

import itertools
import time

import numpy as np

from kstable.market.flat import SeatMarket
from kstable.search.heuristics.anneal_pairs import PairAnnealer
from kstable.search.heuristics.anneal_seats import SeatAnnealer
from kstable.search.portfolio import Worker
from kstable.search.presolve.cover import content_matching, cover_of, needed_ranks
from kstable.search.problem import Problem

_STEPS = 20
_SLICE_SECONDS = 0.25


def search_locally(problem: Problem, worker: Worker, listens: bool) -> None:
    """`listens` takes up other workers' matchings, which means waiting for them."""
    market, random = problem.market, np.random.default_rng([problem.seed, worker.number])
    seed = int(random.integers(1 << 62))
    worker.check()
    annealer = (
        SeatAnnealer(market, seed)
        if isinstance(market, SeatMarket)
        else PairAnnealer(market, seed, problem.size is not None)
    )
    seconds = 0.02 + problem.entries * 1e-6
    latest = worker.own.partner
    for run in itertools.count():
        best = worker.incumbent() if listens else worker.own
        annealer.restart(best.partner if run % 2 == 0 or listens else problem.completed(latest))
        record = annealer.cost
        for step in range(_STEPS if annealer.size else 0):
            left = seconds / _STEPS
            while left > 0:
                worker.check()
                spent = (
                    annealer.run(
                        step / (_STEPS - 1), int(min(left, _SLICE_SECONDS) / annealer.seconds_per_work) + 1, record
                    )
                    * annealer.seconds_per_work
                )
                left -= spent
                worker.spend(spent)
                if annealer.cost < record:
                    record = annealer.cost
                    problem.submit(worker, annealer.matching())
        problem.submit(worker, latest := annealer.matching())
        if not annealer.size and problem.size is None:
            return
        if isinstance(market, SeatMarket) and problem.has_slow_flows:
            flow_seconds = problem.entries * 1.5e-5
            worker.spend(flow_seconds)
            if time.monotonic() + flow_seconds < worker.portfolio.deadline:  # It cannot be cut short.
                problem.submit(worker, content_matching(market, cover_of(market, latest), max_size=True))
        elif isinstance(market, SeatMarket) and problem.size is not None:
            _flip_with_size(problem, market, worker, random, seconds * 4)
        seconds *= 1.5


def _flip_with_size(
    problem: Problem, market: SeatMarket, worker: Worker, random: np.random.Generator, seconds: float
) -> None:
    """The annealer ignores the size, so try its neighbourhood again with a whole minimum-cost flow for each move."""
    seats, until = market.seats, worker.clock + seconds
    cover, cost = cover_of(market, worker.own.partner), worker.own.improvers
    while worker.clock < until:
        worker.check()
        lists, trial = market.lists, cover.copy()
        reached = lists.item[lists.rank <= lists.spread(needed_ranks(market, cover))]
        place = random.choice(reached)
        trial[
            len(seats.capacity) + seats.group[place] if seats.grouped[place] and random.random() < 0.3 else place
        ] ^= True
        worker.spend(problem.entries * 1e-6)
        if (improvers := problem.submit(worker, content_matching(market, trial, max_size=True))) <= cost:
            cover, cost = trial, improvers
