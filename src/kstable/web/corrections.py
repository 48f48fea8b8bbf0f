"""Seats, minimums, limits and lists that were corrected on the page. The user's files stay as they were."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kstable.formats.cells.spelling import Known
from kstable.graph.arrays import indices, offsets
from kstable.market.build import seat_count
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.lists import Lists
from kstable.market.names import Names
from kstable.market.places import with_sittings
from kstable.market.rules.minimum import Minimum
from kstable.market.rules.table import with_rules


class Correction(NamedTuple):
    """`value` holds numbers, with a number of seats for each sitting; or a list's ties, each as its names."""

    kind: str
    name: str
    value: tuple[Any, ...]

    @classmethod
    def of(cls, kind: Any, name: Any, value: Any) -> "Correction":
        if not (isinstance(kind, str) and kind in _KINDS and isinstance(name, str) and isinstance(value, list)):
            raise InputError("A correction is its kind, a name and the new value.")
        if kind != "list":
            return cls(
                kind, name, tuple(seat_count(count, f"The {kind} of {quoted(name)}") for count in value or [None])
            )
        if not all(isinstance(tie, list) and tie and all(isinstance(one, str) for one in tie) for tie in value):
            raise InputError("A list holds names.")
        return cls(kind, name, tuple(map(tuple, value)))

    @property
    def words(self) -> str:
        if self.kind == "list":
            return f"{self.name} lists {' > '.join(map(' = '.join, self.value)) or 'nothing'}"
        amount = " + ".join(map(str, self.value))
        return (
            f"{self.name} has {amount} seats" if self.kind == "seats" else f"{self.name} has a {self.kind} of {amount}"
        )

    def applied(self, data: MarketData) -> MarketData:
        if data.both_ends_vote and self.kind != "list":
            raise InputError(f"A {data.model} market has no seats; everyone has one partner.")
        return _KINDS[self.kind](data, self.name, self.value)


def number_of(names: Names, name: str, what: str) -> int:
    """In any spelling."""
    if (found := names.find(name)) >= 0:
        return found
    return int(Known(names.texts).require([name], lambda _: "The name", f"among the {what}").numbers[0])


def _with_seats(data: MarketData, name: str, counts: Sequence[int]) -> MarketData:
    place, capacity = number_of(data.objects, name, "places"), data.seats.capacity.copy()
    if len(counts) != (1 if data.times is None else len(data.times.sittings[place])):
        raise InputError(f"{quoted(name)} needs a number of seats for each time that it runs.")
    if data.times is None:
        capacity[place] = counts[0]
        return with_rules(replace(data, seats=data.seats._replace(capacity=capacity)), None, ())
    every = list(data.times.sittings)
    every[place] = tuple(sitting._replace(seats=count) for sitting, count in zip(every[place], counts, strict=True))
    return with_rules(with_sittings(data, dict(zip(data.objects.values, every, strict=True))), None, ())


def _with_minimum(data: MarketData, name: str, counts: Sequence[int]) -> MarketData:
    least = {data.objects[rule.place]: rule.least for rule in data.rules_of(Minimum)}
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
    "list": _with_list,
}
