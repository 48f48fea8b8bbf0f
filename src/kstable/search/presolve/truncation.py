"""Relaxations of a market, split into independent components.

If voters care only about the top of their lists, no matching has more improvers than before. So the optimum of such a
truncation is a lower bound, and it is often the true optimum at a small part of the size.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from kstable.criteria.improvers import best_improvement
from kstable.graph.arrays import Array, bucket, components, filled
from kstable.market.flat import Flat, PairMarket, SeatMarket, keep
from kstable.market.lists import UNPLACED, Lists
from kstable.mechanisms.largest import maximum_size
from kstable.search.presolve.cover import content_matching, cover_of, kernelised
from kstable.search.problem import Problem, with_sides

LARGEST_TRUNCATION = 2_000_000


class Truncation:
    """`partner` is the best matching known of the truncation.

    Component by component, the truncation's optimum lies from `lower` to `upper`.
    """

    def __init__(self, problem: Problem, market: Flat, is_last: bool) -> None:
        self.problem, self.is_last, self.coverable = problem, is_last, np.zeros(0, np.bool_)
        if isinstance(market, PairMarket):
            market = with_sides(market)
        elif problem.size is None:
            market, self.coverable = kernelised(market)
        else:
            self.coverable = np.ones(len(market.seats.capacity), np.bool_)
        self.market, self.entries, self.component = market, len(market.lists.item), _components(market)
        self._start, self._members = bucket(self.component, int(self.component.max()) + 1)
        self.component_entries = self.by_component(market.lists.lengths)
        self.lower = np.zeros_like(self.component_entries)
        self.upper = np.full_like(self.lower, UNPLACED)
        self.partner = filled(market.lists.size, -1)

    def by_component(self, values: Array) -> Array:
        return np.bincount(self.component, values).astype(np.int64)

    def members(self, component: int) -> Array:
        return self._members[self._start[component] : self._start[component + 1]]

    @cached_property
    def placed(self) -> Array | None:
        """How many voters each component must place."""
        return None if self.problem.size is None else self.by_component(maximum_size(self.market) >= 0)

    def absorb(self, partner: Array) -> bool:
        """Take over the components of a matching that do better than those known, and say whether any did."""
        lists = self.market.lists
        inside = np.zeros(lists.size, np.bool_)
        inside[lists.owners()[lists.item == lists.spread(partner)]] = True
        partner = np.where(inside, partner, -1)
        held = lists.rank_of(partner)
        value = self.by_component(lists.rank_of(best_improvement(self.market, held).moves) < held)
        better = value < self.upper
        self.upper[better] = value[better]
        np.copyto(self.partner, partner, where=better[self.component])
        return bool(better.any())

    def lifted(self) -> Array:
        """The best known matching of the truncation, as one of the whole market."""
        whole = self.problem.market
        if isinstance(self.market, PairMarket) or isinstance(whole, PairMarket) or self.problem.size is not None:
            return self.partner
        cover = cover_of(self.market, self.partner)
        cover[: len(self.coverable)] &= self.coverable
        return content_matching(whole, cover, max_size=False)


def truncations(problem: Problem) -> Iterator[Truncation]:
    """Ever larger cores, up to the whole market or the largest that is worth building."""
    market, seen, depth = problem.market, {0}, 1
    latest: Flat | None = None
    while problem.size is None and depth < market.lists.lengths.max():
        for top in _tops(market, depth):
            entries = len(top.lists.item)
            if entries not in seen and entries <= min(
                LARGEST_TRUNCATION, problem.entries * (0.5 if problem.entries <= LARGEST_TRUNCATION else 1)
            ):
                seen.add(entries)
                if latest is not None:
                    yield Truncation(problem, latest, is_last=False)
                latest = top
        if entries > min(LARGEST_TRUNCATION, problem.entries / 2):
            break
        depth += max(1, depth // 2)
    if latest is not None:
        yield Truncation(problem, latest, is_last=problem.entries > LARGEST_TRUNCATION)
    if problem.entries <= LARGEST_TRUNCATION:
        yield Truncation(problem, market, is_last=True)


def _tops(market: Flat, depth: int) -> Iterator[Flat]:
    """Each voter cares about the whole tie classes among its first `depth` entries."""
    lists = market.lists
    cares = _above(lists, lists.positions() >= depth)
    if isinstance(market, SeatMarket):
        yield keep(market, cares)
        return
    mutual = cares
    for _ in range(20):  # First only as far as the other ends care too, which keeps loosely joined parts apart.
        mutual, before = _above(lists, ~(mutual & mutual[market.twin])), mutual
        if np.array_equal(mutual, before):
            break
    for kept in (mutual, cares):
        yield keep(
            market._replace(lists=lists._replace(rank=np.where(kept, lists.rank, np.int32(UNPLACED)))),
            kept | kept[market.twin],
        )


def _above(lists: Lists, marked: Array) -> Array:
    """The entries that their owner strictly prefers to all that are marked."""
    return np.less(lists.rank, lists.spread(lists.best_rank(marked)))


def _components(market: Flat) -> Array:
    """A label for each voter. Those who list nothing share one."""
    lists = market.lists
    tail, head, size = lists.owners(), lists.item, lists.size
    if isinstance(market, SeatMarket):
        seats = market.seats
        pool = np.where(seats.grouped, seats.group + len(seats.capacity), np.arange(len(seats.capacity)))
        head, size = pool[head] + size, size + len(seats.capacity) + len(seats.limit)
    leader = np.where(lists.lengths > 0, components(size, tail, head)[: lists.size], -1)
    return np.unique(leader, return_inverse=True)[1].astype(np.int64)
