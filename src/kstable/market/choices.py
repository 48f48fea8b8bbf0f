"""Several places each: all that an agent may hold, as plain arrays for kernels."""

from typing import NamedTuple, Self

import numpy as np

from kstable.graph.arrays import Array, indices, offsets, order_by, row_of_entry
from kstable.market.data import MarketData
from kstable.market.lists import UNPLACED, Lists
from kstable.market.matching import Matching
from kstable.market.rules.times import Times
from kstable.market.timetable import Sitting, Timetable


class Choices(NamedTuple):
    """Each agent's entries are its open pairs and its pins, best first.

    A timetable is an array `chosen`, with the sitting of each entry that is held, or -1.
    """

    start: Array
    agent: Array  # For each entry.
    item: Array
    rank: Array
    is_pinned: Array
    places: Array  # For each agent.
    first_sitting: Array  # For each object,
    group: Array
    limit: Array  # for each group,
    seats: Array  # and for each sitting.
    pattern: Array
    clash: Array  # For two patterns of times.
    first_time: Array  # For each sitting, its run of `time`.
    time: Array

    @classmethod
    def of(cls, data: MarketData) -> Self:
        lists, times, pins = data.csr.lists, times_of(data), np.flatnonzero(data.pinned >= 0)
        agent, item = np.append(lists.owners(), data.agent_of(pins)), np.append(lists.item, data.pinned[pins])
        rank = np.append(lists.rank, data.rank_of(data.pinned)[pins])
        order = order_by(indices(agent), indices(rank)) if len(pins) else np.arange(len(agent))
        start = offsets(np.bincount(agent, minlength=lists.size))
        return cls(
            start=start,
            agent=indices(agent[order]),
            item=indices(item[order]),
            rank=indices(rank[order]),
            is_pinned=order >= len(lists.item),
            places=np.diff(data.first_place),
            first_sitting=times.first,
            group=data.seats.group,
            limit=data.seats.limit,
            seats=times.seats,
            pattern=times.patterns[0],
            clash=times.patterns[1],
            first_time=times.times[0],
            time=times.times[1],
        )

    @property
    def lists(self) -> Lists:
        return Lists(self.start, self.item, self.rank)

    @property
    def is_listed(self) -> Array:
        return np.less(self.rank, UNPLACED)

    @property
    def object_of_sitting(self) -> Array:
        return row_of_entry(self.first_sitting)

    def matching(self, data: MarketData, chosen: Array) -> Matching:
        held = np.flatnonzero(chosen >= 0)
        agent = self.agent[held]
        voter = data.first_place[agent] + np.arange(len(held)) - np.searchsorted(agent, agent)
        partner, sitting = data.nobody_placed(), data.nobody_placed()
        partner[voter], sitting[voter] = self.item[held], chosen[held] - self.first_sitting[self.item[held]]
        return Matching(data, partner, sitting=None if data.times is None else sitting)


def times_of(data: MarketData) -> Timetable:
    """Without sittings, each object has one at no time."""
    return data.times or Times(tuple((Sitting(seats, ()),) for seats in data.seats.capacity.tolist()))
