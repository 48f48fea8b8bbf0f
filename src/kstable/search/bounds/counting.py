"""Lower bounds that take no search."""

from bisect import bisect_left

import numpy as np

from kstable.graph.arrays import totals
from kstable.market.csr import CsrMarket, SeatMarket, interchangeable, take
from kstable.search import parameters


def first_choice_bound(market: CsrMarket) -> int:
    """Whoever misses a sole first choice would gladly have it."""
    lists = market.lists
    top = lists.keep(lists.tiers() == 0)
    sole = top.item[top.spread(top.lengths == 1)]
    if isinstance(market, SeatMarket):
        seats = market.seats
        missing = np.clip(np.bincount(sole, minlength=len(seats.capacity)) - seats.capacity, 0, seats.capacity)
        return int(np.minimum(np.bincount(seats.group, missing, len(seats.limit)), seats.limit).sum())
    contested = np.bincount(sole, minlength=lists.size) > 1
    if market.side is None:
        # One such pair for each contested voter makes paths and cycles, and a third of those fit together.
        return -(-int(contested.sum()) // 3)
    return int(max(contested[market.side].sum(), contested[~market.side].sum()))


def shared_lists_bound(market: SeatMarket) -> int:
    """A bound that is exact where all lists are the same and no group binds, and strong where there are few lists.

    Content agents hold a covered seat, or one in their first tie class that the cover does not hold whole. Those with
    one list share that class. So a cover costs at least the agents, less the seats of one class for each list. A cover
    that costs less than B reaches only the classes that have fewer than B seats before them.
    """
    if len(market.lists.item) > parameters.LARGEST_COUNTED:
        return 0
    first, count = np.unique(interchangeable(market), return_counts=True)
    lists, seats = take(market, first).lists, market.seats
    opens = lists.tier_starts()
    tier, tier_owner = np.cumsum(opens) - 1, lists.owners()[opens]
    held = np.minimum(totals(tier, seats.capacity[lists.item], len(tier_owner)), count[tier_owner])
    price = np.where(seats.grouped, 0, seats.capacity)[lists.item]  # A group may cover its objects for less.
    running = np.cumsum(np.append(0, price))
    before, whole = running[:-1][opens] - running[lists.start[tier_owner]], np.diff(running[lists.start])

    def may_cost_less(bound: int) -> bool:
        content = np.where(whole < bound, count, 0)
        np.maximum.at(content, tier_owner[before < bound], held[before < bound])
        return bool(count.sum() - content.sum() < bound)

    return bisect_left(range(1, market.lists.size + 1), True, key=may_cost_less)
