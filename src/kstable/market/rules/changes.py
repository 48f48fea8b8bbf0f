"""At most so many of the agents whom a given matching places hold something else, or nothing."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import InputError, counted, quoted
from kstable.market.matching import Matching
from kstable.market.previous import Published, published
from kstable.market.rules.budget import Budget


@dataclass(frozen=True)
class Changes(Budget):
    """Each agent who stays costs -1. A `most` of None asks for the fewest."""

    name: ClassVar[str] = "changes"

    start: Matching = field(compare=False)
    most: int | None = None

    @classmethod
    def asked(cls, value: Any, start: Matching | None) -> Self:
        if start is None:
            raise InputError("`changes` needs the matching that is to change little. Give it with `start`.")
        if isinstance(value, str) and value == "best":
            return cls(start)
        if not re.fullmatch(r"[0-9]{1,9}", str(value)):
            raise InputError(f"The changes are {quoted(value)}; they must be a whole number from 0, or 'best'.")
        return cls(start, int(value))

    @cached_property
    def _was(self) -> Published:
        return published(self.start)

    @property
    def value(self) -> dict[str, Any]:
        data, was = self.start.data, self._was
        pairs = [
            *zip(was.agent.tolist(), map(data.objects.texts.__getitem__, was.place.tolist()), strict=True),
            *was.gone,
        ]
        return {"most": self.most, "start": [[data.agents.texts[agent], str(name)] for agent, name in pairs]}

    def costs(self, agent: Array, place: Array, rank: Array) -> Array:
        return np.where(self._was.holds(agent, place), -1, 0)

    def moved(self, matching: Matching) -> int:
        """With several places, each pair counts."""
        return self._was.size + self.spent(matching)

    @property
    def limit(self) -> int | None:
        return None if self.most is None else self.most - self._was.size

    def unlimited(self) -> Self:
        return replace(self, most=None)

    def charges_off_list(self, data: MarketData) -> Array:
        (agent, place, _), own = self._was, self.start.data
        return np.asarray(agent[own.acceptable.lists.entry_of(agent, place, len(own.objects)) < 0])

    def given_least(self, cheapest: Matching) -> Self:
        return replace(self, most=self.moved(cheapest))

    def nearest(self, cheapest: Matching) -> str:
        return f"the fewest changes are {self.moved(cheapest):,}"

    def words(self, data: MarketData) -> str:
        return "as few as possible may move" if self.most is None else f"at most {self.most:,} may move"

    def breach(self, matching: Matching) -> str | None:
        moved = self.moved(matching)
        return counted(moved, "does", "do") if self.most is not None and moved > self.most else None


def changes(start: Matching, matching: Matching) -> int:
    return Changes(start).moved(matching)
