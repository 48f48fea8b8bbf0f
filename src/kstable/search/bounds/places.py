"""Several places each: a Lagrangian bound on the improvers, whose multipliers are its certificate.

`checker/place_bound.py` states the bound. Each agent takes its cheapest threshold and holdings under the multipliers,
and a subgradient step raises the multipliers of whatever is overused. The cover moves by a proximal step, so that it
settles at its value in the relaxation. Of the rules, the bound knows only pins, bans and times.

The linear relaxation in `timetables/cases.py` has a variable for each threshold and entry. On 5,000 agents it had not
reached in a minute what this reaches in a second.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from kstable.graph.arrays import Array, filled, indices, offsets, row_of_entry, totals
from kstable.graph.jit import Kernel, inlined
from kstable.market.choices import times_of
from kstable.market.csr import SeatMarket
from kstable.market.data import MarketData
from kstable.market.lists import Lists
from kstable.market.periods import moments_of
from kstable.search import parameters

_SCALE = parameters.MULTIPLIER_SCALE


class _Market(NamedTuple):
    lists: Lists
    places: Array  # For each agent, beside its pins.
    first_sitting: Array  # For each object, its run of sittings that have seats.
    first_period: Array  # For each of those, its run of `period`.
    period: Array


class _Multipliers(NamedTuple):
    """Each is a whole number of parts in `_SCALE`, so that floating point adds them up exactly."""

    alpha: Array  # For each entry,
    beta: Array  # each object,
    gamma: Array
    tau: Array  # and each agent and period.


class _Scratch(NamedTuple):
    saving: Array  # For each entry.
    sitting: Array
    best: Array  # The largest savings, for each place of one agent.
    trial: Array


class PlaceBound:
    def __init__(self, data: MarketData) -> None:
        assert isinstance(data.csr, SeatMarket)
        lists, seats, agents = data.csr.lists, data.csr.seats, len(data.agents)
        places = np.diff(data.first_place) - np.bincount(data.ruled_pairs("pin")[0], minlength=agents)
        room = np.minimum(seats.capacity, seats.limit[seats.group])
        lists = lists.keep(lists.spread(places > 0) & (room[lists.item] > 0))
        self._data, self._listers = data, np.bincount(lists.item, minlength=len(room))
        self._seats = np.minimum(room, self._listers)
        in_group = totals(seats.group, self._seats, len(seats.limit)).astype(object)
        share = (np.minimum(seats.limit, in_group) * _SCALE // np.maximum(in_group, 1)).astype(np.int64)
        self._cover_price = self._seats * share[seats.group] / _SCALE

        self._periods = _periods(data, parameters.MOST_PERIODS_PER_ENTRY * len(lists.item) // max(agents, 1))
        self._market = _Market(lists, indices(places), *_sittings(data, self._periods))
        sizes = len(lists.item), len(room), len(room), (agents, len(self._periods))
        self._now = self._best = _Multipliers(*(np.zeros(size) for size in sizes))
        self._use = _Multipliers(*map(np.zeros_like, self._now))
        longest = int(places.max(initial=0))
        self._scratch = _Scratch(np.zeros(sizes[0]), filled(sizes[0], -1), np.zeros(longest), np.zeros(longest))
        self._covered, self._value, self._iterations = np.full(len(room), 0.5), 0.0, parameters.FIRST_ASCENT
        self.work_per_iteration = parameters.ASCENT_WORK + len(lists.item) * parameters.ASCENT_WORK_PER_ENTRY

    @property
    def bound(self) -> int:
        return math.ceil(self._value)

    @property
    def cover(self) -> Array:
        return self._covered > 0.5

    @property
    def held(self) -> tuple[Array, Array]:
        """The agents and objects of the last responses. They nearly keep the seats and the times."""
        lists, is_held = self._market.lists, self._scratch.sitting >= 0
        return lists.owners()[is_held], lists.item[is_held]

    def ascent(self) -> Iterator[int]:
        """One run with ever smaller steps, longer than the one before. Yields the bound after each step."""
        steps = np.geomspace(parameters.FIRST_ASCENT_STEP, parameters.LAST_ASCENT_STEP, self._iterations)
        self._iterations *= parameters.EFFORT_GROWTH
        for step in steps.tolist():
            self._advance(step)
            yield self.bound

    def _advance(self, step: float) -> None:
        market, now, use, seats = self._market, self._now, self._use, self._seats
        item = market.lists.item
        agents = _respond.sized(len(item) * parameters.RESPONSE_STEPS)(market, now, use, self._scratch)
        inside = self._cover_price - seats * now.beta - np.bincount(item, now.alpha, len(seats))
        outside = -seats * now.gamma
        if (value := agents + np.minimum(inside, outside).sum() - now.tau.sum()) > self._value:
            self._value, self._best = value, now

        seat_step, before = step * parameters.SEAT_STEP_SHARE, self._covered
        stiffness = 2 * (step * self._listers + 2 * seat_step * seats).clip(step)
        self._covered = (before - (inside - outside) / stiffness).clip(0, 1)
        covered, seats = 2 * self._covered - before, seats.clip(1)
        self._now = _Multipliers(
            alpha=_on_grid(now.alpha + step * (use.alpha - covered[item])),
            beta=_on_grid(now.beta + seat_step * (use.beta / seats - covered)),
            gamma=_on_grid(now.gamma + seat_step * (use.gamma / seats - 1 + covered)),
            tau=_on_grid(now.tau + step * parameters.PERIOD_STEP_SHARE * (use.tau - 1)),
        )

    def certificate(self) -> dict[str, Any]:
        lists, agents, objects = self._market.lists, self._data.agents.texts, self._data.objects.texts
        alpha, beta, gamma, tau = ((column * _SCALE).astype(np.int64) for column in self._best)
        by_agent: dict[str, dict[str, int]] = {}
        for agent, place, own in zip(
            *(one[alpha > 0].tolist() for one in (lists.owners(), lists.item, alpha)), strict=True
        ):
            by_agent.setdefault(agents[agent], {})[objects[place]] = own
        return {
            "value": self.bound,
            "scale": _SCALE,
            "alpha": by_agent,
            "beta": {objects[place]: int(beta[place]) for place in np.flatnonzero(beta).tolist()},
            "gamma": {objects[place]: int(gamma[place]) for place in np.flatnonzero(gamma).tolist()},
            "periods": list(map(sorted, self._periods)),
            "tau": {agents[agent]: tau[agent].tolist() for agent in np.flatnonzero(tau.any(axis=1)).tolist()},
        }


def _on_grid(multipliers: Array) -> Array:
    return np.asarray(np.rint(multipliers * _SCALE).clip(0, parameters.LARGEST_MULTIPLIER) / _SCALE)


def _periods(data: MarketData, most: int) -> list[frozenset[str]]:
    """Sets of times that all clash with each other, none within another."""
    at_moment: dict[int, set[str]] = {}
    for label, moments in moments_of(times_of(data).labels).items():
        for moment in moments:
            at_moment.setdefault(moment, set()).add(label)
    periods = list(dict.fromkeys(frozenset(at_moment[moment]) for moment in sorted(at_moment)))
    return [one for one in periods if not any(one < other for other in periods)][:most]


def _sittings(data: MarketData, periods: list[frozenset[str]]) -> tuple[Array, Array, Array]:
    times = times_of(data)
    running = np.flatnonzero(times.seats > 0)
    own = [
        [number for number, period in enumerate(periods) if not period.isdisjoint(times.every[sitting].times)]
        for sitting in running.tolist()
    ]
    first_sitting = offsets(np.bincount(row_of_entry(times.first)[running], minlength=len(data.objects)))
    return first_sitting, offsets(list(map(len, own))), indices([number for one in own for number in one])


@Kernel
def _respond(market: _Market, price: _Multipliers, use: _Multipliers, scratch: _Scratch) -> float:
    """The sum of each agent's cheapest option. `use` counts how often those pay each multiplier."""
    use.beta[:] = 0
    use.gamma[:] = 0
    total = 0.0
    for agent in range(len(market.places)):
        _price_holdings(market, price, scratch, agent)
        cost, first_tied, end = _cheapest_threshold(market, price, scratch, agent)
        _take(market, price, use, scratch, agent, first_tied, end)
        total += cost
    return total


@inlined
def _price_holdings(market: _Market, price: _Multipliers, scratch: _Scratch, agent: int) -> None:
    """What holding each entry saves at the threshold, in its cheapest sitting."""
    for entry in range(market.lists.start[agent], market.lists.start[agent + 1]):
        place, cheapest = market.lists.item[entry], math.inf
        for sitting in range(market.first_sitting[place], market.first_sitting[place + 1]):
            cost = 0.0
            for at in range(market.first_period[sitting], market.first_period[sitting + 1]):
                cost += price.tau[agent, market.period[at]]
            if cost < cheapest:
                cheapest = cost
                scratch.sitting[entry] = sitting
        scratch.saving[entry] = 1 - cheapest - min(price.gamma[place], price.alpha[entry] + price.beta[place])


@inlined
def _keep_largest(best: Array, size: int, saving: float) -> None:
    for at in range(size):
        if saving > best[at]:
            best[at], saving = saving, best[at]


@inlined
def _cheapest_threshold(market: _Market, price: _Multipliers, scratch: _Scratch, agent: int) -> tuple[float, int, int]:
    """Its cost, and the run of entries at that threshold. With no threshold, the run begins past the list."""
    rank, places, best, trial = market.lists.rank, market.places[agent], scratch.best, scratch.trial
    entry, high = int(market.lists.start[agent]), int(market.lists.start[agent + 1])
    cheapest, envy = (float(places), entry, entry), 0.0
    best[:] = 0
    while entry < high:
        first, cost = entry, places + envy
        for at in range(places):
            trial[at] = best[at]
        while entry < high and rank[entry] == rank[first]:
            missed = min(price.alpha[entry], 1)
            _keep_largest(trial, places, scratch.saving[entry])
            _keep_largest(best, places, scratch.saving[entry] + missed)
            envy += missed
            entry += 1
        if cost - trial[:places].sum() < cheapest[0]:
            cheapest = (cost - trial[:places].sum(), first, entry)
    for at in range(places):
        envy -= max(best[at] - 1, 0)
    return (envy, high + 1, high) if envy < cheapest[0] else cheapest


@inlined
def _take(
    market: _Market, price: _Multipliers, use: _Multipliers, scratch: _Scratch, agent: int, first_tied: int, end: int
) -> None:
    """The entries before `end` that save most are held, and only those keep their sitting."""
    low, high, saving = market.lists.start[agent], market.lists.start[agent + 1], scratch.saving
    use.tau[agent, :] = 0
    for entry in range(low, high):
        is_better = entry < first_tied
        use.alpha[entry] = is_better and price.alpha[entry] < 1
        saving[entry] += is_better * min(price.alpha[entry], 1) - (first_tied > end)
    for _ in range(market.places[agent]):
        held = -1
        for entry in range(low, end):
            if saving[entry] > 0 and (held < 0 or saving[entry] > saving[held]):
                held = entry
        if held < 0:
            break
        place, sitting = market.lists.item[held], scratch.sitting[held]
        is_inside = price.alpha[held] + price.beta[place] < price.gamma[place]
        saving[held], use.alpha[held] = -math.inf, is_inside
        use.beta[place] += is_inside
        use.gamma[place] += not is_inside
        for at in range(market.first_period[sitting], market.first_period[sitting + 1]):
            use.tau[agent, market.period[at]] += 1
    for entry in range(low, high):
        if saving[entry] > -math.inf:
            scratch.sitting[entry] = -1
