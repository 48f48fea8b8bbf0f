"""The matchings that a search may return, as far as lists and seats can say it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, Self

import numpy as np

from kstable.graph.arrays import Array, entries_of
from kstable.graph.costs import Shares
from kstable.market.csr import F, SeatMarket, inverse, keep
from kstable.market.lists import UNPLACED, Lists


@dataclass(frozen=True)
class Domain(Generic[F]):
    """`market` lists every pair that may be held or wanted. Without rules, every mask is as wide as it can be."""

    market: F
    voter: Array  # Each voter's number in the user's market.
    acceptable: Array  # For each entry: it counts towards a matching's size,
    enviable: Array  # a deviation may make it,
    holdable: Array  # and the matching may.
    must_place: Array  # For each voter.
    may_stray: Array  # It may take a free seat anywhere, with no entry for it.
    least: Array  # For each object, the fewest and the most that it holds.
    most: Array
    group_least: Array  # For each group.
    is_largest: bool = False  # More acceptable pairs come before fewer improvers.
    bars_blocking: bool = False
    is_void: bool = False  # A rule has seen that nothing keeps it.
    shares: Shares | None = None  # Only for the one flow that follows `around`.

    @classmethod
    def of(cls, market: F, voter: Array) -> "Domain[F]":
        every, nobody = np.ones(len(market.lists.item), np.bool_), np.zeros(len(voter), np.bool_)
        most = market.seats.capacity if isinstance(market, SeatMarket) else np.zeros(0, np.int64)
        group_least = np.zeros(len(market.seats.limit) if isinstance(market, SeatMarket) else 0, np.int64)
        return cls(market, voter, every, every, every, nobody, nobody, np.zeros_like(most), most, group_least)

    @property
    def lists(self) -> Lists:
        return self.market.lists

    @cached_property
    def rivals(self) -> F:
        """The market of the deviations."""
        return self.market if self.enviable.all() else keep(self.market, self.enviable)

    @cached_property
    def options(self) -> F:
        """The market of the matchings."""
        return self.market if self.holdable.all() else keep(self.market, self.holdable)

    def numbers(self, voters: int) -> Array:
        """For each of the user's `voters`, its number here, or -1."""
        return inverse(self.voter, voters)

    def drawn(self, partner: Array) -> Array:
        """A matching of the user's market, in this domain's numbers."""
        return self.market.carried_back(partner[self.voter], self.numbers(len(partner)))

    def undrawn(self, partner: Array) -> Array:
        return self.market.carried_back(partner, self.voter)[self.numbers(len(partner))]

    def size(self, partner: Array) -> Array:
        """Which voters this matching puts in acceptable pairs."""
        lists = self.lists
        return np.less(lists.best_rank(self.acceptable & (lists.item == lists.spread(partner))), UNPLACED)

    def barring(self, entries: Array) -> Self:
        return replace(self, holdable=self.holdable & ~self.market.with_twins(entries))

    def placing(self, voters: Array) -> Self:
        """These voters must hold one of their entries."""
        return replace(self, must_place=self.must_place | voters, may_stray=self.may_stray & ~voters)

    def at_least(self, rank: Array) -> Self:
        """Each voter holds something of this rank or better, unless that is `UNPLACED`."""
        return self.barring(self.lists.rank > self.lists.spread(rank)).placing(rank < UNPLACED)

    def take(self, voters: Array) -> Self:
        return self._select(voters, *entries_of(self.lists.start, voters))

    def keep(self, kept: Array) -> Self:
        entries = np.flatnonzero(kept)
        return self._select(np.arange(self.lists.size), np.searchsorted(entries, self.lists.start), entries)

    def _select(self, voters: Array, start: Array, entries: Array) -> Self:
        return replace(
            self,
            market=self.market.select(voters, start, entries),
            voter=self.voter[voters],
            acceptable=self.acceptable[entries],
            enviable=self.enviable[entries],
            holdable=self.holdable[entries],
            must_place=self.must_place[voters],
            may_stray=self.may_stray[voters],
        )
