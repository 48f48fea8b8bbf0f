"""Popular matchings: no other matching wins a vote against them."""

import numpy as np

from kstable.criteria.popularity import unpopularity_margin
from kstable.graph.arrays import Array
from kstable.graph.costs import FORBIDDEN, cheapest_assignment
from kstable.graph.flow import spare_objects
from kstable.market.csr import PairMarket, SeatMarket
from kstable.market.lists import UNPLACED
from kstable.mechanisms.deferred import applicants_propose, as_applications, both_ways
from kstable.mechanisms.outcome import NoMatching


def popular_assignment(market: SeatMarket) -> Array:
    """The largest popular matching, after Abraham, Irving, Kavitha and Mehlhorn (2007).

    It gives as many first choices as can be given. Everyone else has their best object among those that first choices
    need not fill, or lists no such object.
    """
    seats = market.seats
    usable = (seats.capacity > 0) & (seats.limit[seats.group] > 0)
    lists = market.lists.keep(usable[market.lists.item])
    first = lists.tiers() == 0
    firsts = lists.keep(first)
    spare = spare_objects(firsts.start, firsts.item, seats)[lists.item]
    fallback = lists.best_rank(spare)
    allowed = first | (spare & (lists.rank == lists.spread(fallback)))
    cost = np.where(first[allowed], -lists.size, 0)
    unplaced_cost = np.where(fallback < UNPLACED, FORBIDDEN, 1)
    seat = cheapest_assignment(lists.owners()[allowed], lists.item[allowed], cost, unplaced_cost, seats)
    if seat is None or unpopularity_margin(market, seat, lists.rank_of(seat)) > 0:
        raise NoMatching("no popular matching exists", proven=True)
    return seat


def largest_popular(market: PairMarket) -> Array:
    """Kavitha (2014): whoever is refused by everyone proposes once more, now ahead of all first attempts."""
    if market.lists.has_ties():
        raise NoMatching("it needs strict lists, and these have ties")
    once = as_applications(market)
    assert once.priority is not None
    entries = np.tile(np.arange(len(once.priority)), 2)
    order = np.argsort(once.lists.owners()[entries], kind="stable")
    twice = once.select(np.arange(once.lists.size), 2 * once.lists.start, entries[order])
    first_attempt = order < len(once.priority)
    return both_ways(
        applicants_propose(twice._replace(priority=once.priority[entries[order]] + first_attempt * once.lists.size))
    )
