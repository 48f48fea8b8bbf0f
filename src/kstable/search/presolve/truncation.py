"""Relaxations of a problem, split into independent components.

If voters care only about the top of their lists, no matching has more improvers than before. So the optimum of such a
truncation is a lower bound, and it is often the true optimum at a small part of the size.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from kstable.graph.arrays import Array, bucket, filled
from kstable.market.csr import PairMarket, keep
from kstable.market.lists import UNPLACED, Lists
from kstable.search import parameters
from kstable.search.problem import Problem


class Truncation:
    """`partner` is its best known matching. Component by component, its optimum lies from `lower` to `upper`."""

    def __init__(self, top: Problem[Any], is_last: bool) -> None:
        self.problem, self.is_last = top.presolved(), is_last
        self.component = self.problem.components()
        self._start, self._members = bucket(self.component, int(self.component.max()) + 1)
        self.component_entries = self._by_component(self.problem.domain.lists.lengths)
        self.lower = np.zeros_like(self.component_entries)
        self.upper = np.full_like(self.lower, UNPLACED)
        self.partner = filled(len(self.component), -1)

    def _by_component(self, values: Array) -> Array:
        return np.bincount(self.component, values).astype(np.int64)

    def members(self, component: int) -> Array:
        return self._members[self._start[component] : self._start[component + 1]]

    def absorb(self, partner: Array) -> None:
        """Take over the components of a matching that do better than those known."""
        lists = self.problem.domain.lists
        if not self.problem.rules:
            is_inside = np.zeros(lists.size, np.bool_)
            is_inside[lists.owners()[lists.item == lists.spread(partner)]] = True
            partner = np.where(is_inside, partner, -1)
        value = self._by_component(lists.rank_of(self.problem.improvement(partner).moves) < lists.rank_of(partner))
        better = value < self.upper
        self.upper[better] = value[better]
        np.copyto(self.partner, partner, where=better[self.component])


def truncations(problem: Problem[Any]) -> Iterator[Truncation]:
    """Ever larger ones, up to the whole problem or the largest that is worth building."""
    fits_whole = problem.entries <= parameters.LARGEST_TRUNCATION
    most = problem.entries * parameters.TRUNCATION_SHARE if fits_whole else parameters.LARGEST_TRUNCATION
    seen, depth, latest = {0}, 1, None
    while not problem.rules and depth < problem.domain.lists.lengths.max():
        for top in problem.tops(depth):
            if top.entries not in seen and top.entries <= most:
                seen.add(top.entries)
                if latest is not None:
                    yield Truncation(latest, is_last=False)
                latest = top
        if top.entries > min(most, problem.entries * parameters.TRUNCATION_SHARE):
            break
        depth = max(depth + 1, int(depth * parameters.DEPTH_GROWTH))
    if latest is not None:
        yield Truncation(latest, is_last=not fits_whole)
    if fits_whole:
        yield Truncation(problem, is_last=True)


def top_entries(lists: Lists, depth: int) -> Array:
    """The whole tie classes among each voter's first `depth` entries."""
    return above(lists, lists.positions() >= depth)


def pair_tops(market: PairMarket, depth: int) -> Iterator[PairMarket]:
    """A pair stays if either end cares; the other end then ranks it with being single.

    First voters care only as far as the other ends do too, which keeps loosely joined parts apart.
    """
    lists = market.lists
    mutual = cares = top_entries(lists, depth)
    for _ in range(parameters.MUTUAL_ROUNDS):
        mutual, before = above(lists, ~(mutual & mutual[market.twin])), mutual
        if np.array_equal(mutual, before):
            break
    for kept in (mutual, cares):
        rank = np.where(kept, lists.rank, np.int32(UNPLACED))
        yield keep(market._replace(lists=lists._replace(rank=rank)), market.with_twins(kept))


def above(lists: Lists, marked: Array) -> Array:
    """The entries that their owner strictly prefers to all that are marked."""
    return np.less(lists.rank, lists.spread(lists.best_rank(marked)))


def labels(lists: Lists, leader: Array) -> Array:
    """Components numbered from 0, by each voter's `leader`. Those who list nothing share one."""
    return np.unique(np.where(lists.lengths > 0, leader, -1), return_inverse=True)[1].astype(np.int64)
