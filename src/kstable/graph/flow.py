"""Maximum flow from agents, through objects and groups, with its minimum cut.

This is push-relabel in its auction form. An object's price is a lower bound on how many holders must move before it
can take one more agent. An agent takes its cheapest object, and if that object or its group is full, displaces the
holder who can move on most cheaply. Breadth-first search resets all prices to their true values now and then.
"""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, offsets, row_of_entry, totals
from kstable.graph.jit import Kernel, helper

UNLIMITED = 1 << 40


class Seats(NamedTuple):
    """Every object has a group. The last group is `UNLIMITED`, and holds the objects that share no limit."""

    capacity: Array
    group: Array
    limit: Array

    @classmethod
    def ungrouped(cls, capacity: Array) -> "Seats":
        return cls(capacity.astype(np.int64), filled(len(capacity), 0), np.array([UNLIMITED]))

    @property
    def grouped(self) -> Array:
        return np.less(self.group, len(self.limit) - 1)

    @property
    def total(self) -> int:
        """How many agents fit."""
        return int(np.minimum(totals(self.group, self.capacity, len(self.limit)), self.limit).sum())


class Flow(NamedTuple):
    """A largest assignment, and a cover of every edge whose capacities add up to the same number.

    The covered objects and groups are the fewest possible: those that an unplaced agent can reach.
    """

    seat: Array
    covered_agents: Array
    covered_objects: Array
    covered_groups: Array

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.seat >= 0))


class _Network(NamedTuple):
    """A pool is an object, or a group numbered after the objects. Its holders lie in the slots `low` to `high`."""

    start: Array
    item: Array
    bidder_start: Array
    bidder: Array
    pool_above: Array
    member_start: Array
    member: Array
    low: Array
    high: Array
    room: Array
    load: Array
    price: Array
    cursor: Array
    holder: Array
    moving_cost: Array
    seat: Array
    agent_cost: Array
    waiting: Array
    frontier: Array
    unreachable: int


def maximum_flow(start: Array, item: Array, seats: Seats, seat: Array | None = None) -> Flow:
    """Place as many agents as possible; row `a` of `(start, item)` lists the objects that agent `a` may take.

    The search grows the assignment `seat`, if one is given.
    """
    net = _solved(start, item, seats, seat, true_prices=False)
    agents, objects = len(start) - 1, len(seats.capacity)
    reached, pool_reached = np.zeros(agents, np.bool_), np.zeros(len(net.room), np.bool_)
    _reach_from_unplaced.sized(len(item) // 2)(net, reached, pool_reached)
    groups = pool_reached[objects:]
    return Flow(net.seat, ~reached, pool_reached[:objects] & ~groups[seats.group], groups)


def spare_objects(start: Array, item: Array, seats: Seats) -> Array:
    """Which objects could take one more agent in some largest assignment."""
    net = _solved(start, item, seats, None, true_prices=True)
    return np.less(net.price[: len(seats.capacity)], net.unreachable)


def _solved(start: Array, item: Array, seats: Seats, seat: Array | None, true_prices: bool) -> _Network:
    agents, objects, groups = len(start) - 1, len(seats.capacity), len(seats.limit)
    bidder_start, bidder = bucket(item, objects, row_of_entry(start))
    member_start, member = bucket(seats.group, groups)
    slots = np.minimum(seats.capacity, np.diff(bidder_start))
    edge = offsets(slots[member])
    low = np.concatenate([np.empty(objects, np.int64), edge[member_start[:-1]]])
    low[member] = edge[:-1]
    unreachable = objects + 2
    net = _Network(
        start=start,
        item=item,
        bidder_start=bidder_start,
        bidder=bidder,
        pool_above=seats.group + np.int32(objects),
        member_start=member_start,
        member=member,
        low=low,
        high=np.concatenate([low[:objects] + slots, edge[member_start[1:]]]),
        room=np.concatenate([seats.capacity, seats.limit]),
        load=filled(objects, 0),
        price=filled(objects + groups, 0),
        cursor=low.copy(),
        holder=filled(edge[-1], -1),
        moving_cost=filled(edge[-1], unreachable),
        seat=filled(agents, -1) if seat is None else seat.astype(np.int32),
        agent_cost=filled(agents, 0),
        waiting=np.arange(agents, dtype=np.int32),
        frontier=filled(objects, 0),
        unreachable=unreachable,
    )
    net.price[:objects][(seats.capacity == 0) | (seats.limit[seats.group] == 0)] = unreachable
    _auction.sized(len(item) + agents)(net, true_prices)
    return net


@Kernel
def _auction(net: _Network, true_prices: bool) -> None:
    # Prices never exceed the true number of moves, so an agent whose objects are all unreachable can be dropped.
    waiting, work = 0, 0
    for agent in range(len(net.seat)):
        if net.seat[agent] >= 0:
            _occupy(net, agent, net.seat[agent], 0)
        else:
            net.waiting[waiting] = agent
            waiting += 1
    if waiting < len(net.seat):
        _reset_prices(net)
    work_between_resets = (len(net.item) + len(net.seat) + len(net.price)) // 2
    while waiting > 0:
        if work > work_between_resets:
            _reset_prices(net)
            work = 0
        displaced = 0
        for position in range(waiting):
            agent = net.waiting[position]
            work += 1 + net.start[agent + 1] - net.start[agent]
            loser = _bid(net, agent)
            if loser >= 0:
                net.waiting[displaced] = loser
                displaced += 1
        waiting = displaced
    if true_prices:
        _reset_prices(net)


@helper
def _bid(net: _Network, agent: int) -> int:
    """Seat `agent` at its cheapest object, and return who must bid next, or -1."""
    target, lowest, second = -1, net.unreachable, net.unreachable
    for entry in range(net.start[agent], net.start[agent + 1]):
        price = net.price[net.item[entry]]
        if price < lowest:
            target, lowest, second = net.item[entry], price, lowest
        elif price < second:
            second = price
    if target < 0:
        return -1
    group, loser = net.pool_above[target], -1
    if net.room[target] == 0 or net.room[group] == 0:
        slot = _cheapest_holder(net, target if net.room[target] == 0 else group)
        if net.price[target] > lowest:
            return agent
        loser = net.holder[slot]
        _vacate(net, slot)
    _occupy(net, agent, target, second)
    if net.room[target] == 0:
        _cheapest_holder(net, target)
    return loser


@helper
def _occupy(net: _Network, agent: int, place: int, moving_cost: int) -> None:
    slot = net.low[place] + net.load[place]
    net.holder[slot], net.moving_cost[slot], net.seat[agent] = agent, moving_cost, place
    net.load[place] += 1
    net.room[place] -= 1
    net.room[net.pool_above[place]] -= 1


@helper
def _vacate(net: _Network, slot: int) -> None:
    agent = net.holder[slot]
    place = net.seat[agent]
    net.seat[agent] = -1
    net.load[place] -= 1
    net.room[place] += 1
    net.room[net.pool_above[place]] += 1
    last = net.low[place] + net.load[place]
    net.holder[slot], net.moving_cost[slot] = net.holder[last], net.moving_cost[last]
    net.holder[last], net.moving_cost[last] = -1, net.unreachable


@helper
def _cheapest_holder(net: _Network, pool: int) -> int:
    """The slot whose holder moves on most cheaply. The full pool's price rises to match."""
    for slot in range(net.cursor[pool], net.high[pool]):
        if net.moving_cost[slot] < net.price[pool]:
            net.cursor[pool] = slot
            return slot
    best: int = net.low[pool]
    for slot in range(net.low[pool], net.high[pool]):
        if net.moving_cost[slot] < net.moving_cost[best]:
            best = slot
    net.cursor[pool] = best
    net.price[pool] = max(net.price[pool], min(net.moving_cost[best] + 1, net.unreachable))
    group = pool - len(net.load)
    if group >= 0:
        for position in range(net.member_start[group], net.member_start[group + 1]):
            net.price[net.member[position]] = max(net.price[net.member[position]], net.price[pool])
    return best


@helper
def _reset_prices(net: _Network) -> None:
    objects, found = len(net.load), 0
    for agent in range(len(net.seat)):
        net.agent_cost[agent] = net.unreachable if net.seat[agent] >= 0 else 0
    for pool in range(len(net.price)):
        net.cursor[pool] = net.low[pool]
        is_open = net.room[pool] > 0 and (pool >= objects or net.room[net.pool_above[pool]] > 0)
        net.price[pool] = 0 if is_open else net.unreachable
        if is_open and pool < objects:
            net.frontier[found] = pool
            found += 1
    done = 0
    while done < found:
        place = net.frontier[done]
        done += 1
        for position in range(net.bidder_start[place], net.bidder_start[place + 1]):
            agent = net.bidder[position]
            if net.agent_cost[agent] == net.unreachable and net.seat[agent] != place:
                net.agent_cost[agent] = net.price[place]
                found = _price_vacancy(net, net.seat[agent], net.price[place] + 1, found)
    for slot in range(len(net.holder)):
        if net.holder[slot] >= 0:
            net.moving_cost[slot] = net.agent_cost[net.holder[slot]]


@helper
def _price_vacancy(net: _Network, place: int, price: int, found: int) -> int:
    """A holder can leave `place` in `price` moves, which also frees a place in its group."""
    if net.price[place] != net.unreachable:
        return found
    net.price[place], net.frontier[found] = price, place
    found += 1
    pool = net.pool_above[place]
    if net.price[pool] == net.unreachable:
        net.price[pool] = price
        group = pool - len(net.load)
        for position in range(net.member_start[group], net.member_start[group + 1]):
            sibling = net.member[position]
            if net.room[sibling] > 0 and net.price[sibling] == net.unreachable:
                net.price[sibling], net.frontier[found] = price, sibling
                found += 1
    return found


@Kernel
def _reach_from_unplaced(net: _Network, reached: Array, pool_reached: Array) -> None:
    found = 0
    for agent in range(len(net.seat)):
        if net.seat[agent] < 0:
            reached[agent], net.waiting[found] = True, agent
            found += 1
    done = 0
    while done < found:
        agent = net.waiting[done]
        done += 1
        for entry in range(net.start[agent], net.start[agent + 1]):
            place = net.item[entry]
            if pool_reached[place]:
                continue
            pool_reached[place] = True
            pool = place if net.room[place] == 0 else net.pool_above[place]
            if pool != place and pool_reached[pool]:
                continue
            pool_reached[pool] = True
            for slot in range(net.low[pool], net.high[pool]):
                holder = net.holder[slot]
                if holder >= 0 and not reached[holder]:
                    reached[holder], net.waiting[found] = True, holder
                    found += 1
