"""For some level, each object, person or group holds from that level to so many more.

One that is full with less is exempt, and so is an object that its minimum keeps closed.
"""

import re
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from kstable.graph.arrays import Array, totals
from kstable.market.choices import times_of
from kstable.market.constraints import WITH_SEATS
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.matching import Matching
from kstable.market.rules.minimum import Minimum, sitting_minimums
from kstable.market.rules.rule import Wish

OBJECTS, PEOPLE, GROUPS = KINDS = ("objects", "people", "groups")
_WORDS = {OBJECTS: "the sizes", PEOPLE: "people's numbers of places", GROUPS: "the groups' loads"}


class Units(NamedTuple):
    """The sittings, the agents or the groups. The objects outside all groups count as one with no room."""

    kind: str
    room: Array
    may_close: Array

    @classmethod
    def of(cls, data: MarketData, kind: str) -> Self:
        if kind == OBJECTS:
            return cls(kind, times_of(data).seats, sitting_minimums(data, data.rules_of(Minimum)) > 0)
        capacity, group, limit = data.seats
        in_groups = np.minimum(limit, totals(group, capacity, len(limit)))[:-1]
        room = np.diff(data.first_place) if kind == PEOPLE else in_groups
        return cls(kind, room, np.zeros(len(room), np.bool_))

    def loads(self, matching: Matching) -> Array:
        agent, place = matching.numbered()
        if self.kind == OBJECTS:
            return matching.sitting_load
        unit = agent if self.kind == PEOPLE else matching.data.seats.group[place]
        return np.bincount(unit, minlength=len(self.room))[: len(self.room)]

    def ends(self, matching: Matching) -> tuple[int, int]:
        """The least load that is not exempt, and the greatest of all."""
        load = self.loads(matching)
        most = int(load.max(initial=0))
        return int(load[(load < self.room) & ~(self.may_close & (load == 0))].min(initial=most)), most


@dataclass(frozen=True)
class Even(Wish):
    """Each kind has its spread. None asks for the least, which the search then finds."""

    name: ClassVar[str] = "even"
    models: ClassVar[tuple[str, ...]] = WITH_SEATS
    seeks_largest: ClassVar[bool] = True

    spreads: tuple[tuple[str, int | None], ...] = ()

    @classmethod
    def asked(cls, value: Any, start: Matching | None) -> Self:
        spreads = {}
        for text in value if isinstance(value, list | tuple) else [value]:
            if not (found := re.fullmatch(rf"({'|'.join(KINDS)})(?::([0-9]{{1,9}}))?", str(text).replace(" ", ""))):
                raise InputError(f"`even` is {quoted(text)}; it must be objects, people or groups, or as in objects:2.")
            spreads[found[1]] = None if found[2] is None else int(found[2])
        return cls(tuple(spreads.items()))

    def in_market(self, data: MarketData, beside: Any) -> Self:
        if GROUPS in dict(self.spreads) and not len(data.groups):
            raise InputError("`even` groups needs groups. Name each object's among the capacities, and add `groups`.")
        return self

    @property
    def value(self) -> list[str]:
        return [kind if spread is None else f"{kind}:{spread}" for kind, spread in self.spreads]

    @property
    def settled(self) -> dict[str, int]:
        return {kind: spread for kind, spread in self.spreads if spread is not None}

    def within(self, kind: str, spread: int) -> Self:
        return type(self)(tuple((dict(self.spreads) | {kind: spread}).items()))

    def words(self, data: MarketData) -> str:
        return " and ".join(
            f"{_WORDS[kind]} must be even" if spread is None else f"{_WORDS[kind]} may differ by at most {spread:,}"
            for kind, spread in self.spreads
        )

    def breach(self, matching: Matching) -> str | None:
        for kind, spread in self.settled.items():
            least, most = Units.of(matching.data, kind).ends(matching)
            if most - least > spread:
                return f"{_WORDS[kind]} run from {least:,} to {most:,}"
        return None
