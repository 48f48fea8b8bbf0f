"""One voting side, seen through covers.

A cover marks objects and then groups. An agent is content if it holds something at least as good as its best object
outside the cover, or lists nothing outside it. The optimum is the least, over all covers, of the covered seats plus the
agents who cannot be made content.
"""

import numpy as np

from kstable.criteria.improvers import best_improvement
from kstable.graph.arrays import Array, filled, totals
from kstable.graph.flow import Seats, maximum_flow
from kstable.market.flat import SeatMarket, keep
from kstable.market.lists import UNPLACED
from kstable.mechanisms.largest import largest_at_least_cost


def covered_objects(seats: Seats, cover: Array) -> Array:
    objects = len(seats.capacity)
    return np.logical_or(cover[:objects], cover[objects:][seats.group])


def cover_of(market: SeatMarket, partner: Array) -> Array:
    """The cover that the audit of this matching finds."""
    found = best_improvement(market, market.lists.rank_of(partner))
    return np.concatenate([found.object_price, found.group_price])


def needed_ranks(market: SeatMarket, cover: Array) -> Array:
    """The worst rank that contents each agent; `UNPLACED` if it needs nothing."""
    return market.lists.best_rank(~covered_objects(market.seats, cover)[market.lists.item])


def content_matching(market: SeatMarket, cover: Array, max_size: bool) -> Array:
    """The matching that contents the most agents. Without `max_size`, it places only those who need it."""
    lists = market.lists
    needed = lists.spread(needed_ranks(market, cover))
    contents = (lists.rank <= needed) & (needed < UNPLACED)
    if max_size:
        return largest_at_least_cost(market, (~contents).astype(np.int64))
    allowed = lists.keep(contents)
    return maximum_flow(allowed.start, allowed.item, market.seats).seat


def usable(market: SeatMarket) -> SeatMarket:
    """Without the objects that have no seat, and the groups whose limit cannot bind."""
    seats, lists = market.seats, market.lists
    capacity = np.minimum(
        np.minimum(seats.capacity, seats.limit[seats.group]), np.bincount(lists.item, minlength=len(seats.capacity))
    )
    binds = totals(seats.group, capacity, len(seats.limit)) > seats.limit
    group = np.where(binds[seats.group], seats.group, filled(1, len(seats.limit) - 1))
    return keep(SeatMarket(lists, Seats(capacity, group, seats.limit)), capacity[lists.item] > 0)


def kernelised(market: SeatMarket) -> tuple[SeatMarket, Array]:
    """The same optimum with shorter lists, and which objects may still be covered.

    Uncovering an object outside the groups saves its seats, and upsets at most those who list it less those who fit.
    So one that at most twice its capacity list need never be covered, and no list matters beyond it.
    """
    while True:
        lists, seats = market.lists, market.seats
        coverable = seats.grouped | (np.bincount(lists.item, minlength=len(seats.capacity)) > 2 * seats.capacity)
        kept = lists.rank <= lists.spread(lists.best_rank(~coverable[lists.item]))
        if kept.all():
            return market, coverable
        market = keep(market, kept)
        if (
            200 * np.count_nonzero(~kept) < len(kept) - 20_000
        ):  # On a large market, the last few cuts are not worth a pass.
            return market, coverable
