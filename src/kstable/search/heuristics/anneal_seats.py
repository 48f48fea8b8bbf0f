"""Annealing over covers, for one voting side.

A move covers or uncovers an object or a group. Only the agents whose lists reach it are looked at, and the flow of
content agents is repaired by short augmenting searches. The cost that the kernel tracks is always reached by its
matching, even when a search is cut short.
"""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, indices
from kstable.graph.jit import Kernel, helper
from kstable.market.csr import SeatMarket
from kstable.search import parameters
from kstable.search.models.cover import content_matching, cover_of, coverable_objects
from kstable.search.presolve.kernel import kernelised

_COST, _STEPS, _TOUCHED, _MOVE, _SEARCH, _RANDOM = range(6)
_SATISFIED = -1


class _Tuning(NamedTuple):
    """Numba's cache would miss a change to these in `parameters`, so they are passed in."""

    search_steps: int = parameters.SEAT_SEARCH_STEPS
    retry_temperatures: int = parameters.SEAT_RETRY_TEMPERATURES
    setback_temperatures: int = parameters.SEAT_SETBACK_TEMPERATURES
    steps_per_report: int = parameters.SEAT_STEPS_PER_REPORT
    move_steps: int = parameters.SEAT_MOVE_STEPS
    change_steps: int = parameters.SEAT_CHANGE_STEPS


class _State(NamedTuple):
    """A pool is an object, or a group numbered after the objects. Each pool's `member`s are the objects in it."""

    start: Array
    item: Array
    owner: Array
    tier_end: Array
    bid_start: Array
    bid: Array
    pool_above: Array
    member_start: Array
    member: Array
    seats: Array
    movable: Array
    cover: Array
    room: Array
    end: Array  # An agent is content with any entry before this one; `_SATISFIED` if it needs none.
    seat: Array
    first_holder: Array
    next_holder: Array
    last_holder: Array
    touched: Array  # Rows of agent, old end and old seat, to undo a move.
    touched_in: Array
    seen_in: Array  # Row 0 for searches forward, and row 1 for searches back.
    failed_in: Array
    reached_by: Array  # Rows of an agent, where it would move, and the pool before.
    queue: Array
    setback: Array  # How badly each pool's last move did.
    counter: Array
    tuning: _Tuning


class SeatAnnealer:
    """`run` works on `cover`; `matching` turns it into a matching of the whole market."""

    work_per_step = parameters.SEAT_STEP_WORK

    def __init__(self, market: SeatMarket, seed: int) -> None:
        self._whole = market
        self._market = kernelised(market)
        coverable = coverable_objects(self._market, has_rules=False)
        seats = market.seats
        self._coverable = np.append(coverable, np.bincount(seats.group[seats.grouped], minlength=len(seats.limit)) > 0)
        self._state = _new_state(self._market, self._coverable, seed)
        self.size = len(self._state.movable)
        self._scale = float(np.sqrt(np.median(self._state.seats[self._state.movable]))) if self.size else 1.0

    @property
    def cost(self) -> int:
        return int(self._state.counter[_COST])

    def restart(self, partner: Array) -> None:
        self._state.cover[:] = cover_of(self._whole, self._whole.lists.rank_of(partner)) & self._coverable
        self.matching()

    def run(self, cooled: float, steps: int, record: int) -> int:
        temperature = self._scale * parameters.SEAT_TEMPERATURE * parameters.SEAT_COOLING**cooled
        return _anneal.compiled(self._state, temperature, steps, record)

    def matching(self) -> Array:
        seat = content_matching(self._market, self._state.cover)
        _load.compiled(self._state, seat)
        return seat


def _new_state(market: SeatMarket, coverable: Array, seed: int) -> _State:
    lists, seats = market.lists, market.seats
    agents, objects, pools = lists.size, len(seats.capacity), len(coverable)
    pool_above = indices(seats.group + objects)
    grouped = np.flatnonzero(seats.grouped)
    return _State(
        lists.start,
        lists.item,
        lists.owners(),
        lists.tier_ends(),
        *bucket(lists.item, objects),
        pool_above,
        *bucket(np.append(np.arange(objects), pool_above[grouped]), pools, np.append(np.arange(objects), grouped)),
        seats=np.append(seats.capacity, seats.limit),
        movable=indices(np.flatnonzero(coverable)),
        cover=np.zeros(pools, np.bool_),
        room=np.zeros(pools, np.int64),
        end=filled(agents, 0),
        seat=filled(agents, -1),
        first_holder=filled(objects, -1),
        next_holder=filled(agents, -1),
        last_holder=filled(agents, -1),
        touched=np.zeros((agents, 3), np.int32),
        touched_in=np.zeros(agents, np.int64),
        seen_in=np.zeros((2, pools), np.int64),
        failed_in=np.zeros((2, pools), np.int64),
        reached_by=np.zeros((pools, 3), np.int32),
        queue=filled(pools, 0),
        setback=np.zeros(pools, np.int64),
        counter=np.array([0, 0, 0, 0, 0, seed], np.int64),
        tuning=_Tuning(),
    )


@Kernel
def _load(state: _State, seat: Array) -> None:
    state.counter[_COST] = 0
    for pool in range(len(state.room)):
        state.room[pool] = state.seats[pool]
        if pool < len(state.first_holder):
            state.first_holder[pool] = -1
        state.counter[_COST] += state.seats[pool] * state.cover[pool]
    for agent in range(len(seat)):
        state.seat[agent], state.end[agent] = -1, _SATISFIED
        _set(state, agent, _end_of(state, agent), seat[agent])


@Kernel
def _anneal(state: _State, temperature: float, steps: int, record: int) -> int:
    state.counter[_STEPS] = 0
    while state.counter[_STEPS] < steps:
        state.counter[_STEPS] += state.tuning.move_steps
        pool = state.movable[int(_random(state) * len(state.movable))]
        tolerance = -temperature * np.log(1.0 - _random(state))
        is_retried = _random(state) * state.setback[pool] ** 2 <= (state.tuning.retry_temperatures * temperature) ** 2
        if not is_retried or not _worth_trying(state, pool):
            continue
        before = state.counter[_COST]
        state.counter[_MOVE] += 1
        state.counter[_TOUCHED] = 0
        _flip(state, pool)
        _repair(state, before + tolerance)
        state.setback[pool] = min(
            abs(state.counter[_COST] - before), int(state.tuning.setback_temperatures * temperature)
        )
        if state.counter[_COST] > before + tolerance:
            _undo(state, pool)
        elif state.counter[_COST] < record and state.counter[_STEPS] > state.tuning.steps_per_report * len(state.item):
            break
    return int(state.counter[_STEPS])


@helper
def _random(state: _State) -> float:
    state.counter[_RANDOM] = state.counter[_RANDOM] * 6364136223846793005 + 1442695040888963407
    return float(state.counter[_RANDOM] >> 11 & (1 << 53) - 1) / 2.0**53


@helper
def _worth_trying(state: _State, pool: int) -> bool:
    """Covering an object outside the groups pays only if twice its capacity reach it."""
    if pool >= len(state.first_holder) or state.cover[pool] or state.pool_above[pool] < len(state.room) - 1:
        return True
    reaching = 0
    for position in range(state.bid_start[pool], state.bid_start[pool + 1]):
        reaching += state.bid[position] < state.end[state.owner[state.bid[position]]]
    state.counter[_STEPS] += state.bid_start[pool + 1] - state.bid_start[pool]
    return bool(reaching >= 2 * state.seats[pool])


@helper
def _end_of(state: _State, agent: int) -> int:
    for entry in range(state.start[agent], state.start[agent + 1]):
        if not (state.cover[state.item[entry]] or state.cover[state.pool_above[state.item[entry]]]):
            return int(state.tier_end[entry])
    return _SATISFIED


@helper
def _set(state: _State, agent: int, end: int, place: int) -> None:
    old = state.seat[agent]
    state.counter[_COST] += int(end != _SATISFIED and place < 0) - int(state.end[agent] != _SATISFIED and old < 0)
    state.end[agent], state.seat[agent] = end, place
    if old >= 0:
        state.room[old] += 1
        state.room[state.pool_above[old]] += 1
        following, last = state.next_holder[agent], state.last_holder[agent]
        if following >= 0:
            state.last_holder[following] = last
        if last >= 0:
            state.next_holder[last] = following
        else:
            state.first_holder[old] = following
    if place >= 0:
        state.room[place] -= 1
        state.room[state.pool_above[place]] -= 1
        state.next_holder[agent], state.last_holder[agent] = state.first_holder[place], -1
        if state.first_holder[place] >= 0:
            state.last_holder[state.first_holder[place]] = agent
        state.first_holder[place] = agent


@helper
def _change(state: _State, agent: int, end: int, place: int) -> None:
    if state.touched_in[agent] != state.counter[_MOVE]:
        row, state.touched_in[agent] = state.counter[_TOUCHED], state.counter[_MOVE]
        state.touched[row, 0], state.touched[row, 1], state.touched[row, 2] = agent, state.end[agent], state.seat[agent]
        state.counter[_TOUCHED] += 1
    state.counter[_STEPS] += state.tuning.change_steps
    _set(state, agent, end, place)


@helper
def _toggle(state: _State, pool: int) -> None:
    state.cover[pool] = not state.cover[pool]
    state.counter[_COST] += state.seats[pool] if state.cover[pool] else -state.seats[pool]


@helper
def _flip(state: _State, pool: int) -> None:
    _toggle(state, pool)
    for slot in range(state.member_start[pool], state.member_start[pool + 1]):
        place = state.member[slot]
        state.counter[_STEPS] += state.bid_start[place + 1] - state.bid_start[place]
        for position in range(state.bid_start[place], state.bid_start[place + 1]):
            agent = state.owner[state.bid[position]]
            if state.end[agent] == _SATISFIED or state.bid[position] < state.end[agent]:
                end, kept = _end_of(state, agent), -1
                for entry in range(state.start[agent], end):
                    kept = state.seat[agent] if state.item[entry] == state.seat[agent] else kept
                if end != state.end[agent]:
                    _change(state, agent, end, kept)


@helper
def _undo(state: _State, pool: int) -> None:
    _toggle(state, pool)
    for row in range(state.counter[_TOUCHED]):
        _set(state, state.touched[row, 0], state.touched[row, 1], state.touched[row, 2])


@helper
def _repair(state: _State, most: float) -> None:
    """Each changed agent can gain one place at most, so stop when the rest cannot bring the cost down to `most`."""
    changed = state.counter[_TOUCHED]
    hope = changed
    for row in range(changed):
        agent = state.touched[row, 0]
        if state.seat[agent] < 0 and state.end[agent] != _SATISFIED:
            _move_on(state, agent)
        hope -= state.touched[row, 2] < 0
    for row in range(changed):
        agent, left = state.touched[row, 0], state.touched[row, 2]
        if left < 0:
            continue
        if state.counter[_COST] - hope > most:
            return
        hope -= 1
        if state.failed_in[1, left] == state.counter[_MOVE]:
            continue
        if state.seat[agent] == left and state.end[agent] > state.touched[row, 1]:
            _move_on(state, agent)
        if state.room[state.pool_above[left]] > 0:
            _refill(state, left)


@helper
def _visit(state: _State, way: int, pool: int, agent: int, place: int, before: int, found: int) -> int:
    if state.seen_in[way, pool] == state.counter[_SEARCH] or state.failed_in[way, pool] == state.counter[_MOVE]:
        return found
    state.seen_in[way, pool], state.queue[found] = state.counter[_SEARCH], pool
    state.reached_by[pool, 0], state.reached_by[pool, 1], state.reached_by[pool, 2] = agent, place, before
    return found + 1


@helper
def _give_up(state: _State, way: int, searched: int) -> None:
    for position in range(searched):
        state.failed_in[way, state.queue[position]] = state.counter[_MOVE]


@helper
def _move_on(state: _State, first: int) -> None:
    """Search forward for a chain of moves that begins with this agent and ends in a free seat."""
    state.counter[_SEARCH] += 1
    origin, found, done, pool, slot, agent = state.seat[first], 0, 0, -1, -1, first + 0
    if origin >= 0:
        state.seen_in[0, origin] = state.counter[_SEARCH]
    limit = state.counter[_STEPS] + state.tuning.search_steps * state.seats[state.item[state.end[first] - 1]]
    while True:
        state.counter[_STEPS] += 2 + state.end[agent] - state.start[agent]
        for entry in range(state.start[agent], state.end[agent]):
            place = state.item[entry]
            if place == origin or (agent == first and pool >= 0):
                continue
            if state.room[place] > 0 and state.room[state.pool_above[place]] > 0:
                _shift(state, agent, place, pool)
                return
            found = _visit(
                state, 0, place if state.room[place] == 0 else state.pool_above[place], agent, place, pool, found
            )
        agent = state.next_holder[agent] if pool >= 0 else -1
        while agent < 0:
            slot += 1
            if pool < 0 or slot == state.member_start[pool + 1]:
                if done == found or state.counter[_STEPS] > limit:
                    _give_up(state, 0, done)
                    return
                pool, done = state.queue[done], done + 1
                slot = state.member_start[pool]
            agent = state.first_holder[state.member[slot]]


@helper
def _refill(state: _State, left: int) -> None:
    """Search back for a chain of moves that ends in this seat, or its group's, and begins with an unplaced agent."""
    state.counter[_SEARCH] += 1
    state.seen_in[1, len(state.room) - 1] = state.counter[_SEARCH]  # The catch-all group frees nothing.
    found = _visit(state, 1, state.pool_above[left], -1, -1, -1, 0)
    if state.room[left] > 0:
        found = _visit(state, 1, left, -1, -1, -1, found)
    done, limit = 0, state.counter[_STEPS] + state.tuning.search_steps * state.seats[left]
    while done < found and state.counter[_STEPS] <= limit:
        pool, done = state.queue[done], done + 1
        for slot in range(state.member_start[pool], state.member_start[pool + 1]):
            place = state.member[slot]
            for position in range(
                state.bid_start[place], state.bid_start[place + 1] * (place == pool or state.room[place] > 0)
            ):
                state.counter[_STEPS] += 1
                agent = state.owner[state.bid[position]]
                if state.bid[position] >= state.end[agent]:
                    continue
                if state.seat[agent] < 0:
                    _shift(state, agent, place, pool)
                    return
                found = _visit(state, 1, state.seat[agent], agent, place, pool, found)
                found = _visit(state, 1, state.pool_above[state.seat[agent]], agent, place, pool, found)
    _give_up(state, 1, done)


@helper
def _shift(state: _State, agent: int, place: int, pool: int) -> None:
    while agent >= 0:
        _change(state, agent, state.end[agent], place)
        if pool < 0:
            return
        agent, place, pool = state.reached_by[pool, 0], state.reached_by[pool, 1], state.reached_by[pool, 2]
