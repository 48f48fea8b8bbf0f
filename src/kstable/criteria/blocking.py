"""Blocking pairs under weak stability: both ends would strictly rather have each other."""

import numpy as np

from kstable.graph.arrays import Array, indices
from kstable.market.flat import PairMarket
from kstable.market.matching import Matching


def blocking_pairs(matching: Matching) -> int | None:
    """None in `house`, where objects do not rank."""
    market, seat = matching.data.flat, matching.partner
    lists = market.lists
    better = lists.rank < lists.spread(matching.held)
    if isinstance(market, PairMarket):
        return int(np.count_nonzero(better & better[market.twin])) // 2
    if market.priority is None:
        return None
    seats, holder = market.seats, indices(np.flatnonzero(seat >= 0))
    standing = matching.data.priority(holder, seat[holder])
    agent, place, priority = lists.owners()[better], lists.item[better], market.priority[better]
    group = seats.group[place]
    has_room, worst = _room_and_worst(seat[holder], standing, seats.capacity)
    group_has_room, group_worst = _room_and_worst(seats.group[seat[holder]], standing, seats.limit)
    # As in Abraham, Irving and Manlove (2007): a full group takes a move within it, or an applicant that it prefers.
    group_agrees = group_has_room[group] | ((seat[agent] >= 0) & (seats.group[seat[agent]] == group))
    if market.groups_rank:
        group_agrees |= priority < group_worst[group]
    return int(np.count_nonzero((priority < worst[place]) | (has_room[place] & group_agrees)))


def _room_and_worst(where: Array, standing: Array, capacity: Array) -> tuple[Array, Array]:
    worst = np.full(len(capacity), -1, np.int32)
    np.maximum.at(worst, where, standing)
    return np.bincount(where, minlength=len(capacity)) < capacity, worst
