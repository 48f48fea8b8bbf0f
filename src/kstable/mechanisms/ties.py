"""Super-stable and strongly stable matchings, after Irving, Manlove and Scott (2000, 2003).

A pair that is not made blocks a super-stable matching if neither end would lose by it, and a strongly stable one if
also one end would gain. Each applicant is engaged to its whole best tie class that is left. An object deletes the last
tie class of its list whenever no such matching can hold it. If any exists, it lies among the final engagements.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, filled, indices, offsets
from kstable.graph.flow import Seats, maximum_flow
from kstable.graph.jit import Kernel, helper
from kstable.market.csr import CsrMarket, PairMarket, SeatMarket, inverse, keep
from kstable.market.lists import Lists
from kstable.mechanisms.deferred import both_ways
from kstable.mechanisms.outcome import NoMatching


class _Engagements(NamedTuple):
    """Each object's `queue` holds its entries, most wanted first. Those from its `queue_end` on are deleted."""

    list_end: Array
    item: Array
    owner: Array
    tier_end: Array
    capacity: Array
    queue_start: Array
    queue_end: Array
    queue: Array
    place_in_queue: Array
    tie: Array  # For each place in a queue, where its tie class begins.
    tie_load: Array  # The engagements of the tie class that begins at each place.
    load: Array
    is_engaged: Array
    engagements: Array  # For each applicant.
    next_entry: Array
    free: Array  # A stack of applicants.
    is_super: bool


def super_stable(market: CsrMarket) -> Array:
    return _run(market, _super_stable, "super-stable")


def strongly_stable(market: CsrMarket) -> Array:
    return _run(market, _strongly_stable, "strongly stable")


def _run(market: CsrMarket, find: Callable[[SeatMarket], Array | None], kind: str) -> Array:
    if isinstance(market, PairMarket):
        assert market.side is not None
        lists = market.lists
        applications = SeatMarket(lists, Seats.ungrouped(np.ones(lists.size)), lists.rank[market.twin])
        return both_ways(_run(keep(applications, ~lists.spread(market.side)), find, kind))
    if market.seats.grouped.any():
        raise NoMatching("it does not take groups")
    seat = find(market)
    if seat is None:
        raise NoMatching(f"no {kind} matching exists", proven=True)
    return seat


def _super_stable(market: SeatMarket) -> Array | None:
    state = _engaged(market, is_super=True)
    if state.engagements.max(initial=0) > 1:
        return None
    seat = filled(market.lists.size, -1)
    seat[state.owner[state.is_engaged]] = state.item[state.is_engaged]
    return None if (_gains(market, seat) >= 0).any() else seat


def _strongly_stable(market: SeatMarket) -> Array | None:
    """An applicant is bound to an object that has room for it whatever becomes of its last tie class.

    The others compete for the seats that are left. Objects that they cannot all fit into delete their last class.
    """
    state, lists = _engaged(market, is_super=False), market.lists
    while True:
        engaged = np.flatnonzero(state.is_engaged)
        agent, place = state.owner[engaged], state.item[engaged]
        is_last = state.tie[state.place_in_queue[engaged]] == state.tie[state.queue_end[place] - 1]
        is_bound = ~is_last | (state.load <= state.capacity)[place]
        seat = filled(lists.size, -1)
        seat[agent[is_bound]] = place[is_bound]
        room, competes = state.capacity - np.bincount(place[is_bound], minlength=len(state.load)), seat[agent] < 0
        start = offsets(np.bincount(agent[competes], minlength=lists.size))
        flow = maximum_flow(start, place[competes], Seats.ungrouped(room))
        if not flow.covered_objects.any():
            seat = np.maximum(seat, flow.seat)
            return None if (_gains(market, seat) > 0).any() else seat
        _propose.sized(len(engaged))(state, 0, indices(np.flatnonzero(flow.covered_objects)))


def _gains(market: SeatMarket, seat: Array) -> Array:
    """For each pair that is not made, how many ends would gain by it; or -1 if one would lose."""
    lists, capacity = market.lists, market.seats.capacity
    assert market.priority is not None
    holds, worst = lists.item == lists.spread(seat), filled(len(capacity), -1)
    np.maximum.at(worst, lists.item[holds], market.priority[holds])
    has_room = np.bincount(lists.item[holds], minlength=len(capacity)) < capacity
    applicant = np.sign(lists.spread(lists.rank_of(seat)) - lists.rank)
    institution = np.where(has_room[lists.item], 1, np.sign(worst[lists.item] - market.priority))
    return np.asarray(np.where(np.minimum(applicant, institution) < 0, -1, applicant + institution)[~holds])


def _engaged(market: SeatMarket, is_super: bool) -> _Engagements:
    lists, capacity = market.lists, market.seats.capacity
    assert market.priority is not None
    queue = indices(np.lexsort((market.priority, lists.item)))
    queues = Lists(offsets(np.bincount(lists.item, minlength=len(capacity))), queue, market.priority[queue])
    opens = queues.tier_starts()
    state = _Engagements(
        list_end=lists.start[1:],
        item=lists.item,
        owner=lists.owners(),
        tier_end=lists.tier_ends(),
        capacity=capacity,
        queue_start=queues.start,
        queue_end=queues.start[1:].copy(),
        queue=queue,
        place_in_queue=inverse(queue, len(queue)),
        tie=indices(np.flatnonzero(opens)[np.cumsum(opens) - 1]),
        tie_load=filled(len(queue), 0),
        load=filled(len(capacity), 0),
        is_engaged=np.zeros(len(queue), np.bool_),
        engagements=filled(lists.size, 0),
        next_entry=lists.start[:-1].copy(),
        free=np.arange(lists.size, dtype=np.int32),
        is_super=is_super,
    )
    _propose.sized(len(queue))(state, lists.size, filled(0, 0))
    return state


@Kernel
def _propose(state: _Engagements, free: int, crowded: Array) -> None:
    """First the `crowded` objects delete their last tie class. Every applicant that is not on the stack is engaged."""
    for place in crowded:
        free = _delete_last_tie(state, place, free)
    while free > 0:
        free -= 1
        agent = state.free[free]
        begin = end = state.next_entry[agent]
        while state.engagements[agent] == 0 and end < state.list_end[agent]:
            begin, end = end, state.tier_end[end]
            for entry in range(begin, end):
                if state.place_in_queue[entry] < state.queue_end[state.item[entry]]:
                    _count(state, entry, 1)
        state.next_entry[agent] = end
        for entry in range(begin, end):
            while _last_tie_is_lost(state, state.item[entry]):
                free = _delete_last_tie(state, state.item[entry], free)


@helper
def _count(state: _Engagements, entry: int, change: int) -> None:
    state.is_engaged[entry] = change > 0
    state.engagements[state.owner[entry]] += change
    state.load[state.item[entry]] += change
    state.tie_load[state.tie[state.place_in_queue[entry]]] += change


@helper
def _last_tie_is_lost(state: _Engagements, place: int) -> bool:
    """Better applicants fill the object. For super-stability it is enough that it has too many."""
    if state.queue_end[place] == state.queue_start[place]:
        return False
    better = state.load[place] - state.tie_load[state.tie[state.queue_end[place] - 1]]
    return bool(better >= state.capacity[place] or (state.is_super and state.load[place] > state.capacity[place]))


@helper
def _delete_last_tie(state: _Engagements, place: int, free: int) -> int:
    begin = state.tie[state.queue_end[place] - 1]
    for position in range(begin, state.queue_end[place]):
        entry = state.queue[position]
        if state.is_engaged[entry]:
            _count(state, entry, -1)
            if state.engagements[state.owner[entry]] == 0:
                state.free[free] = state.owner[entry]
                free += 1
    state.queue_end[place] = begin
    return free
