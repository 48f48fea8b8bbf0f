"""Seats, minimums, limits and lists that were corrected on the page. The user's files stay as they were."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kstable.formats.cells.spelling import AMBIGUOUS, Known
from kstable.graph.arrays import indices, offsets
from kstable.market.build import seat_count
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted, some
from kstable.market.lists import Lists
from kstable.market.names import Names
from kstable.market.places import with_sittings
from kstable.market.rules.minimum import Minimum, minimum_sizes, named_minimums
from kstable.market.rules.table import with_rules
from kstable.web.fingerprint import list_checksums

LIST = "list"


class Correction(NamedTuple):
    """`value` holds numbers, with a number of seats for each sitting; or a list's ties, each as its names.

    `replaces` is the checksum of the list in the file. A later answer is not overridden. `sittings` names the
    sitting of each number of seats.
    """

    kind: str
    name: str
    value: tuple[Any, ...]
    replaces: int | None = None
    sittings: tuple[str, ...] = ()

    @classmethod
    def of(cls, kind: Any, name: Any, value: Any, replaces: Any = None, sittings: Any = ()) -> "Correction":
        if not (isinstance(kind, str) and kind in _KINDS and isinstance(name, str) and isinstance(value, list)):
            raise InputError("A correction is its kind, a name and the new value.")
        if kind != LIST:
            counts = tuple(seat_count(count, f"The {kind} of {quoted(name)}") for count in value or [None])
            if sittings and len(sittings) != len(counts):
                raise InputError("A correction has a number of seats for each sitting that it names.")
            return cls(kind, name, counts, None, tuple(map(str, sittings)))
        if not all(isinstance(tie, list) and tie and all(isinstance(one, str) for one in tie) for tie in value):
            raise InputError("A list holds names.")
        return cls(kind, name, tuple(map(tuple, value)), replaces if type(replaces) is int else None)

    def words(self, data: MarketData | None) -> str:
        if self.kind == LIST:
            return f"{called(data, self.name)} lists {' > '.join(map(' = '.join, self.value)) or 'nothing'}"
        amount = " + ".join(map(str, self.value))
        return (
            f"{self.name} has {amount} seats" if self.kind == "seats" else f"{self.name} has a {self.kind} of {amount}"
        )

    def made_for(self, as_read: MarketData) -> "Correction":
        if self.kind != LIST:
            return self.with_named_sittings(as_read)
        name = own_name(as_read, self.name, "agents")
        return self._replace(name=name, replaces=_checksum(as_read, name))

    def with_named_sittings(self, data: MarketData) -> "Correction":
        """Its seats are those of this market's sittings, in their order."""
        place = int(Known(data.objects.texts).find([self.name])[0])
        if (
            self.kind != "seats"
            or data.times is None
            or place < 0
            or len(data.times.sittings[place]) != len(self.value)
        ):
            return self
        return self._replace(sittings=tuple(data.times.names_of(place)))

    def applied(self, data: MarketData, as_read: MarketData) -> MarketData:
        if self.replaces is not None and self.replaces != _checksum(as_read, self.name):
            raise InputError("Their answer in the file has changed since, and that counts.")
        if data.both_ends_vote and self.kind != LIST:
            raise InputError(f"A {data.model} market has no seats; everyone has one partner.")
        if self.sittings:
            return _with_sitting_seats(data, self.name, dict(zip(self.sittings, self.value, strict=True)))
        return _KINDS[self.kind](data, self.name, self.value)


def _checksum(data: MarketData, name: str) -> int:
    own = data.preferences.rows(np.array([number_of(data.agents, name, "people")]))
    return int(list_checksums(own, data.objects)[0])


def number_of(names: Names, name: str, what: str) -> int:
    """In any spelling."""
    if (found := names.find(name)) >= 0:
        return found
    return int(Known(names.texts).require([name], lambda _: "The name", f"among the {what}").numbers[0])


def called(data: MarketData | None, name: str) -> str:
    """An agent as a reader knows it. Any other name stays as it is."""
    return name if data is None or (agent := data.agents.find(name)) < 0 else data.called[agent]


def own_name(data: MarketData, name: str, *sides: str) -> str:
    """The market's own name for one that is typed in any spelling, by another column, or as the page shows it."""
    for side in sides:
        texts, captions = getattr(data, side).texts, data.captions(side)
        for names in (texts, captions, data.called if side == "agents" else ()):
            if (found := int(Known(names).find([name])[0])) >= 0 and name.strip():
                return str(texts[found])
            if found == AMBIGUOUS and name.strip():
                sharing = [own for own, caption in zip(texts, names, strict=True) if Known([caption]).share([name])]
                raise InputError(f"{quoted(name)} is the name of {some(sharing)}. Give one of those.")
    return name


def amounts(data: MarketData, name: str) -> dict[str, Any]:
    """What can be corrected of an object or a group: for each kind, each number with its title."""
    if data.objects.find(name) < 0 <= (group := data.groups.find(name)):
        return {"name": name, "amounts": {"limit": [["Limit", int(data.seats.limit[group])]]}}
    place = number_of(data.objects, name, "places")
    seats = [["Seats", int(data.seats.capacity[place])]]
    if data.times is not None:
        own = range(data.times.first[place], data.times.first[place + 1])
        seats = [[f"Seats at {data.times.names[one] or 'no fixed time'}", int(data.times.seats[one])] for one in own]
    least = int(minimum_sizes(data, data.rules_of(Minimum))[place])
    return {"name": data.objects.texts[place], "amounts": {"seats": seats, "minimum": [["Fewest, if it runs", least]]}}


def choices_of(data: MarketData, name: str) -> dict[str, Any]:
    """What can be corrected of an agent: each object on its list, with its rank."""
    agent = number_of(data.agents, own_name(data, name, "agents"), "people")
    own = data.preferences.rows(np.array([agent]))
    return {
        "name": data.called[agent],
        "list": list(zip(map(data.objects.texts.__getitem__, own.item.tolist()), own.rank.tolist(), strict=True)),
    }


def _with_seats(data: MarketData, name: str, counts: Sequence[int]) -> MarketData:
    place, capacity = number_of(data.objects, name, "places"), data.seats.capacity.copy()
    if len(counts) != 1 or data.times is not None:
        raise InputError(f"{quoted(name)} needs a number of seats for each time that it runs.")
    capacity[place] = counts[0]
    return with_rules(replace(data, seats=data.seats._replace(capacity=capacity)), None, ())


def _with_sitting_seats(data: MarketData, name: str, counts: Mapping[str, int]) -> MarketData:
    """A sitting that has come since keeps the seats of its row."""
    place, times = number_of(data.objects, name, "places"), data.times
    seats = {} if times is None else {times.find(place, sitting): count for sitting, count in counts.items()}
    if times is None or not seats.keys() - {-1}:
        raise InputError(f"{quoted(name)} does not run at those times any more.")
    every, own = list(times.sittings), range(times.first[place], times.first[place + 1])
    every[place] = tuple(times.every[one]._replace(seats=seats.get(one, times.every[one].seats)) for one in own)
    return with_rules(with_sittings(data, dict(zip(data.objects.values, every, strict=True))), None, ())


def _with_minimum(data: MarketData, name: str, counts: Sequence[int]) -> MarketData:
    least = named_minimums(data, data.objects.values)
    return with_rules(data, least | {data.objects[number_of(data.objects, name, "places")]: counts[0]})


def _with_limit(data: MarketData, name: str, counts: Sequence[int]) -> MarketData:
    limit = data.seats.limit.copy()
    limit[number_of(data.groups, name, "groups")] = counts[0]
    return with_rules(replace(data, seats=data.seats._replace(limit=limit)), None, ())


def _with_list(data: MarketData, name: str, ties: Sequence[Sequence[str]]) -> MarketData:
    agent, lists = number_of(data.agents, name, "people"), data.preferences
    item = [number_of(data.objects, one, "possible choices") for tie in ties for one in tie]
    rank, lengths = [rank for rank, tie in enumerate(ties) for _ in tie], lists.lengths.copy()
    if len(set(item)) < len(item):
        raise InputError("A choice stands in that list twice.")
    (low, high), lengths[agent] = lists.start[agent : agent + 2], len(item)
    spliced = (
        np.concatenate([old[:low], indices(new), old[high:]]) for old, new in ((lists.item, item), (lists.rank, rank))
    )
    return replace(data, preferences=Lists(offsets(lengths), *spliced))


_KINDS: dict[str, Callable[[MarketData, str, Any], MarketData]] = {
    "seats": _with_seats,
    "minimum": _with_minimum,
    "limit": _with_limit,
    LIST: _with_list,
}
