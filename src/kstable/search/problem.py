"""The question that a search works on."""

from typing import NamedTuple

import numpy as np

from kstable.criteria.improvers import count_improvers, extend
from kstable.graph.arrays import Array, two_colour
from kstable.market.flat import Flat, PairMarket, SeatMarket
from kstable.mechanisms.largest import maximum_size
from kstable.search.portfolio import Worker
from kstable.search.presolve.cover import content_matching, cover_of, usable


class Problem(NamedTuple):
    """`size` is how many voters a matching must place, or None if any will do."""

    market: Flat
    size: int | None
    k: int | None
    seed: int

    @property
    def entries(self) -> int:
        return len(self.market.lists.item)

    @property
    def has_slow_flows(self) -> bool:
        """Whether the exact flow for a cover, which must also reach `size`, takes many seconds."""
        market = self.market
        return (
            self.size is not None
            and isinstance(market, SeatMarket)
            and min(market.lists.size, len(market.seats.capacity)) > 20_000
        )

    def completed(self, partner: Array) -> Array:
        """A matching that places all it must, and leaves no seat or pair unused that someone unplaced would take."""
        partner = extend(self.market, partner)
        if self.size is None or np.count_nonzero(partner >= 0) == self.size:
            return partner
        if isinstance(self.market, PairMarket) or self.has_slow_flows:
            return maximum_size(self.market, partner)
        return content_matching(self.market, cover_of(self.market, partner), max_size=True)

    def submit(self, worker: Worker, partner: Array) -> int:
        """Complete a matching, audit it, and offer it to the portfolio."""
        partner = self.completed(partner)
        improvers = count_improvers(self.market, partner)
        worker.spend(3e-4 + self.entries * 1.5e-7)
        worker.offer(partner, improvers)
        return improvers


def pose(market: Flat, max_size: bool, k: int | None, seed: int) -> Problem:
    market = usable(market) if isinstance(market, SeatMarket) else with_sides(market)
    return Problem(market, int(np.count_nonzero(maximum_size(market) >= 0)) if max_size else None, k, seed)


def with_sides(market: PairMarket) -> PairMarket:
    """Roommates whose acceptable pairs form a bipartite graph are a marriage market."""
    if market.side is not None:
        return market
    owner, item = market.lists.owners(), market.lists.item
    side = two_colour(market.lists.size, owner, item)[1]
    return market._replace(side=side) if (side[owner] != side[item]).all() else market


def first_choice_bound(market: Flat) -> int:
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
