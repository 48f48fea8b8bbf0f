"""These agents hold nothing, even where all others must be placed. No deviation places them either."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.constraints import WITH_SEATS, Barring
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.matching import Matching
from kstable.market.rules.rule import RowRule, barred_pairs_in_words, voters_in_words


@dataclass(frozen=True)
class Unplaced(RowRule, Barring):
    name: ClassVar[str] = "unplaced"
    models: ClassVar[tuple[str, ...]] = WITH_SEATS

    agents: tuple[int, ...]

    @classmethod
    def of_row(cls, data: MarketData, names: Sequence[Hashable]) -> Self:
        if not names:
            raise InputError("unplaced takes one or more agents, as in: unplaced, Ada.")
        return cls(tuple(data.agents.number(name, "it", "agent") for name in names))

    def row(self, agents: Sequence[Any], objects: Sequence[Any]) -> list[Any]:
        return [self.name, *(agents[agent] for agent in self.agents)]

    @property
    def named_agents(self) -> tuple[int, ...]:
        return self.agents

    def allows(self, agent: Array, place: Array) -> Array:
        return np.isin(agent, self.agents, invert=True)

    def words(self, data: MarketData) -> str:
        return f"{voters_in_words(data, self.agents)} must stay without a place"

    def breach(self, matching: Matching) -> str | None:
        return barred_pairs_in_words(matching, ~self.allows(*matching.numbered()))


def places_to_fill(data: MarketData) -> Array:
    """For each agent, how many places it must have where all are to be placed."""
    places = np.diff(data.first_place)
    places[[agent for rule in data.rules_of(Unplaced) for agent in rule.agents]] = 0
    return places
