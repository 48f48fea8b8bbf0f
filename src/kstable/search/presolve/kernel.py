"""One voting side: what can be dropped without changing the optimum."""

from dataclasses import replace

import numpy as np

from kstable.graph.arrays import Array, filled, totals
from kstable.graph.flow import Seats
from kstable.market.csr import SeatMarket, keep
from kstable.market.lists import UNPLACED
from kstable.search import parameters
from kstable.search.core.domain import Domain
from kstable.search.models.cover import coverable_objects


def usable(market: SeatMarket) -> SeatMarket:
    """Without the seats that nobody could take, and the groups whose limit cannot bind."""
    seats, lists = market.seats, market.lists
    listers = np.bincount(lists.item, minlength=len(seats.capacity))
    capacity = np.minimum(np.minimum(seats.capacity, seats.limit[seats.group]), listers)
    binds = totals(seats.group, capacity, len(seats.limit)) > seats.limit
    group = np.where(binds[seats.group], seats.group, filled(1, len(seats.limit) - 1))
    return keep(SeatMarket(lists, Seats(capacity, group, seats.limit)), capacity[lists.item] > 0)


def kernelised(market: SeatMarket) -> SeatMarket:
    """Without rules, no list matters beyond an object that is never covered."""
    while True:
        lists = market.lists
        kept = lists.rank <= lists.spread(lists.best_rank(~coverable_objects(market, has_rules=False)[lists.item]))
        if kept.all():
            return market
        market = keep(market, kept)
        if _cuts_little(kept):
            return market


def contested(market: SeatMarket) -> SeatMarket:
    """Without rules, whoever reaches an object with room for all is content. So it joins no two agents."""
    while True:
        market = usable(kernelised(market))
        lists, seats = market.lists, market.seats
        has_room = ~seats.grouped & (np.bincount(lists.item, minlength=len(seats.capacity)) <= seats.capacity)
        kept = lists.rank < lists.spread(lists.best_rank(has_room[lists.item]))
        if kept.all():
            return market
        market = keep(market, kept)
        if _cuts_little(kept):
            return usable(market)


def _cuts_little(kept: Array) -> bool:
    return bool(np.count_nonzero(~kept) < (len(kept) - parameters.KERNEL_FREE_ENTRIES) * parameters.KERNEL_LEAST_CUT)


def trimmed(domain: Domain[SeatMarket]) -> Domain[SeatMarket]:
    """An agent who must hold one of its entries envies nothing from its worst one on."""
    lists, worst = domain.lists, filled(domain.lists.size, 0)
    np.maximum.at(worst, lists.owners()[domain.holdable], lists.rank[domain.holdable])
    worst[~domain.must_place | domain.may_stray] = UNPLACED
    enviable = domain.enviable & (lists.rank < lists.spread(worst))
    return replace(domain, enviable=enviable).keep(enviable | domain.holdable)
