"""An agent would like to share an object, and its sitting, with one of those whom it names. That is only an aim."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np

from kstable.graph.arrays import Array, entries_of, indices, row_of_entry
from kstable.market.data import MarketData
from kstable.market.errors import InputError, counted, quoted
from kstable.market.matching import Matching
from kstable.market.rules.budget import AtLeast
from kstable.market.rules.rule import SetRule, voters_in_words


class Friends(SetRule):
    """The first of its agents names the others."""

    name: ClassVar[str] = "friends"
    is_aim: ClassVar[bool] = True

    def words(self, data: MarketData) -> str:
        named = voters_in_words(data, self.agents[1:], "or")
        return f"{data.voter_name(self.agents[0])} would like to be with {named}"

    def breach(self, matching: Matching) -> None:
        return None


@dataclass(frozen=True)
class FriendsMet(AtLeast):
    name: ClassVar[str] = "friends_met"

    least: int | None = None
    is_derived: bool = field(default=False, compare=False, repr=False)

    @property
    def is_asked(self) -> bool:
        return not self.is_derived

    @classmethod
    def suits(cls, data: MarketData) -> bool:
        return bool(data.rules_of(Friends))

    @classmethod
    def asked(cls, value: Any, start: Matching | None) -> Self:
        if isinstance(value, str) and value == "best":
            return cls()
        if not re.fullmatch(r"[0-9]{1,9}", str(value)):
            raise InputError(f"The number of wishes for a friend is {quoted(value)}; it must be a whole number.")
        return cls(int(value))

    @property
    def value(self) -> int | str:
        return "best" if self.least is None else self.least

    def spent(self, matching: Matching) -> int:
        return -len(with_a_friend(matching))

    def given_least(self, cheapest: Matching) -> Self:
        return type(self)(-self.spent(cheapest), is_derived=True)

    def nearest(self, cheapest: Matching) -> str:
        return f"the most that can be met is {-self.spent(cheapest):,}"

    def words(self, data: MarketData) -> str:
        return f"at least {counted(self.least or 0, 'wish', 'wishes')} for a friend must be met"

    def breach(self, matching: Matching) -> str | None:
        met = len(with_a_friend(matching))
        return f"it meets {met:,}" if met < (self.least or 0) else None


def friendships(rules: Sequence[Friends]) -> tuple[Array, Array]:
    """Each agent who asks, beside each friend that it names."""
    pairs = dict.fromkeys((rule.agents[0], friend) for rule in rules for friend in rule.agents[1:])
    return indices([agent for agent, _ in pairs]), indices([friend for _, friend in pairs])


def met_by(partner: Array, asker: Array, friend: Array) -> Array:
    return np.unique(asker[(partner[asker] >= 0) & (partner[asker] == partner[friend])])


def with_a_friend(matching: Matching) -> Array:
    """With several places, one shared sitting is enough."""
    data, seat, placed = matching.data, matching.seat, matching.placed_voters
    asker, friend = friendships(data.rules_of(Friends))
    start, voter = entries_of(data.first_place, asker)
    wish, held = row_of_entry(start), data.agent_of(placed).astype(np.int64) << 32 | seat[placed]
    return np.unique(asker[wish[np.isin(friend[wish].astype(np.int64) << 32 | seat[voter], held)]])


def without_a_friend(matching: Matching) -> Array:
    """Of those who asked."""
    return np.setdiff1d(friendships(matching.data.rules_of(Friends))[0], with_a_friend(matching))
