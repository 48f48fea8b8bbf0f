"""Make a found matching fit for use, without raising its improvers."""

import numpy as np

from kstable.criteria.improvers import extend
from kstable.criteria.pareto import dominating
from kstable.graph.arrays import Array, indices
from kstable.graph.costs import cheapest_assignment
from kstable.market.flat import Flat, PairMarket, interchangeable, inverse
from kstable.market.lists import UNPLACED
from kstable.mechanisms.trading import trade_holdings
from kstable.search.presolve.cover import cover_of, needed_ranks


def suits_costly_flows(market: Flat) -> bool:
    """Whether a minimum-cost flow takes about a second or less."""
    return len(market.lists.item) <= 200_000 and market.lists.size <= 20_000


def polished(market: Flat, partner: Array) -> Array:
    """Pareto optimal with one voting side, and maximal with two."""
    if isinstance(market, PairMarket):
        return extend(market, partner)
    partner = extend(market, trade_holdings(market, partner))
    better = dominating(market, partner, market.lists.rank_of(partner))
    return partner if better is None else better


def rebalanced(market: Flat, partner: Array, max_size: bool) -> Array:
    """Among the matchings that this one's cover serves as well: the most placed, and then the least total rank."""
    lists = market.lists
    if isinstance(market, PairMarket) or not suits_costly_flows(market):
        return partner
    needed, longest_chain = (
        needed_ranks(market, cover_of(market, partner)),
        min(lists.size, len(market.seats.capacity)) + 2,
    )
    second = (int(lists.rank.max(initial=0)) + 1) * longest_chain
    if second * longest_chain * (lists.size + len(market.seats.capacity)) > 1 << 56:  # The flow's costs would overflow.
        return partner
    discontent, unplaced = (second, second * longest_chain) if max_size else (second * longest_chain, second)
    cost = lists.rank + discontent * (lists.rank > lists.spread(needed))
    seat = cheapest_assignment(
        lists.owners(), lists.item, cost, unplaced + discontent * (needed < UNPLACED), market.seats
    )
    assert seat is not None
    return seat


def redrawn(market: Flat, partner: Array, seed: int) -> Array:
    """Let a lottery share out the partners of voters who are interchangeable."""
    lists, alike = market.lists, interchangeable(market)
    source = np.empty(lists.size, np.int32)
    source[np.argsort(alike, kind="stable")] = np.lexsort((np.random.default_rng(seed).random(lists.size), alike))
    return indices(market.carried_back(partner[source], inverse(source, lists.size)))
