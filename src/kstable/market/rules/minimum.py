"""An object holds nobody, or at least so many."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.build import seat_count
from kstable.market.constraints import WITH_SEATS, Rule
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.matching import Matching


@dataclass(frozen=True)
class Minimum(Rule):
    name: ClassVar[str] = "minimum"
    takes_several_places: ClassVar[bool] = True
    models: ClassVar[tuple[str, ...]] = WITH_SEATS

    place: int
    least: int

    def words(self, data: MarketData) -> str:
        return f"{quoted(data.objects[self.place])} has a minimum of {self.least:,}"

    def breach(self, matching: Matching) -> str | None:
        load = int(matching.load[self.place])
        return f"it holds {load:,}" if 0 < load < self.least else None


def minimums_of(data: MarketData, given: Any) -> list[Minimum]:
    """From a minimum for each named object, or from one for all, which is cut to each capacity."""
    if data.model not in WITH_SEATS:
        raise InputError(f"A {data.model} market has no minimums; everyone has one partner.")
    if isinstance(given, Mapping):
        least = np.zeros(len(data.objects), np.int64)
        for name, count in given.items():
            place = data.objects.number(name, "A minimum", "object")
            least[place] = seat_count(count, f"The minimum of {quoted(name)}")
    else:
        least = np.minimum(seat_count(given, "The minimum"), data.seats.capacity)
    return [Minimum(place, int(least[place])) for place in np.flatnonzero(least).tolist()]


def minimum_sizes(data: MarketData, rules: Iterable[Minimum]) -> Array:
    least = np.zeros(len(data.objects), np.int64)
    for rule in rules:
        least[rule.place] = rule.least
    return least


def closed_objects(matching: Matching) -> list[int]:
    """Those with a minimum that stay empty."""
    return [rule.place for rule in matching.data.rules_of(Minimum) if not matching.load[rule.place]]
