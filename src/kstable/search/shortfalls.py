"""When nothing keeps the rules: all who fall short by themselves, by how much, and what would mend it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kstable.criteria.places import best_improvement_of_places
from kstable.market.constraints import Rule
from kstable.market.data import MarketData
from kstable.market.errors import counted, quoted, some
from kstable.market.matching import Matching
from kstable.market.rules.group_minimum import GroupMinimum
from kstable.market.rules.minimum import Minimum, sitting_minimums
from kstable.market.rules.must_run import MustRun
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.unplaced import places_to_fill
from kstable.market.rules.worst_rank import WorstRank

_NAMED, _MOST_FLOWS = 10, 200


def shortfalls(data: MarketData, wishes: Sequence[Rule]) -> list[str]:
    if data.both_ends_vote:
        return []
    places_all, is_ranked = PlaceAll() in wishes, any(isinstance(wish, WorstRank) for wish in wishes)
    said = list(_of_places(data, is_ranked)) if places_all else []
    if not places_all or is_ranked:
        said += [*_of_groups(data), *(_of_objects(data) if MustRun() in wishes else ())]
    return said


def _most_on_lists(data: MarketData, objects: np.ndarray) -> int:
    """The most that these objects can hold together, by the lists and seats alone."""
    only = replace(data, seats=data.seats._replace(capacity=np.where(objects, data.seats.capacity, data.pinned_load)))
    return best_improvement_of_places(Matching(only, only.pinned)).improvers + int(data.pinned_load[objects].sum())


def _of_places(data: MarketData, is_ranked: bool) -> Iterator[str]:
    if (lacking := int(places_to_fill(data).sum()) - data.seats.total) > 0:
        yield f"It takes at least {counted(lacking, 'more seat')}."
    pins = np.bincount(data.agent_of(np.flatnonzero(data.pinned >= 0)), minlength=len(data.agents))
    short = np.flatnonzero(data.csr.lists.lengths + pins < places_to_fill(data))
    for how, who in (
        ("nothing", short[data.stated.lengths[short] == 0]),
        ("too little", short[data.stated.lengths[short] > 0]),
    ):
        if is_ranked and len(who):
            names = some([data.called[agent] for agent in who.tolist()], _NAMED)
            yield f"{names} listed {how} that is open to them. Ask them for more choices, or pin them."


def _of_groups(data: MarketData) -> Iterator[str]:
    rules = data.rules_of(GroupMinimum)
    most = {rule: _most_on_lists(data, data.seats.group == rule.group) for rule in rules[:_MOST_FLOWS]}
    if short := [
        f"{quoted(rule.group_name)} {own:,} of {rule.least:,}" for rule, own in most.items() if own < rule.least
    ]:
        yield f"By the lists and seats, these groups can reach only: {', '.join(short)}. Lower their minimums to that."
    elif rules:
        total = _most_on_lists(data, np.isin(data.seats.group, [rule.group for rule in rules]))
        if total < (asked := sum(rule.least for rule in rules)):
            yield f"The groups' minimums add up to {asked:,}, and at most {total:,} can be reached."


def _of_objects(data: MarketData) -> Iterator[str]:
    least = sitting_minimums(data, data.rules_of(Minimum)) * (True if data.times is None else data.times.is_offered)
    need = np.add.reduceat(least, data.first_sitting[:-1]) if len(least) else least
    takers = np.bincount(data.csr.lists.item, minlength=len(need)) + data.pinned_load
    short = np.flatnonzero(takers < need).tolist()
    if named := [
        f"{quoted(data.objects[place])} {takers[place]:,} of {need[place]:,}" for place in short[:_MOST_FLOWS]
    ]:
        yield f"Too few listed these for their minimums: {', '.join(named)}. Lower those, or add `place_all`."
    elif need.sum() > data.voters:
        yield f"The minimums add up to {need.sum():,}, which is {need.sum() - data.voters:,} too many."
