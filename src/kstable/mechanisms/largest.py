"""Matchings that are best by a count: size, total rank, or the rank profile."""

import numpy as np

from kstable.graph.arrays import Array
from kstable.graph.blossom import maximum_matching
from kstable.graph.costs import cheapest_assignment, lexicographic_assignment
from kstable.graph.flow import maximum_flow
from kstable.market.csr import CsrMarket, SeatMarket


def maximum_size(market: CsrMarket, mate: Array | None = None) -> Array:
    """A matching that places the most voters. It can grow from `mate`."""
    lists = market.lists
    if isinstance(market, SeatMarket):
        return maximum_flow(lists.start, lists.item, market.seats, mate).seat
    entries = market.pair_entries()
    return maximum_matching(lists.size, lists.item[market.twin[entries]], lists.item[entries], mate).mate


def largest_at_least_cost(market: SeatMarket, cost: Array) -> Array:
    """Among the largest matchings, the one whose entries cost least."""
    lists = market.lists
    beyond_any_saving = int(cost.max(initial=0)) * min(lists.size, len(market.seats.capacity) + 1) + 1
    seat = cheapest_assignment(lists.owners(), lists.item, cost, np.full(lists.size, beyond_any_saving), market.seats)
    assert seat is not None
    return seat


def least_total_rank(market: SeatMarket) -> Array:
    return largest_at_least_cost(market, market.lists.rank)


def rank_maximal(market: SeatMarket) -> Array:
    """The most first choices; among those, the most second choices; and so on."""
    lists = market.lists
    return lexicographic_assignment(lists.size, lists.owners(), lists.item, lists.rank, market.seats)
