"""Every agent gets a seat, and as few as possible one that is not an acceptable pair."""

from typing import ClassVar

import numpy as np

from kstable.market.constraints import WITH_SEATS
from kstable.market.data import MarketData
from kstable.market.errors import counted
from kstable.market.matching import Matching
from kstable.market.rules.rule import Wish
from kstable.market.rules.unplaced import places_to_fill


class PlaceAll(Wish):
    name: ClassVar[str] = "place_all"
    models: ClassVar[tuple[str, ...]] = WITH_SEATS
    seeks_largest: ClassVar[bool] = True

    def words(self, data: MarketData) -> str:
        demand = "places must be filled" if data.has_several_places else "must be placed"
        return f"all {places_to_fill(data).sum():,} {demand}, in {counted(int(data.seats.capacity.sum()), 'seat')}"

    def breach(self, matching: Matching) -> str | None:
        is_owed = places_to_fill(matching.data) > 0
        unplaced = int(np.count_nonzero(is_owed[matching.data.agent_of(np.flatnonzero(matching.partner < 0))]))
        state = "empty" if matching.data.has_several_places else "unplaced"
        return f"{counted(unplaced, 'is', 'are')} {state}" if unplaced else None
