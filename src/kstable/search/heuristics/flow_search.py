"""Local search under rules, for one voting side.

A move flips an object or a group in the cover, or lets a rule make one of its choices anew. A minimum-cost flow then
finds the best matching that keeps the rules, so every state of the search does.
"""

import math

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.csr import SeatMarket
from kstable.search import parameters
from kstable.search.core.costs import Aim
from kstable.search.core.portfolio import Worker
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


def search_ties_by_flows(problem: Problem[SeatMarket], improvers: int, aim: Aim, worker: Worker) -> None:
    """Flip each object that lists reach, and keep what costs less, until none does."""
    domain, rules, pricing = problem.domain, problem.rules, Pricing()
    lists, costs, work = domain.lists, aim(domain), flow_work(domain, rules, by_rank=True)
    least = Pricing().cheapest(domain, costs, [])
    if least.partner is not None and domain.size(least.partner).sum() <= domain.size(worker.own.partner).sum():
        worker.prove(int(max(least.bound, 0)))
    cover, before = cover_of(domain.rivals, lists.rank_of(worker.own.partner)), math.inf
    until = worker.portfolio.effort * parameters.LOCAL_TIE_SHARE
    while problem.entries > parameters.SMALLEST_LOCAL_TIES and worker.own.cost < before:
        before = worker.own.cost
        reached = lists.item[lists.rank <= lists.spread(needed_ranks(domain.rivals, cover))]
        for pool in (None, *np.unique(reached).tolist()):
            worker.check()
            if worker.clock >= until:
                return
            trial = cover.copy()
            trial[slice(0) if pool is None else pool] ^= True
            worker.spend(flow_work(domain, rules) + problem.audit_work)
            moved = matching_for_cover(domain, rules, trial, worker.own.partner, None, False, pricing, improvers)
            if moved is None or problem.improvement(moved).improvers > improvers:
                continue
            worker.spend(work)
            moved = matching_for_cover(domain, rules, trial, moved, by_rank=True)
            if (
                moved is not None
                and costs.total(lists, moved) < worker.own.cost
                and problem.improvement(moved).improvers <= improvers
            ):
                cover = trial
                worker.offer(moved, costs.total(lists, moved))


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
