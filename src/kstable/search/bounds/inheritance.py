"""One voting side: what was proven of short lists holds for longer ones, with no multiplier on the new entries."""

from dataclasses import dataclass

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.csr import SeatMarket, inverse
from kstable.search.core.domain import Domain
from kstable.search.problem import Leaf, Multipliers


@dataclass(frozen=True)
class Lengthening:
    """Where each entry of the shorter lists stands among the `entries` of the longer."""

    entry: Array
    entries: int

    @classmethod
    def between(cls, shorter: Domain[SeatMarket], longer: Domain[SeatMarket]) -> "Lengthening | None":
        """None where the longer lists hold more seats or a group, which the old multipliers did not price."""
        lists, seats = shorter.lists, longer.market.seats
        owner = lists.spread(inverse(longer.voter, max(shorter.voter.max(), longer.voter.max()) + 1)[shorter.voter])
        has_same_seats = (shorter.market.seats.capacity == seats.capacity)[lists.item].all()
        if not has_same_seats or seats.grouped[longer.lists.item].any() or (owner < 0).any():
            return None
        entry = longer.lists.entry_of(owner, lists.item, len(seats.capacity))
        return cls(entry, len(longer.lists.item)) if (entry >= 0).all() else None


@dataclass(frozen=True)
class InheritedLeaf:
    leaf: Leaf
    lengthening: Lengthening

    @property
    def bytes(self) -> int:
        return self.leaf.bytes

    def unpacked(self) -> Multipliers:
        multipliers, alpha = self.leaf.unpacked(), np.zeros(self.lengthening.entries, np.int64)
        alpha[self.lengthening.entry] = multipliers.by_entry["alpha"]
        return multipliers._replace(by_entry={"alpha": alpha})
