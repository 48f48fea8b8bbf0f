"""No blocking pair under weak stability: no two ends would both strictly rather have each other."""

from typing import ClassVar

import numpy as np

from kstable.graph.arrays import Array, indices
from kstable.market.constraints import WITH_TWO_RANKINGS
from kstable.market.csr import PairMarket, SeatMarket
from kstable.market.data import MarketData
from kstable.market.errors import counted
from kstable.market.matching import Matching
from kstable.market.rules.rule import Wish


class Stable(Wish):
    name: ClassVar[str] = "stable"
    models: ClassVar[tuple[str, ...]] = WITH_TWO_RANKINGS

    def words(self, data: MarketData) -> str:
        return "there may be no blocking pair"

    def breach(self, matching: Matching) -> str | None:
        count = blocking_pairs(matching)
        return f"it has {counted(count, 'blocking pair')}" if count else None


def blocking_pairs(matching: Matching) -> int | None:
    """None in `house`, where objects do not rank. Banned pairs, pinned agents and pinned seats never block."""
    market = matching.data.csr
    seat = np.where(matching.partner == matching.data.pinned, -1, matching.partner)
    lists = market.lists
    better = lists.rank < lists.spread(matching.held)
    if isinstance(market, PairMarket):
        return int(np.count_nonzero(better & better[market.twin])) // 2
    if market.priority is None:
        return None
    holder = indices(np.flatnonzero(seat >= 0))
    return int(np.count_nonzero(seats_block(market, seat, matching.data.priority(holder, seat[holder]), better)))


def seats_block(market: SeatMarket, seat: Array, standing: Array, wanted: Array) -> Array:
    """Which of the `wanted` entries their objects would take. `standing` is the priority of each placed agent."""
    assert market.priority is not None
    seats, holder = market.seats, np.flatnonzero(seat >= 0)
    agent, place, priority = market.lists.owners()[wanted], market.lists.item[wanted], market.priority[wanted]
    group = seats.group[place]
    has_room, worst = _room_and_worst(seat[holder], standing, seats.capacity)
    group_has_room, group_worst = _room_and_worst(seats.group[seat[holder]], standing, seats.limit)
    # As in Abraham, Irving and Manlove (2007): a full group takes a move within it, or an applicant that it prefers.
    group_agrees = group_has_room[group] | ((seat[agent] >= 0) & (seats.group[seat[agent]] == group))
    if market.groups_rank:
        group_agrees |= priority < group_worst[group]
    return np.asarray((priority < worst[place]) | (has_room[place] & group_agrees))


def _room_and_worst(where: Array, standing: Array, capacity: Array) -> tuple[Array, Array]:
    worst = np.full(len(capacity), -1, np.int32)
    np.maximum.at(worst, where, standing)
    return np.bincount(where, minlength=len(capacity)) < capacity, worst
