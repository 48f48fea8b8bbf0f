"""Exact search on one component of a truncation, with CP-SAT."""

from itertools import pairwise

import numpy as np

from kstable.criteria.improvers import best_improvement
from kstable.graph.arrays import Array, filled
from kstable.market.flat import PairMarket, SeatMarket, inverse, take
from kstable.search.models.cpsat import Task, minimise
from kstable.search.models.pairs import bipartition, pair_programme
from kstable.search.models.seats import seat_programme
from kstable.search.portfolio import Worker
from kstable.search.presolve.cover import content_matching, cover_of, covered_objects
from kstable.search.presolve.truncation import Truncation
from kstable.search.problem import with_sides


class Component:
    """A component as a market of its own. It remembers what its searches have learnt."""

    def __init__(self, truncation: Truncation, number: int) -> None:
        self.truncation, self.number, self.voters = truncation, number, truncation.members(number)
        self.market = take(truncation.market, self.voters)
        self.label = np.zeros(len(self.voters), np.int64)
        self.placed = None if truncation.placed is None else truncation.placed[[number]]
        self._sides: list[Array] = []
        if isinstance(self.market, PairMarket):
            self.market = with_sides(self.market)

    @property
    def partner(self) -> Array:
        partner = self.truncation.partner[self.voters]
        return self.market.carried_back(partner, inverse(self.voters, len(self.truncation.partner)))

    @property
    def ceiling(self) -> int:
        """The dearest solution that would still be news."""
        truncation, k = self.truncation, self.truncation.problem.k
        better = int(truncation.upper[self.number]) - 1
        return better if k is None else min(better, k - 1 - int(truncation.lower.sum() - truncation.lower[self.number]))

    @property
    def is_open(self) -> bool:
        return bool(self.truncation.lower[self.number] <= self.ceiling)

    def record(self, partner: Array) -> Array:
        """Keep a matching of the component if it is the best so far. Returns the moves of its worst deviation."""
        found = best_improvement(self.market, self.market.lists.rank_of(partner))
        if found.improvers < self.truncation.upper[self.number]:
            self.truncation.upper[self.number] = found.improvers
            self.truncation.partner[self.voters] = self.market.carried_back(partner, self.voters)
        return found.moves

    def prove(self, bound: int) -> None:
        self.truncation.lower[self.number] = max(self.truncation.lower[self.number], bound)

    def shape(self) -> object:
        """Small components of one shape are the same market under other names, so one proof serves them all."""
        lists = self.market.lists
        if len(lists.item) > (500 if isinstance(self.market, SeatMarket) else 100):
            return object()
        if isinstance(self.market, SeatMarket):
            seats, item = self.market.seats, lists.item
            group = seats.group[item]
            # Objects and groups go by the entry where they first appear.
            firsts = (first[place] for _, first, place in (np.unique(names, True, True) for names in (item, group)))
            columns = (
                lists.start,
                lists.rank,
                seats.capacity[item],
                seats.limit[group],
                self.truncation.coverable[item],
                *firsts,
            )
            return tuple(column.tobytes() for column in columns)
        rows = [
            list(zip(*(column[low:high].tolist() for column in (lists.item, lists.rank)), strict=True))
            for low, high in pairwise(lists.start)
        ]

        def from_root(root: int) -> tuple[tuple[tuple[int, int], ...], ...]:
            order = [root]
            for voter in order:
                order.extend(other for other, _ in rows[voter] if other not in order)
            return tuple(tuple((order.index(other), rank) for other, rank in rows[voter]) for voter in order)

        return min(map(from_root, range(lists.size)))

    def search(self, effort: float, worker: Worker) -> None:
        if isinstance(self.market, SeatMarket):
            self._search_covers(self.market, effort, worker)
            return
        until = worker.clock + effort
        if not self._sides:
            self._sides.append(bipartition(self.market, self.record(self.partner)))
        while self.is_open and worker.clock < until and self._search_pairs(self.market, until - worker.clock, worker):
            pass

    def _task(self, effort: float, worker: Worker, by_cores: bool) -> Task:
        truncation = self.truncation
        floor, k = int(truncation.lower[self.number]), truncation.problem.k
        others = int(truncation.lower.sum()) - floor
        decides = k is not None and truncation.upper.sum() - truncation.upper[self.number] + self.ceiling < k
        return Task(floor, self.ceiling, effort, bool(decides), by_cores, lambda bound: worker.show(others + bound))

    def _search_covers(self, market: SeatMarket, effort: float, worker: Worker) -> None:
        programme, covers = seat_programme(market, self.label, self.truncation.coverable, self.placed)
        known = cover_of(market, self.partner)
        known[: len(market.seats.capacity)] = covered_objects(market.seats, known)
        variables, first = np.unique(covers, return_index=True)
        hints = variables[variables >= 0], known[first[variables >= 0]]
        outcome = minimise(programme, self._task(effort, worker, by_cores=False), hints, worker)
        self.prove(outcome.bound)
        if outcome.values is not None:
            self.record(content_matching(market, np.append(outcome.values, 0)[covers] > 0, self.placed is not None))

    def _search_pairs(self, market: PairMarket, effort: float, worker: Worker) -> bool:
        """Returns whether to go on, because a deviation that no bipartition allowed has been added."""
        lists, once = market.lists, market.pair_entries()
        programme, pairs = pair_programme(market, self.label, self._sides, self.placed, ceiling=self.ceiling)
        hints = pairs[once], (lists.item == lists.spread(self.partner))[once]
        outcome = minimise(programme, self._task(effort, worker, by_cores=True), hints, worker)
        self.prove(outcome.bound)
        if outcome.values is None:
            return False
        mate, used = filled(lists.size, -1), outcome.values[pairs] > 0
        mate[lists.owners()[used]] = lists.item[used]
        moves = self.record(mate)
        paired = np.flatnonzero(moves >= 0)
        if not any((side[paired] != side[moves[paired]]).all() for side in self._sides):
            self._sides.append(bipartition(market, moves))
        return True
