"""What an allocation was made for, in brief: enough to say who is new, gone or changed in a later export."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import some
from kstable.market.lists import Lists
from kstable.market.names import Names

_NAMED = 12
_WITHDRAWN = "Still take part, but have no choices any more (take anyone who has left off the class list too)"
_EXACT_IN_JSON = 1 << 53


def list_checksums(lists: Lists, objects: Names) -> Array:
    terms = objects.checksums[lists.item] * (2 * lists.rank.astype(np.uint64) + 1)
    sums = np.append(np.uint64(0), np.cumsum(terms, dtype=np.uint64))
    return np.diff(sums[lists.start]) % np.uint64(_EXACT_IN_JSON)


class Basis(NamedTuple):
    """A checksum of each agent's list, and each object's seats. Saved projects hold both."""

    lists: dict[str, int]
    seats: dict[str, int]

    @classmethod
    def of(cls, data: MarketData) -> Self:
        seats = (
            {}
            if data.model == "roommates"
            else dict(zip(data.objects.texts, data.seats.capacity.tolist(), strict=True))
        )
        return cls(
            dict(zip(data.agents.texts, list_checksums(data.preferences, data.objects).tolist(), strict=True)), seats
        )

    def news(self, now: "Basis", called: Mapping[str, str]) -> list[str]:
        """`called` has what a reader would know an agent by."""

        def line(title: str, names: list[str]) -> list[str]:
            return [f"{title}: {some([called.get(name, name) for name in names], _NAMED)}."] * bool(names)

        said, kept = [], [name for name in now.lists if name in self.lists]
        answered = [name for name in kept if now.lists[name] and not self.lists[name]]
        withdrawn = [name for name in kept if self.lists[name] and not now.lists[name]]
        for title, names in (("Have answered now", answered), (_WITHDRAWN, withdrawn)):
            said += line(title, names)
        for old, new, titles in (
            (
                self.lists | {name: now.lists[name] for name in (*answered, *withdrawn)},
                now.lists,
                ("New", "Gone", "Changed their choices"),
            ),
            (self.seats, now.seats, ("New to choose from", "No longer offered", "Seats changed")),
        ):
            kinds = (
                [name for name in new if name not in old],
                [name for name in old if name not in new],
                [name for name, value in new.items() if old.get(name, value) != value],
            )
            for title, names in zip(titles, kinds, strict=True):
                said += line(title, names)
        return said
