"""One voting side, seen through covers.

A cover marks objects and then groups. An agent is content if it holds something at least as good as its best object
outside the cover, or lists nothing outside it. The optimum is the least, over all covers, of the covered seats plus the
agents who cannot be made content.
"""

import math
from typing import Any

import numpy as np

from kstable.criteria.improvers import best_improvement
from kstable.graph.arrays import Array
from kstable.graph.flow import Seats, maximum_flow
from kstable.market.csr import SeatMarket
from kstable.market.lists import UNPLACED
from kstable.market.rules.mean_rank import MeanRank
from kstable.search import parameters
from kstable.search.core.costs import Costs, Limit
from kstable.search.core.domain import Domain
from kstable.search.models.budgeted import Pricing, assigned, longest_chain
from kstable.search.rules.table import Rules, are_kept, around, limits_of


def covered_objects(seats: Seats, cover: Array) -> Array:
    objects = len(seats.capacity)
    return np.logical_or(cover[:objects], cover[objects:][seats.group])


def coverable_objects(market: SeatMarket, has_rules: bool) -> Array:
    """Uncovering an object outside the groups saves its seats, and upsets at most those who list it less those who fit.

    So one that at most twice its capacity list need never be covered. Rules may keep them all out of it.
    """
    seats, listers = market.seats, np.bincount(market.lists.item, minlength=len(market.seats.capacity))
    return np.logical_or(seats.grouped, listers > (1 if has_rules else 2) * seats.capacity)


def cover_of(market: SeatMarket, held: Array) -> Array:
    """The cover that the audit finds, where the agents hold these ranks."""
    found = best_improvement(market, held)
    return np.concatenate([found.object_price, found.group_price])


def needed_ranks(market: SeatMarket, cover: Array) -> Array:
    """The worst rank that contents each agent; `UNPLACED` if it needs nothing."""
    return market.lists.best_rank(~covered_objects(market.seats, cover)[market.lists.item])


def content_matching(market: SeatMarket, cover: Array) -> Array:
    """The matching that contents the most agents. It places only those who need it."""
    lists = market.lists
    needed = lists.spread(needed_ranks(market, cover))
    allowed = lists.keep((lists.rank <= needed) & (needed < UNPLACED))
    return maximum_flow(allowed.start, allowed.item, market.seats).seat


def has_slow_flows(domain: Domain[SeatMarket]) -> bool:
    return min(domain.lists.size, len(domain.most)) > parameters.SLOW_FLOW_SIDE


def flow_work(domain: Domain[SeatMarket], rules: Rules, by_rank: bool = False) -> float:
    """What one `matching_for_cover` costs."""
    entries = len(domain.lists.item)
    if not rules and not by_rank:
        return entries * parameters.MAXIMUM_FLOW_WORK_PER_ENTRY
    per_entry = (
        parameters.SLOW_FLOW_WORK_PER_ENTRY if has_slow_flows(domain) else parameters.CHEAPEST_FLOW_WORK_PER_ENTRY
    )
    return parameters.CHEAPEST_FLOW_WORK + entries * per_entry


def matching_for_cover(
    domain: Domain[SeatMarket],
    rules: Rules,
    cover: Array,
    near: Array,
    random: np.random.Generator | None = None,
    by_rank: bool = False,
    pricing: Pricing | None = None,
    ceiling: float = math.inf,
) -> Array | None:
    """The matching that contents the most, among those that keep the rules in about the way that `near` does.

    Under a budget, it may give up on a cover that cannot bring the improvers down to `ceiling`.
    """
    if not rules and not by_rank:
        return content_matching(domain.market, cover)
    narrow, needed = around(domain, rules, near, random), needed_ranks(domain.rivals, cover)
    if not (limits := limits_of(domain, rules)):
        partner = cheapest_matching(narrow, needed, by_rank)
    elif by_rank:
        as_content = Limit(costs := discontent(domain, needed), costs.total(domain.lists, near))
        partner = (
            Pricing().cheapest(narrow, rank_costs(domain), [*limits_of(domain, _but_rank(rules)), as_content]).partner
        )
    else:
        seats = domain.market.seats
        ceiling -= int(np.append(seats.capacity, seats.limit)[cover].sum())
        partner = (pricing or Pricing()).cheapest(narrow, discontent(domain, needed), limits, ceiling).partner
    return partner if partner is not None and are_kept(domain, rules, partner) else None


def _but_rank(rules: Rules) -> Rules:
    return tuple(rule for rule in rules if not isinstance(rule.rules[0], MeanRank))


def discontent(domain: Domain[SeatMarket], needed: Array) -> Costs:
    """1 for each agent who does not hold the rank that it needs."""
    return Costs(
        (domain.lists.rank > domain.lists.spread(needed)).astype(np.int64), (needed < UNPLACED).astype(np.int64)
    )


def rank_costs(domain: Domain[Any], like: Domain[Any] | None = None) -> Costs:
    """The most placed, and then the least total rank. The weights are those of `like`, of which this is a part."""
    lists = (like or domain).lists
    last_rank = int(lists.rank.max(initial=0, where=lists.rank < UNPLACED)) + 1
    unplaced = last_rank * (1 if domain.is_largest else lists.size + 1)
    return Costs(np.minimum(domain.lists.rank, last_rank).astype(np.int64), np.full(domain.lists.size, unplaced))


def cheapest_matching(domain: Domain[SeatMarket], needed: Array, by_rank: bool = False) -> Array | None:
    """In order: the most acceptable pairs if the domain asks for that; the most who hold the rank that they need; and
    `by_rank`, the most placed and the least total rank. None if the domain holds no matching.
    """
    lists, chain, nodes = domain.lists, longest_chain(domain), domain.lists.size + len(domain.most)
    last_rank = int(lists.rank.max(initial=0, where=lists.rank < UNPLACED)) + 1
    by_rank &= (last_rank + 1) * chain**3 * nodes <= parameters.LARGEST_FLOW_COST
    second = (last_rank + 1) * chain if by_rank else 1
    first = second * chain
    for_content, for_place = (second, first) if domain.is_largest else (first, second) if by_rank else (1, 0)
    costs = discontent(domain, needed).mixed(for_content, Costs(~domain.acceptable, np.ones(lists.size)), for_place)
    if by_rank:
        costs = costs.mixed(1, Costs(np.minimum(lists.rank, last_rank), np.full(lists.size, last_rank)), 1)
    return assigned(domain, costs)
