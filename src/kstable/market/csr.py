"""The two shapes that the algorithms work on: acceptable pairs in compressed sparse rows, and no names.

A matching is an array `partner` with one entry for each voter: its object or its fellow voter, or -1.
"""

from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from kstable.graph.arrays import Array, entries_of, filled, indices, row_classes
from kstable.graph.flow import Seats
from kstable.market.lists import Lists
from kstable.market.names import Names


class SeatMarket(NamedTuple):
    """One side votes: `house` and `admissions`. `priority` is the other side's rank of each entry's applicant."""

    lists: Lists
    seats: Seats
    priority: Array | None = None
    groups_rank: bool = False

    def select(self, voters: Array, start: Array, entries: Array) -> "SeatMarket":
        lists = Lists(start, self.lists.item[entries], self.lists.rank[entries])
        return self._replace(lists=lists, priority=None if self.priority is None else self.priority[entries])

    def carried_back(self, partner: Array, voters: Array) -> Array:
        """The partners of a matching of `take(self, voters)`, in this market's numbers."""
        return partner

    def with_twins(self, entries: Array) -> Array:
        """The entries marked, and the same pairs in other lists."""
        return entries


class PairMarket(NamedTuple):
    """Both ends vote: `marriage` and `roommates`. `twin` is the same pair's entry in the partner's list."""

    lists: Lists
    twin: Array
    side: Array | None = None

    def select(self, voters: Array, start: Array, entries: Array) -> "PairMarket":
        item = inverse(voters, self.lists.size)[self.lists.item[entries]]
        twin = inverse(entries, len(self.twin))[self.twin[entries]]
        side = None if self.side is None else self.side[voters]
        return PairMarket(Lists(start, item, self.lists.rank[entries]), twin, side)

    def carried_back(self, partner: Array, voters: Array) -> Array:
        return indices(np.where(partner >= 0, voters[partner], -1))

    def with_twins(self, entries: Array) -> Array:
        return np.logical_or(entries, entries[self.twin])

    def pair_entries(self) -> Array:
        """One entry for each acceptable pair."""
        return np.flatnonzero(np.arange(len(self.twin), dtype=np.int32) < self.twin)


CsrMarket: TypeAlias = SeatMarket | PairMarket
F = TypeVar("F", SeatMarket, PairMarket, CsrMarket)


def inverse(chosen: Array, size: int) -> Array:
    """The position of each number in `chosen`, or -1."""
    position = filled(size, -1)
    position[chosen] = np.arange(len(chosen), dtype=np.int32)
    return position


def take(market: F, voters: Array) -> F:
    """The market of these voters, in this order. In a `PairMarket` they must list only each other."""
    return market.select(voters, *entries_of(market.lists.start, voters))


def keep(market: F, kept: Array) -> F:
    """The market of the entries marked. In a `PairMarket`, twins must be marked alike."""
    entries = np.flatnonzero(kept)
    return market.select(np.arange(market.lists.size), np.searchsorted(entries, market.lists.start), entries)


def interchangeable(market: CsrMarket) -> Array:
    """For each voter, the first with the same list and, where both ends vote, the same place in the others' lists."""
    lists = market.lists
    by_item = np.cumsum(lists.tier_starts()) << 31 | lists.item
    order = np.argsort(by_item, kind="stable") if lists.has_ties() else slice(None)
    back_rank = [lists.rank[market.twin[order]]] if isinstance(market, PairMarket) else []
    return row_classes(lists.start, lists.item[order], lists.tiers(), *back_rank)


class Lottery:
    """A market with its voters and each tie in seeded random order, so that "first" means "drawn first"."""

    def __init__(self, market: CsrMarket, seed: int, objects: Names, keep_order: bool = False) -> None:
        size = market.lists.size
        self._original = market
        self.voters = np.arange(size) if keep_order else np.random.default_rng(seed).permutation(size)
        drawn = take(market, self.voters)
        if drawn.lists.has_ties():
            lists = drawn.lists
            if isinstance(drawn, PairMarket):  # Ties between voters follow the one draw, as a lottery number would.
                ticket = lists.item
            else:
                ticket = _tickets(seed, lists.spread(self.voters), objects.checksums[lists.item])
            entries = np.argsort((np.cumsum(lists.tier_starts()) << 31) + ticket, kind="stable")
            drawn = drawn.select(np.arange(size), lists.start, entries)
        self.market = drawn

    def drawn(self, partner: Array) -> Array:
        """A matching of the original market, in the drawn numbers."""
        return self.market.carried_back(partner[self.voters], inverse(self.voters, len(partner)))

    def undrawn(self, partner: Array) -> Array:
        result = filled(len(partner), -1)
        result[self.voters] = self._original.carried_back(partner, self.voters)
        return result


def _tickets(seed: int, agent: Array, name: Array) -> Array:
    """A ticket depends only on the seed and on who ranks what, so no list can change anyone else's draw."""
    key = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    mixed = (agent.astype(np.uint64) << np.uint64(32) | name) + key
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):  # The finaliser of SplitMix64.
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return np.asarray(mixed >> np.uint64(33), np.int64)
