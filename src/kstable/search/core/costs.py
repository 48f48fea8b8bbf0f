"""Whole costs on what each voter holds."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.lists import Lists
from kstable.search.core.domain import Domain


class Costs(NamedTuple):
    """For each entry, and for each voter who holds none of its entries."""

    entry: Array
    unplaced: Array

    def by_voter(self, lists: Lists, partner: Array) -> Array:
        held, paid = np.flatnonzero(lists.item == lists.spread(partner)), self.unplaced.astype(np.int64)
        paid[np.searchsorted(lists.start, held, side="right") - 1] = self.entry[held]
        return paid

    def total(self, lists: Lists, partner: Array) -> int:
        return int(self.by_voter(lists, partner).sum())

    @property
    def span(self) -> int:
        """No voter's cost differs by more between two matchings."""
        return max(int(part.max(initial=0)) for part in self) - min(int(part.min(initial=0)) for part in self)

    def mixed(self, weight: int, other: "Costs", other_weight: int) -> "Costs":
        pairs = zip(self, other, strict=True)
        return Costs(*(weight * own.astype(np.int64) + other_weight * more.astype(np.int64) for own, more in pairs))


Aim: TypeAlias = Callable[[Domain[Any]], Costs]
"""It gives its costs in any part of a domain."""


class Limit(NamedTuple):
    costs: Costs
    most: int
