"""Top trading cycles: each agent points at whoever stands between it and its best object, and cycles trade."""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, indices
from kstable.graph.jit import Kernel, helper
from kstable.market.csr import SeatMarket


class _Exchange(NamedTuple):
    """A pool is an object, or a group numbered after the objects.

    It points at the first unsettled agent in its queue.
    """

    start: Array
    item: Array
    pool_above: Array
    queue_start: Array
    queue: Array
    owned: Array  # What each agent brings, or -1.
    by_priority: bool
    room: Array
    front: Array
    wish: Array
    settled: Array
    seat: Array
    path: Array
    place_on_path: Array


def trade_holdings(market: SeatMarket, owned: Array) -> Array:
    """Trade from a matching of acceptable pairs. Nobody does worse; with strict lists the result is Pareto optimal."""
    lists, holder = market.lists, np.flatnonzero(owned >= 0)
    gains = lists.keep((lists.rank < lists.spread(lists.rank_of(owned))) | (lists.item == lists.spread(owned)))
    objects = len(market.seats.capacity)
    pool = np.concatenate([owned[holder], market.seats.group[owned[holder]] + objects])
    return _exchange(market._replace(lists=gains), pool, np.tile(holder, 2), indices(owned), by_priority=False)


def trade_priorities(market: SeatMarket) -> Array:
    """Abdulkadiroğlu and Sönmez (2003): each object points at the remaining applicant that it ranks highest."""
    assert market.priority is not None
    lists, order = market.lists, np.argsort(market.priority, kind="stable")
    return _exchange(market, lists.item[order], lists.owners()[order], filled(lists.size, -1), by_priority=True)


def _exchange(market: SeatMarket, pool: Array, agent: Array, owned: Array, by_priority: bool) -> Array:
    lists, seats, size = market.lists, market.seats, market.lists.size
    room = np.concatenate([seats.capacity, seats.limit])
    queue_start, queue = bucket(pool, len(room), agent)
    exchange = _Exchange(
        start=lists.start,
        item=lists.item,
        pool_above=seats.group + np.int32(len(seats.capacity)),
        queue_start=queue_start,
        queue=queue,
        owned=owned,
        by_priority=by_priority,
        room=room if by_priority else room - np.diff(queue_start),
        front=queue_start.copy(),
        wish=lists.start.copy(),
        settled=np.zeros(size, np.bool_),
        seat=filled(size, -1),
        path=filled(size, 0),
        place_on_path=filled(size, -1),
    )
    _trade.sized(len(lists.item) + size)(exchange)
    return exchange.seat


@Kernel
def _trade(exchange: _Exchange) -> None:
    # Each agent on the path pointed at the next one when it was added. Trades further on may have changed that.
    for first in range(len(exchange.seat)):
        length = 0
        while not exchange.settled[first]:
            following = first if length == 0 else _pointed_at(exchange, exchange.path[length - 1])
            begin = exchange.place_on_path[following]
            if begin < 0:
                exchange.path[length], exchange.place_on_path[following] = following, length
                length += 1
                continue
            kept = begin + 1
            while kept < length and _pointed_at(exchange, exchange.path[kept - 1]) == exchange.path[kept]:
                kept += 1
            if kept == length:
                _settle(exchange, begin, length)
                kept = begin
            for position in range(kept, length):
                exchange.place_on_path[exchange.path[position]] = -1
            length = kept


@helper
def _pointed_at(exchange: _Exchange, agent: int) -> int:
    """Who must move before `agent` can have its best remaining object: itself, if nobody."""
    while exchange.wish[agent] < exchange.start[agent + 1]:
        place = exchange.item[exchange.wish[agent]]
        fits = _fits(exchange, place)
        if place == exchange.owned[agent] or (fits and not exchange.by_priority):
            return agent
        if fits or not exchange.by_priority:
            pool = place if fits or exchange.room[place] == 0 else exchange.pool_above[place]
            while exchange.front[pool] < exchange.queue_start[pool + 1]:
                if not exchange.settled[exchange.queue[exchange.front[pool]]]:
                    return int(exchange.queue[exchange.front[pool]])
                exchange.front[pool] += 1
        exchange.wish[agent] += 1
    return agent


@helper
def _settle(exchange: _Exchange, begin: int, length: int) -> None:
    for position in range(begin, length):
        if exchange.owned[exchange.path[position]] >= 0:
            _add_room(exchange, exchange.owned[exchange.path[position]], 1)
    for position in range(begin, length):
        agent = exchange.path[position]
        if exchange.wish[agent] < exchange.start[agent + 1]:
            place = exchange.item[exchange.wish[agent]]
            if not _fits(exchange, place):  # An earlier agent of this cycle took its group's last place.
                continue
            exchange.seat[agent] = place
            _add_room(exchange, place, -1)
        exchange.settled[agent] = True


@helper
def _fits(exchange: _Exchange, place: int) -> bool:
    return bool(exchange.room[place] > 0 and exchange.room[exchange.pool_above[place]] > 0)


@helper
def _add_room(exchange: _Exchange, place: int, seats: int) -> None:
    exchange.room[place] += seats
    exchange.room[exchange.pool_above[place]] += seats
