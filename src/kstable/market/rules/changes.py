"""At most so many of the agents whom a given matching places hold something else, or nothing."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.earlier import published
from kstable.market.errors import InputError, counted, quoted
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rules.budget import Budget
from kstable.market.rules.rule import Offer

_CHOICES = (("", "any number"), ("best", "as few as possible"), *((str(n), f"at most {n}") for n in (0, 2, 5, 10, 20)))


@dataclass(frozen=True)
class Changes(Budget):
    """Each agent who stays costs -1. A `most` of None asks for the fewest."""

    name: ClassVar[str] = "changes"
    offer: ClassVar[Offer] = Offer(
        "At most N of those whom --start places must move. The start may be out of date.",
        "People who must move:",
        "N|best",
        _CHOICES,
        needs_start=True,
    )

    start: Matching = field(compare=False)
    most: int | None = None

    @classmethod
    def asked(cls, value: Any, start: Matching | None) -> Self:
        if start is None:
            raise InputError("--changes needs the matching that is to change little. Give it with --start.")
        if isinstance(value, str) and value == "best":
            return cls(start)
        if not re.fullmatch(r"[0-9]{1,9}", str(value)):
            raise InputError(f"The changes are {quoted(value)}; they must be a whole number from 0, or 'best'.")
        return cls(start, int(value))

    @property
    def value(self) -> dict[str, Any]:
        (was, gone), data = published(self.start), self.start.data
        names = {agent: data.objects.texts[was[agent]] for agent in np.flatnonzero(was >= 0).tolist()} | gone
        return {"most": self.most, "start": [[data.agents.texts[agent], str(names[agent])] for agent in sorted(names)]}

    def costs(self, agent: Array, place: Array, rank: Array) -> Array:
        return np.where(published(self.start)[0][agent] == place, -1, 0)

    @property
    def limit(self) -> int | None:
        return None if self.most is None else self.most - _placed(self.start)

    def unlimited(self) -> Self:
        return replace(self, most=None)

    def charges_off_list(self, data: MarketData) -> Array:
        was = published(self.start)[0]
        return np.flatnonzero((was >= 0) & (data.acceptable.lists.rank_of(was) == UNPLACED))

    def given_least(self, cheapest: Matching) -> Self:
        return replace(self, most=changes(self.start, cheapest))

    def nearest(self, cheapest: Matching) -> str:
        return f"the fewest changes are {changes(self.start, cheapest):,}"

    def words(self, data: MarketData) -> str:
        return "as few as possible may move" if self.most is None else f"at most {self.most:,} may move"

    def breach(self, matching: Matching) -> str | None:
        moved = changes(self.start, matching)
        return counted(moved, "does", "do") if self.most is not None and moved > self.most else None


def _placed(start: Matching) -> int:
    was, gone = published(start)
    return int(np.count_nonzero(was >= 0)) + len(gone)


def changes(start: Matching, matching: Matching) -> int:
    was = published(start)[0]
    return _placed(start) - int(np.count_nonzero((was >= 0) & (was == matching.partner[: len(was)])))
