"""Annealing over a matching and its prices together, where both ends vote.

The prices always pay for every pair, so their total bounds the improvers from above. A move changes a few partners, or
lowers one price, and then mends the prices nearby. Roommates are priced in halves, which odd cycles need.
"""

from typing import NamedTuple

import numpy as np

from kstable.criteria.improvers import best_improvement
from kstable.graph.arrays import Array
from kstable.graph.jit import Kernel, helper
from kstable.market.csr import PairMarket
from kstable.market.lists import UNPLACED
from kstable.search import parameters
from kstable.search.core.domain import Domain

_COST, _STEPS, _TOUCHED, _MOVE, _RANDOM = range(5)
_MATE, _HELD, _PRICE = range(3)


class _PairTuning(NamedTuple):
    """Numba's cache would miss a change to these in `parameters`, so they are passed in."""

    steps_per_report: int = parameters.PAIR_STEPS_PER_REPORT
    move_steps: int = parameters.PAIR_MOVE_STEPS
    price_move_chance: float = parameters.PRICE_MOVE_CHANCE
    longest_chain: int = parameters.LONGEST_CHAIN
    chain_end_chance: float = parameters.CHAIN_END_CHANCE
    charge_chance: float = parameters.CHARGE_CHANCE


class _PairState(NamedTuple):
    start: Array
    item: Array
    rank: Array
    back_rank: Array
    holdable: Array
    chance: Array  # That a voter who takes a new partner draws this entry or an earlier one.
    penalty: Array  # For each voter, of being single.
    movable: Array
    voter: Array  # Rows of mate, its rank, and price.
    touched: Array  # Such rows as they were before the move, each followed by the voter.
    touched_in: Array
    counter: Array
    unit: int  # Prices in which one vote is paid.
    bars_blocking: bool
    tuning: _PairTuning


class PairAnnealer:
    """Where the largest matching is sought, each single voter costs one more.

    If it `is_strict`, that, and leaving single someone who must be placed, costs more than any move can save.
    """

    def __init__(self, domain: Domain[PairMarket], seed: int, is_strict: bool) -> None:
        self._market, lists = domain.market, domain.lists
        is_cached = len(lists.item) < parameters.CACHED_ENTRIES
        self.work_per_step = parameters.PAIR_STEP_WORK if is_cached else parameters.UNCACHED_PAIR_STEP_WORK
        unit = 2 if self._market.side is None else 1
        reasons = domain.must_place.astype(np.int32) + np.int32(domain.is_largest)
        self._state = _PairState(
            lists.start,
            lists.item,
            lists.rank,
            lists.rank[self._market.twin],
            domain.holdable,
            chance=np.zeros(len(lists.item), np.float32),
            penalty=reasons * np.int32(parameters.BREACH_PENALTY if is_strict else unit),
            movable=np.flatnonzero(domain.options.lists.lengths),
            voter=np.zeros((lists.size, 3), np.int32),
            touched=np.zeros((lists.size, 4), np.int32),
            touched_in=np.zeros(lists.size, np.int64),
            counter=np.array([0, 0, 0, 0, seed], np.int64),
            unit=unit,
            bars_blocking=domain.bars_blocking,
            tuning=_PairTuning(),
        )
        self.size = len(self._state.movable)
        self.follow(np.zeros(len(lists.item)))

    def follow(self, guide: Array) -> None:
        """Draw new partners mostly as `guide` makes each pair, and otherwise by rank."""
        lists = self._market.lists
        by_rank = np.log1p(1 / (lists.positions() + 1)) / np.log1p(lists.spread(lists.lengths))
        weight = (parameters.GUIDED_CHANCE * guide + (1 - parameters.GUIDED_CHANCE) * by_rank) * self._state.holdable
        running = np.cumsum(np.append(0, weight))
        before, total = lists.spread(running[lists.start[:-1]]), lists.spread(np.diff(running[lists.start]))
        self._state.chance[:] = (running[1:] - before) / np.where(total > 0, total, 1)

    @property
    def cost(self) -> int:
        return int(self._state.counter[_COST])

    def restart(self, partner: Array) -> None:
        held = self._market.lists.rank_of(partner)
        price = best_improvement(self._market, held).voter_price * self._state.unit
        self._state.voter[:] = np.column_stack([partner, held, price])
        _load.compiled(self._state)

    def run(self, cooled: float, steps: int, record: int) -> int:
        temperature = parameters.PAIR_TEMPERATURE * parameters.PAIR_COOLING**cooled * self._state.unit
        return _anneal.compiled(self._state, temperature, steps, record)

    def matching(self) -> Array:
        return self._state.voter[:, _MATE].copy()


@Kernel
def _load(state: _PairState) -> None:
    state.counter[_COST] = 0
    for voter in range(len(state.voter)):
        state.voter[voter, _PRICE] = _need(state, voter, UNPLACED)
        state.counter[_COST] += state.voter[voter, _PRICE] + state.penalty[voter] * (state.voter[voter, _MATE] < 0)


@Kernel
def _anneal(state: _PairState, temperature: float, steps: int, record: int) -> int:
    state.counter[_STEPS] = 0
    while state.counter[_STEPS] < steps:
        state.counter[_STEPS] += state.tuning.move_steps
        state.counter[_MOVE] += 1
        state.counter[_TOUCHED], before = 0, state.counter[_COST]
        voter = state.movable[int(_random(state) * len(state.movable))]
        price = state.voter[voter, _PRICE]
        if price > 0 and _random(state) < state.tuning.price_move_chance:
            _set_price(state, voter, price - 1 - int(_random(state) * min(state.unit, price)))
            _charge_neighbours(state, voter)
        else:
            _rematch(state, voter)
        _lower_prices(state)
        is_too_dear = state.counter[_COST] > before - temperature * np.log(1.0 - _random(state))
        if is_too_dear or (state.bars_blocking and _has_blocking_pair(state)):
            state.counter[_COST] = before
            for row in range(state.counter[_TOUCHED]):
                for column in range(3):
                    state.voter[state.touched[row, 3], column] = state.touched[row, column]
        elif state.counter[_COST] < record and state.counter[_STEPS] > state.tuning.steps_per_report * len(state.item):
            break
    return int(state.counter[_STEPS])


@helper
def _has_blocking_pair(state: _PairState) -> bool:
    """The move began without one, so one end of it has changed."""
    for row in range(state.counter[_TOUCHED]):
        voter = state.touched[row, 3]
        for entry in range(state.start[voter], state.start[voter + 1]):
            other = state.item[entry]
            if state.rank[entry] < state.voter[voter, _HELD] and state.back_rank[entry] < state.voter[other, _HELD]:
                return True
    return False


@helper
def _random(state: _PairState) -> float:
    state.counter[_RANDOM] = state.counter[_RANDOM] * 6364136223846793005 + 1442695040888963407
    return float(state.counter[_RANDOM] >> 11 & (1 << 53) - 1) / 2.0**53


@helper
def _touch(state: _PairState, voter: int) -> None:
    if state.touched_in[voter] != state.counter[_MOVE]:
        row, state.touched_in[voter] = state.counter[_TOUCHED], state.counter[_MOVE]
        for column in range(3):
            state.touched[row, column] = state.voter[voter, column]
        state.touched[row, 3] = voter
        state.counter[_TOUCHED] += 1


@helper
def _set_price(state: _PairState, voter: int, price: int) -> None:
    _touch(state, voter)
    state.counter[_COST] += price - state.voter[voter, _PRICE]
    state.voter[voter, _PRICE] = price


@helper
def _set_mate(state: _PairState, voter: int, mate: int, rank: int) -> None:
    _touch(state, voter)
    state.counter[_COST] += state.penalty[voter] * (int(mate < 0) - int(state.voter[voter, _MATE] < 0))
    state.voter[voter, _MATE], state.voter[voter, _HELD] = mate, rank


@helper
def _unpaid(state: _PairState, entry: int, held: int) -> int:
    """What this entry's pair needs beyond the other end's price, if this end holds that rank."""
    other = state.item[entry]
    votes = int(state.rank[entry] < held) + int(state.back_rank[entry] < state.voter[other, _HELD])
    return int(votes * state.unit - state.voter[other, _PRICE])


@helper
def _need(state: _PairState, voter: int, enough: int) -> int:
    """The least price for this voter, given the others'. The search stops once it reaches `enough`."""
    need, held = 0, state.voter[voter, _HELD]
    for entry in range(state.start[voter], state.start[voter + 1]):
        state.counter[_STEPS] += 1
        need = max(need, _unpaid(state, entry, held))
        if need >= enough:
            break
    return need


@helper
def _charge_neighbours(state: _PairState, voter: int) -> None:
    state.counter[_STEPS] += state.start[voter + 1] - state.start[voter]
    for entry in range(state.start[voter], state.start[voter + 1]):
        lack = _unpaid(state, entry, state.voter[voter, _HELD]) - state.voter[voter, _PRICE]
        if lack > 0:
            _set_price(state, state.item[entry], state.voter[state.item[entry], _PRICE] + lack)


@helper
def _pair(state: _PairState, voter: int, entry: int) -> int:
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
def _rematch(state: _PairState, voter: int) -> None:
    """Each voter left behind takes a partner in turn. The last ones take the best that is free."""
    for _ in range(state.tuning.longest_chain):
        entry, drawn = state.start[voter], _random(state)
        while entry + 1 < state.start[voter + 1] and state.chance[entry] <= drawn:
            entry += 1
        if not state.holdable[entry]:
            break
        voter = _pair(state, voter, entry)
        if voter < 0 or _random(state) < state.tuning.chain_end_chance:
            break
    for row in range(state.counter[_TOUCHED]):
        single = state.touched[row, 3]
        if state.voter[single, _MATE] >= 0:
            continue
        for entry in range(state.start[single], state.start[single + 1]):
            state.counter[_STEPS] += 1
            if state.voter[state.item[entry], _MATE] < 0 and state.holdable[entry]:
                _pair(state, single, entry)
                break
    for row in range(state.counter[_TOUCHED]):
        moved = state.touched[row, 3]
        if state.voter[moved, _HELD] > state.touched[row, _HELD]:
            if _random(state) < state.tuning.charge_chance:
                _charge_neighbours(state, moved)
            else:
                _set_price(state, moved, _need(state, moved, UNPLACED))


@helper
def _lower_prices(state: _PairState) -> None:
    """Only the changed voters, and those whose pair with one of them has become slack, can pay less."""
    changed = state.counter[_TOUCHED]
    for row in range(changed):
        voter = state.touched[row, 3]
        held, price = state.voter[voter, _HELD], state.voter[voter, _PRICE]
        if held < state.touched[row, _HELD] or price > state.touched[row, _PRICE]:
            state.counter[_STEPS] += state.start[voter + 1] - state.start[voter]
            for entry in range(state.start[voter], state.start[voter + 1]):
                was_tight = _unpaid(state, entry, state.touched[row, _HELD]) >= state.touched[row, _PRICE]
                if was_tight and _unpaid(state, entry, held) < price:
                    _lower_price(state, state.item[entry])
    for row in range(changed):
        _lower_price(state, state.touched[row, 3])


@helper
def _lower_price(state: _PairState, voter: int) -> None:
    price = state.voter[voter, _PRICE]
    need = _need(state, voter, price) if price > 0 else 0
    if need < price:
        _set_price(state, voter, need)
