"""The families of rules and wishes."""

from abc import abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.constraints import WITH_SEATS, AboutPair, Rule
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted, some
from kstable.market.matching import Matching

_NAMED = 6


class RowRule(Rule):
    """A rule that a row states: its name, some `leading_cells`, and then the names that it speaks of."""

    leading_cells: ClassVar[int] = 0
    takes_values: ClassVar[bool] = False  # Its cells are mappings, which no sheet of rules can hold.

    @classmethod
    @abstractmethod
    def of_row(cls, data: MarketData, names: Sequence[Hashable]) -> Self: ...

    @abstractmethod
    def row(self, agents: Sequence[Any], objects: Sequence[Any]) -> list[Any]: ...


class PairRule(AboutPair, RowRule):
    @property
    def named_agents(self) -> tuple[int, ...]:
        return (self.agent,)

    @classmethod
    def of_row(cls, data: MarketData, names: Sequence[Hashable]) -> Self:
        if len(names) != 2:
            raise InputError(f"{cls.name} takes an agent and a partner, as in: {cls.name}, Ada, Bees.")
        first, second = names
        if data.model == "marriage" and first not in data.agents.index and second in data.agents.index:
            first, second = second, first
        agent, place = data.agents.number(first, "it", "agent"), data.objects.number(second, "it", "partner")
        if data.model != "roommates":
            return cls(agent, place)
        if agent == place:
            raise InputError(f"it pairs {quoted(first)} with itself.")
        return cls(min(agent, place), max(agent, place))

    def row(self, agents: Sequence[Any], objects: Sequence[Any]) -> list[Any]:
        return [self.name, agents[self.agent], objects[self.place]]

    def is_made(self, matching: Matching) -> bool:
        return bool(matching.holds(np.array([self.agent]), np.array([self.place]))[0])


@dataclass(frozen=True)
class SetRule(RowRule):
    models: ClassVar[tuple[str, ...]] = WITH_SEATS
    holds_in_each_sitting: ClassVar[bool] = True

    agents: tuple[int, ...]

    @property
    def named_agents(self) -> tuple[int, ...]:
        return self.agents

    @classmethod
    def of_row(cls, data: MarketData, names: Sequence[Hashable]) -> Self:
        agents = tuple(data.agents.number(name, "it", "agent") for name in names)
        if len(agents) < 2 or len(set(agents)) < len(agents):
            raise InputError(f"{cls.name} takes two or more agents, each once, as in: {cls.name}, Ada, Ben.")
        return cls(agents)

    def row(self, agents: Sequence[Any], objects: Sequence[Any]) -> list[Any]:
        return [self.name, *(agents[agent] for agent in self.agents)]


class Wish(Rule):
    """`name` is its keyword. One that `seeks_largest` makes `solve` first make as many acceptable pairs as it can."""

    seeks_largest: ClassVar[bool] = False

    @property
    def is_asked(self) -> bool:
        """False where the search arrived at it, and nobody asked for it."""
        return True

    @classmethod
    def suits(cls, data: MarketData) -> bool:
        """Whether the market has what it speaks of."""
        return True

    @classmethod
    def asked(cls, value: Any, start: "Matching | None") -> Self:
        """From its keyword's value, which is neither None nor False."""
        return cls()

    def in_market(self, data: MarketData, beside: Sequence["Wish"]) -> Self:
        """With what it needs of the market, and of the other wishes."""
        return self

    @property
    def value(self) -> Any:
        return True


def voters_in_words(data: MarketData, voters: Sequence[int], last: str = "and") -> str:
    names = [data.voter_name(voter) for voter in voters[:_NAMED]]
    if len(voters) > _NAMED:
        names.append(f"{len(voters) - _NAMED:,} more")
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def barred_pairs_in_words(matching: Matching, is_barred: Array) -> str | None:
    """Of the matching's pairs, those that are marked."""
    (agent, place), data, barred = matching.numbered(), matching.data, np.flatnonzero(is_barred)
    if not len(barred):
        return None
    more = f", and {len(barred) - 1:,} more are like that" * (len(barred) > 1)
    return f"{data.voter_name(agent[barred[0]])} has {quoted(data.objects[place[barred[0]]])}{more}"


def lot_in_words(matching: Matching, agent: int) -> str:
    data = matching.data
    if data.has_several_places:
        own = matching.get(data.agents[agent])
        return f"{data.voter_name(agent)} {f'has {some(own)}' if own else 'is unplaced'}"
    partner = int(matching.partner[agent])
    if partner < 0:
        return f"{data.voter_name(agent)} is unplaced"
    is_timed = matching.sitting is not None
    name = data.sitting_name(matching.seat[agent]) if is_timed else data.objects[partner - data.object_offset]
    return f"{data.voter_name(agent)} has {quoted(name)}"
