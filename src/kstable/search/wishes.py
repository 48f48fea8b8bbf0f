"""The wishes of a search: those that were asked for, and those that follow from the market."""

from collections.abc import Mapping
from typing import Any

from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.matching import Matching
from kstable.market.previous import former_sittings
from kstable.market.rules.changes import Changes
from kstable.market.rules.contradictions import refuse_contradictions
from kstable.market.rules.friends import FriendsMet
from kstable.market.rules.kept_times import KeptTimes
from kstable.market.rules.rule import Wish
from kstable.market.rules.table import binding_wishes


def search_wishes(data: MarketData, keywords: Mapping[str, Any], start: Matching | None) -> tuple[Wish, ...]:
    if data.turns is not None and data.has_several_places:
        raise InputError(
            "With several places each, the search cannot follow a priority. Leave the priority out, or let people "
            "pick in its order, with solve and the `method` draft or serial-dictatorship."
        )
    refuse_contradictions(data)
    wishes = binding_wishes(data, keywords, start)
    if FriendsMet.suits(data) and not any(isinstance(wish, FriendsMet) for wish in wishes):
        wishes += (FriendsMet(),)
    if start is not None and Changes(start) in wishes and data.repeats_objects:
        former = former_sittings(start)
        wishes += (KeptTimes(data, former),) * bool(former.size)
    return wishes
