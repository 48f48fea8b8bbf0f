"""A market in brief: enough to say who is new, gone or changed in a later export, and what a claim was made for."""

import hashlib
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.formats.documents.json_files import json_bytes
from kstable.formats.documents.json_lists import encoded_lists
from kstable.formats.join.details import names_in
from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import some
from kstable.market.lists import Lists
from kstable.market.market import market_dictionary
from kstable.market.names import Names

_NAMED = 12
_WITHDRAWN = "Still take part, but have no choices any more (take anyone who has left off the class list too)"
_EXACT_IN_JSON = 1 << 53


def list_checksums(lists: Lists, objects: Names) -> Array:
    terms = objects.checksums[lists.item] * (2 * lists.rank.astype(np.uint64) + 1)
    sums = np.append(np.uint64(0), np.cumsum(terms, dtype=np.uint64))
    return np.diff(sums[lists.start]) % np.uint64(_EXACT_IN_JSON)


class Fingerprint(NamedTuple):
    """A checksum of each agent's list, each object's seats, and what else the files call each agent."""

    lists: dict[str, int]
    seats: dict[str, int]
    aliases: dict[str, tuple[str, ...]]
    called: Mapping[str, str] = {}  # What a reader knows an agent by, where that is more than its id.

    @classmethod
    def of(cls, data: MarketData) -> Self:
        seats = (
            {}
            if data.model == "roommates"
            else dict(zip(data.objects.texts, data.seats.capacity.tolist(), strict=True))
        )
        lists = dict(zip(data.agents.texts, list_checksums(data.preferences, data.objects).tolist(), strict=True))
        columns = [column.names for column in names_in(data)[0].aliases]
        aliases = dict(zip(data.agents.texts, zip(*columns, strict=True), strict=False))
        called = {name: own for name, own in zip(data.agents.texts, data.called, strict=True) if own != name}
        return cls(lists, seats, aliases, called)

    def renaming(self, now: "Fingerprint") -> dict[str, str]:
        """The new id of each agent, where another column has come to tell people apart."""
        gone = [name for name in self.lists if name not in now.lists]
        new = [name for name in now.lists if name not in self.lists]
        if not (gone and new):
            return {}
        columns = list(zip(*(now.aliases[name] for name in new), strict=True)) if now.aliases else []
        found = Known([""] * len(new), columns).find(gone)
        for column in zip(*(self.aliases[name] for name in gone), strict=True) if self.aliases else ():
            found = np.where((by_id := Known(new).find(column)) >= 0, by_id, found)
        is_alone = np.bincount(found[found >= 0], minlength=len(new)) == 1
        return {name: new[at] for name, at in zip(gone, found.tolist(), strict=True) if at >= 0 and is_alone[at]}

    def renamed(self, names: Mapping[str, str]) -> Self:
        return self._replace(lists={names.get(name, name): own for name, own in self.lists.items()}, aliases={})

    def news(self, now: "Fingerprint") -> list[str]:
        called = {**self.called, **now.called}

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
                sorted(old.keys() - new.keys()),
                [name for name, value in new.items() if old.get(name, value) != value],
            )
            for title, names in zip(titles, kinds, strict=True):
                said += line(title, names)
        return said


def market_digest(data: MarketData) -> str:
    """Of all that a market file would hold, its rules included."""
    return hashlib.sha256(json_bytes(market_dictionary(data, True, encoded_lists))).hexdigest()
