"""Deferred acceptance from either side, with groups' limits as in Abraham, Irving and Manlove (2007)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, indices
from kstable.graph.flow import Seats
from kstable.graph.jit import Kernel, helper
from kstable.market.csr import CsrMarket, PairMarket, SeatMarket, inverse, keep


class _Queues(NamedTuple):
    """A pool is an object, or a group numbered after the objects. Its `queue` holds its entries, most wanted first."""

    start: Array
    item: Array
    owner: Array
    pool_above: Array
    standing: Array  # Each entry's place in the one order that all queues follow.
    queue_start: Array
    queue: Array
    room: Array
    held: Array  # The entry that each applicant holds, or -1.


def applicants_propose(market: CsrMarket) -> Array:
    return _run(market, _accept_proposals)


def other_side_proposes(market: CsrMarket) -> Array:
    return _run(market, _accept_offers)


def as_applications(market: PairMarket) -> SeatMarket:
    """A marriage market in which the first side applies to the second. Both keep their numbers."""
    assert market.side is not None
    lists = market.lists
    seats = Seats.ungrouped(np.ones(lists.size))
    return keep(SeatMarket(lists, seats, indices(lists.positions()[market.twin])), ~lists.spread(market.side))


def both_ways(seat: Array) -> Array:
    mate, placed = seat.copy(), np.flatnonzero(seat >= 0)
    mate[seat[placed]] = placed
    return mate


def _run(market: CsrMarket, accept: Callable[[_Queues], None]) -> Array:
    if isinstance(market, PairMarket):
        return both_ways(_run(as_applications(market), accept))
    queues = _queues(market)
    accept(queues)
    return np.append(queues.item, np.int32(-1))[queues.held]


def _queues(market: SeatMarket) -> _Queues:
    assert market.priority is not None
    lists, seats = market.lists, market.seats
    objects = len(seats.capacity)
    # An object outside the groups becomes a group of its own, so that every offer comes from a group.
    group = np.where(seats.grouped, seats.group + objects, np.arange(objects))
    limit = np.concatenate([seats.capacity, seats.limit[:-1]])
    pool_above = indices(group + objects)
    order = np.argsort(market.priority, kind="stable")
    place = lists.item[order]
    queue_start, queue = bucket(np.concatenate([place, pool_above[place]]), objects + len(limit), np.tile(order, 2))
    room, held = np.concatenate([seats.capacity, limit]), filled(lists.size, -1)
    standing = inverse(order, len(order))
    return _Queues(lists.start, lists.item, lists.owners(), pool_above, standing, queue_start, queue, room, held)


def _accept_proposals(queues: _Queues) -> None:
    cutoff = filled(len(queues.room), len(queues.item))
    _propose.sized(len(queues.item))(queues, queues.start[:-1].copy(), queues.queue_start[1:].copy(), cutoff)


@Kernel
def _propose(queues: _Queues, next_entry: Array, queue_end: Array, cutoff: Array) -> None:
    # A pool that has once turned someone away takes nobody who stands at or after its cutoff.
    for applicant in range(len(queues.held)):
        while applicant >= 0 and next_entry[applicant] < queues.start[applicant + 1]:
            entry = next_entry[applicant]
            next_entry[applicant] += 1
            place = queues.item[entry]
            group = queues.pool_above[place]
            if queues.standing[entry] >= min(cutoff[place], cutoff[group]):
                continue
            _hold(queues, applicant, entry)
            applicant = -1
            pool = place if queues.room[place] < 0 else group
            while queues.room[pool] < 0:
                queue_end[pool] -= 1
                worst = queues.queue[queue_end[pool]]
                cutoff[pool] = queues.standing[worst]
                if queues.held[queues.owner[worst]] == worst:
                    applicant = queues.owner[worst]
                    _hold(queues, applicant, -1)


@helper
def _hold(queues: _Queues, applicant: int, entry: int) -> None:
    for changed, seats in ((np.int64(queues.held[applicant]), 1), (np.int64(entry), -1)):
        if changed >= 0:
            queues.room[queues.item[changed]] += seats
            queues.room[queues.pool_above[queues.item[changed]]] += seats
    queues.held[applicant] = entry


def _accept_offers(queues: _Queues) -> None:
    pools = len(queues.room)
    member_start, member = bucket(queues.pool_above, pools)
    waiting, is_waiting = np.arange(pools, dtype=np.int32), np.ones(pools, np.bool_)
    _offer.sized(len(queues.item) + pools)(queues, member_start, member, queues.queue_start.copy(), waiting, is_waiting)


@Kernel
def _offer(
    queues: _Queues, member_start: Array, member: Array, front: Array, waiting: Array, is_waiting: Array
) -> None:
    # An applicant only ever moves up its list, so an entry that it would refuse now can be passed for good.
    count = len(waiting)
    while count > 0:
        group, best = waiting[count - 1], -1
        for position in range(member_start[group], member_start[group + 1] if queues.room[group] > 0 else 0):
            place = member[position]
            while queues.room[place] > 0 and front[place] < queues.queue_start[place + 1]:
                entry = queues.queue[front[place]]
                if not 0 <= queues.held[queues.owner[entry]] <= entry:
                    if best < 0 or queues.standing[entry] < queues.standing[best]:
                        best = entry
                    break
                front[place] += 1
        if best < 0:
            is_waiting[group] = False
            count -= 1
            continue
        left = queues.held[queues.owner[best]]
        _hold(queues, queues.owner[best], best)
        if left >= 0 and not is_waiting[queues.pool_above[queues.item[left]]]:
            waiting[count] = queues.pool_above[queues.item[left]]
            is_waiting[waiting[count]] = True
            count += 1
