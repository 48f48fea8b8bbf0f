"""Annealing over a matching and its prices together, where both ends vote.

The prices always pay for every pair, so their total bounds the improvers from above. A move changes a few partners, or
lowers one price, and then mends the prices nearby. Roommates are priced in halves, which odd cycles need.
"""

from typing import NamedTuple

import numpy as np

from kstable.criteria.improvers import best_improvement
from kstable.graph.arrays import Array, filled
from kstable.graph.jit import Kernel, helper
from kstable.market.flat import PairMarket
from kstable.market.lists import UNPLACED
from kstable.mechanisms.largest import maximum_size

_COST, _WORK, _TOUCHED, _MOVE, _RANDOM, _UNIT, _PENALTY = range(7)
_MATE, _HELD, _PRICE = range(3)
_LONGEST_CHAIN = 4


class _State(NamedTuple):
    start: Array
    item: Array
    rank: Array
    back_rank: Array
    movable: Array
    voter: Array  # Rows of mate, its rank, and price.
    touched: Array  # Such rows as they were before the move, each followed by the voter.
    touched_in: Array
    counter: Array


class PairAnnealer:
    """With `max_size`, each unplaced voter costs extra, and `matching` places whoever can still be placed."""

    def __init__(self, market: PairMarket, seed: int, max_size: bool) -> None:
        lists, self._market, self._max_size = market.lists, market, max_size
        self.seconds_per_work = 1.5e-8 if len(lists.item) < 30_000 else 4e-8  # Cache misses slow it down.
        self._unit = 2 if market.side is None else 1
        self._state = _State(
            lists.start,
            lists.item,
            lists.rank,
            lists.rank[market.twin],
            movable=np.flatnonzero(lists.lengths),
            voter=np.zeros((lists.size, 3), np.int32),
            touched=np.zeros((lists.size, 4), np.int32),
            touched_in=np.zeros(lists.size, np.int64),
            counter=np.array([0, 0, 0, 0, seed, self._unit, self._unit * max_size], np.int64),
        )
        self.size = len(self._state.movable)

    @property
    def cost(self) -> int:
        return int(self._state.counter[_COST])

    def restart(self, partner: Array) -> None:
        held = self._market.lists.rank_of(partner)
        self._state.voter[:] = np.column_stack(
            [partner, held, best_improvement(self._market, held).voter_price * self._unit]
        )
        _load.compiled(self._state)

    def run(self, cooled: float, work: int, record: int) -> int:
        """Stops early at a cost below `record`. Returns the work done."""
        return _anneal.compiled(self._state, 0.22 * 0.4**cooled * self._unit, work, record)

    def matching(self) -> Array:
        mate = filled(len(self._state.voter), 0) + self._state.voter[:, _MATE]
        return maximum_size(self._market, mate) if self._max_size else mate


@Kernel
def _load(state: _State) -> None:
    state.counter[_COST] = 0
    for voter in range(len(state.voter)):
        state.voter[voter, _PRICE] = _need(state, voter, UNPLACED)
        state.counter[_COST] += state.voter[voter, _PRICE] + state.counter[_PENALTY] * (state.voter[voter, _MATE] < 0)


@Kernel
def _anneal(state: _State, temperature: float, work: int, record: int) -> int:
    state.counter[_WORK] = 0
    while state.counter[_WORK] < work:
        state.counter[_WORK] += 20
        state.counter[_MOVE] += 1
        state.counter[_TOUCHED], before = 0, state.counter[_COST]
        voter = state.movable[int(_random(state) * len(state.movable))]
        if state.voter[voter, _PRICE] > 0 and _random(state) < 0.5:
            _set_price(
                state,
                voter,
                state.voter[voter, _PRICE]
                - 1
                - int(_random(state) * min(state.counter[_UNIT], state.voter[voter, _PRICE])),
            )
            _charge_neighbours(state, voter)
        else:
            _rematch(state, voter)
        _lower_prices(state)
        if state.counter[_COST] > before - temperature * np.log(1.0 - _random(state)):
            state.counter[_COST] = before
            for row in range(state.counter[_TOUCHED]):
                for column in range(3):
                    state.voter[state.touched[row, 3], column] = state.touched[row, column]
        elif state.counter[_COST] < record and state.counter[_WORK] > 100 * len(state.item):
            break
    return int(state.counter[_WORK])


@helper
def _random(state: _State) -> float:
    state.counter[_RANDOM] = state.counter[_RANDOM] * 6364136223846793005 + 1442695040888963407
    return float(state.counter[_RANDOM] >> 11 & (1 << 53) - 1) / 2.0**53


@helper
def _touch(state: _State, voter: int) -> None:
    if state.touched_in[voter] != state.counter[_MOVE]:
        row, state.touched_in[voter] = state.counter[_TOUCHED], state.counter[_MOVE]
        for column in range(3):
            state.touched[row, column] = state.voter[voter, column]
        state.touched[row, 3] = voter
        state.counter[_TOUCHED] += 1


@helper
def _set_price(state: _State, voter: int, price: int) -> None:
    _touch(state, voter)
    state.counter[_COST] += price - state.voter[voter, _PRICE]
    state.voter[voter, _PRICE] = price


@helper
def _set_mate(state: _State, voter: int, mate: int, rank: int) -> None:
    _touch(state, voter)
    state.counter[_COST] += state.counter[_PENALTY] * (int(mate < 0) - int(state.voter[voter, _MATE] < 0))
    state.voter[voter, _MATE], state.voter[voter, _HELD] = mate, rank


@helper
def _unpaid(state: _State, entry: int, held: int) -> int:
    """What this entry's pair needs beyond the other end's price, if this end holds that rank."""
    other = state.item[entry]
    votes = int(state.rank[entry] < held) + int(state.back_rank[entry] < state.voter[other, _HELD])
    return int(votes * state.counter[_UNIT] - state.voter[other, _PRICE])


@helper
def _need(state: _State, voter: int, enough: int) -> int:
    """The least price for this voter, given the others'. The search stops once it reaches `enough`."""
    need, held = 0, state.voter[voter, _HELD]
    for entry in range(state.start[voter], state.start[voter + 1]):
        state.counter[_WORK] += 1
        need = max(need, _unpaid(state, entry, held))
        if need >= enough:
            break
    return need


@helper
def _charge_neighbours(state: _State, voter: int) -> None:
    state.counter[_WORK] += state.start[voter + 1] - state.start[voter]
    for entry in range(state.start[voter], state.start[voter + 1]):
        lack = _unpaid(state, entry, state.voter[voter, _HELD]) - state.voter[voter, _PRICE]
        if lack > 0:
            _set_price(state, state.item[entry], state.voter[state.item[entry], _PRICE] + lack)


@helper
def _pair(state: _State, voter: int, entry: int) -> int:
    """Pair the voter along this entry, and return whom the other end leaves."""
    other = state.item[entry]
    left = state.voter[other, _MATE]
    for single in (state.voter[voter, _MATE], left):
        if single >= 0:
            _set_mate(state, single, -1, UNPLACED)
    _set_mate(state, voter, other, state.rank[entry])
    _set_mate(state, other, voter, state.back_rank[entry])
    return int(left)


@helper
def _rematch(state: _State, voter: int) -> None:
    """Each voter left behind takes a partner in turn. The last ones take the best that is free."""
    for _ in range(_LONGEST_CHAIN):
        length = state.start[voter + 1] - state.start[voter]
        voter = _pair(state, voter, state.start[voter] + min(int((length + 1) ** _random(state)), length) - 1)
        if voter < 0 or _random(state) < 0.6:
            break
    for row in range(state.counter[_TOUCHED]):
        single = state.touched[row, 3]
        for entry in range(state.start[single], state.start[single + 1] * (state.voter[single, _MATE] < 0)):
            state.counter[_WORK] += 1
            if state.voter[state.item[entry], _MATE] < 0:
                _pair(state, single, entry)
                break
    for row in range(state.counter[_TOUCHED]):
        moved = state.touched[row, 3]
        if state.voter[moved, _HELD] > state.touched[row, _HELD]:
            if _random(state) < 0.3:
                _charge_neighbours(state, moved)
            else:
                _set_price(state, moved, _need(state, moved, UNPLACED))


@helper
def _lower_prices(state: _State) -> None:
    """Only the changed voters, and those whose pair with one of them has become slack, can pay less."""
    changed = state.counter[_TOUCHED]
    for row in range(changed):
        voter = state.touched[row, 3]
        held, price = state.voter[voter, _HELD], state.voter[voter, _PRICE]
        if held < state.touched[row, _HELD] or price > state.touched[row, _PRICE]:
            state.counter[_WORK] += state.start[voter + 1] - state.start[voter]
            for entry in range(state.start[voter], state.start[voter + 1]):
                was_tight = _unpaid(state, entry, state.touched[row, _HELD]) >= state.touched[row, _PRICE]
                if was_tight and _unpaid(state, entry, held) < price:
                    _lower_price(state, state.item[entry])
    for row in range(changed):
        _lower_price(state, state.touched[row, 3])


@helper
def _lower_price(state: _State, voter: int) -> None:
    price = state.voter[voter, _PRICE]
    need = _need(state, voter, price) if price > 0 else 0
    if need < price:
        _set_price(state, voter, need)
