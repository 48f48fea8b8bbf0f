"""Local search under rules, for one voting side.

A move flips an object or a group in the cover, or lets a rule make one of its choices anew. A minimum-cost flow then
finds the best matching that keeps the rules, so every state of the search does.
"""

import math

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.flat import SeatMarket
from kstable.search import parameters
from kstable.search.basis.portfolio import Worker
from kstable.search.models.budgeted import Pricing
from kstable.search.models.cover import cover_of, flow_work, matching_for_cover, needed_ranks
from kstable.search.problem import Problem


def search_by_flows(
    problem: Problem[SeatMarket], partner: Array, worker: Worker, random: np.random.Generator, work: float
) -> None:
    domain, rules, until = problem.domain, problem.rules, worker.clock + work
    cover, cost = cover_of(domain.rivals, domain.lists.rank_of(partner)), problem.improvement(partner).improvers
    has_choices, move_work = any(rule.has_choices for rule in rules), flow_work(domain, rules)
    pricing = Pricing()
    while worker.clock < until:
        worker.check()
        worker.spend(move_work)
        if not worker.has_time_for(move_work):
            continue
        flips = not has_choices or random.random() < parameters.COVER_FLIP_CHANCE
        trial = _flipped(domain.rivals, cover, random) if flips else cover
        pricing.flows, ceiling = 0, cost + parameters.BUDGETED_SETBACK
        moved = matching_for_cover(domain, rules, trial, partner, None if flips else random, False, pricing, ceiling)
        worker.spend(move_work * max(pricing.flows - 1, 0))
        if moved is None:
            continue
        found = problem.offer(worker, moved)
        temperature = parameters.FLOW_TEMPERATURE * max(until - worker.clock, 0) / work
        if found.improvers <= cost - temperature * math.log(1 - random.random()):
            is_cheaper = found.improvers < cost
            cover = np.append(found.object_price, found.group_price) if is_cheaper else trial
            partner, cost = moved, found.improvers


def _flipped(market: SeatMarket, cover: Array, random: np.random.Generator) -> Array:
    """An object is drawn as often as lists reach it."""
    lists, seats, trial = market.lists, market.seats, cover.copy()
    reached = lists.item[lists.rank <= lists.spread(needed_ranks(market, cover))]
    if len(reached):
        pool = random.choice(reached)
        if seats.grouped[pool] and random.random() < parameters.GROUP_FLIP_CHANCE:
            pool = len(seats.capacity) + seats.group[pool]
        trial[pool] ^= True
    return trial
