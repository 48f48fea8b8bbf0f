"""One voting side, seen through covers.

A cover marks objects and then groups. An agent is content if it holds something at least as good as its best object
outside the cover, or lists nothing outside it. The optimum is the least, over all covers, of the covered seats plus the
agents who cannot be made content.
"""

import numpy as np

from kstable.criteria.improvers import best_improvement
from kstable.graph.arrays import Array
from kstable.graph.costs import FORBIDDEN, cheapest_assignment
from kstable.graph.flow import Seats, maximum_flow
from kstable.market.flat import SeatMarket
from kstable.market.lists import UNPLACED
from kstable.search import parameters
from kstable.search.basis.domain import Domain
from kstable.search.rules.table import Rules, are_kept, around


def covered_objects(seats: Seats, cover: Array) -> Array:
    objects = len(seats.capacity)
    return np.logical_or(cover[:objects], cover[objects:][seats.group])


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


def flow_work(domain: Domain[SeatMarket], rules: Rules) -> float:
    """What one `matching_for_cover` costs."""
    entries = len(domain.lists.item)
    if not rules:
        return entries * parameters.MAXIMUM_FLOW_WORK_PER_ENTRY
    per_entry = parameters.CHEAPEST_FLOW_WORK_PER_ENTRY
    if has_slow_flows(domain):
        per_entry = parameters.SLOW_FLOW_WORK_PER_ENTRY
    elif domain.lists.size > parameters.QUICK_FLOW_AGENTS:
        per_entry = parameters.LARGE_FLOW_WORK_PER_ENTRY
    return parameters.CHEAPEST_FLOW_WORK + entries * per_entry


def matching_for_cover(
    domain: Domain[SeatMarket],
    rules: Rules,
    cover: Array,
    near: Array,
    random: np.random.Generator | None = None,
    by_rank: bool = False,
) -> Array | None:
    """The matching that contents the most, among those that keep the rules in about the way that `near` does."""
    if not rules and not by_rank:
        return content_matching(domain.market, cover)
    partner = cheapest_matching(around(domain, rules, near, random), needed_ranks(domain.rivals, cover), by_rank)
    return partner if partner is not None and are_kept(domain, rules, partner) else None


def cheapest_matching(domain: Domain[SeatMarket], needed: Array, by_rank: bool = False) -> Array | None:
    """In order: the most acceptable pairs if the domain asks for that; the most who hold the rank that they need; and
    `by_rank`, the most placed and the least total rank. None if the domain holds no matching.
    """
    lists, agents, objects = domain.lists, domain.lists.size, len(domain.most)
    longest_chain = min(agents, objects) + 2  # No exchange moves more agents, so each aim outweighs those after it.
    last_rank = int(lists.rank.max(initial=0, where=lists.rank < UNPLACED)) + 1
    by_rank &= (last_rank + 1) * longest_chain**3 * (agents + objects) <= parameters.LARGEST_FLOW_COST
    second = (last_rank + 1) * longest_chain if by_rank else 1
    first = second * longest_chain
    discontent, unplaced = (second, first) if domain.is_largest else (first, second) if by_rank else (1, 0)
    cost = np.where(lists.rank > lists.spread(needed), discontent, 0) + np.where(domain.acceptable, 0, unplaced)
    if by_rank:
        cost += np.minimum(lists.rank, last_rank)
    unplaced_cost = unplaced + np.where(needed < UNPLACED, discontent, 0) + (last_rank if by_rank else 0)
    unplaced_cost[domain.must_place & ~domain.may_stray] = FORBIDDEN
    usable, seats = domain.holdable, domain.market.seats._replace(capacity=domain.most)
    agent, place = lists.owners()[usable], lists.item[usable]
    return cheapest_assignment(agent, place, cost[usable], unplaced_cost, seats, domain.least, domain.may_stray)
