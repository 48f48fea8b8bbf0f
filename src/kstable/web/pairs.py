"""An allocation by names, so that it outlives a change of the market."""

from collections import defaultdict

import numpy as np

from kstable.graph.arrays import Array, indices
from kstable.graph.flow import Seats
from kstable.graph.greedy import fill_seats
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.matching import Matching, matching_of_pairs, named_pairs
from kstable.market.previous import PreviousMatching, Published

Pair = tuple[str, str, str | None]
"""An agent, an object, and with times the name of its sitting."""
Pairs = frozenset[Pair]


def matching_in(data: MarketData, pairs: Pairs) -> Matching:
    """As much of an allocation as this market holds."""
    rows = ((data.agents.find(one), data.objects.find(other), name or "") for one, other, name in pairs)
    known = sorted(row for row in rows if min(row[:2]) >= 0)
    agent, place = (indices([row[end] for row in known]) for end in (0, 1))
    if data.times is None or any(pair[2] is None for pair in pairs):
        return _as_far_as_seats_hold(data, agent, place)
    sitting = indices([data.times.find(place, name) for _, place, name in known])
    has_seat = fill_seats(len(agent), *_still_running(sitting), Seats.ungrouped(data.times.seats)) >= 0
    agent, place, sitting = agent[has_seat], place[has_seat], sitting[has_seat]
    is_held = _as_far_as_seats_hold(data, agent, place).holds(agent, place)
    return matching_of_pairs(data, agent[is_held], place[is_held], (sitting - data.times.first[place])[is_held])


def _still_running(sitting: Array) -> tuple[Array, Array]:
    return indices(np.flatnonzero(sitting >= 0)), sitting[sitting >= 0]


def _as_far_as_seats_hold(data: MarketData, agent: Array, place: Array) -> Matching:
    try:
        return matching_of_pairs(data, agent, place)
    except InputError:
        return Matching(
            data,
            data.nobody_placed() if data.both_ends_vote else PreviousMatching(data, Published(agent, place)).partner,
        )


def pairs_of(matching: Matching) -> Pairs:
    if isinstance(matching, PreviousMatching):
        return _as_published(matching)
    times, pairs = matching.data.times, named_pairs(matching)
    if times is None or matching.sitting is None:
        return frozenset((agent, place, None) for agent, place in pairs)
    sittings = matching.seat[matching.placed_voters].tolist()
    return frozenset((agent, place, times.names[own]) for (agent, place), own in zip(pairs, sittings, strict=True))


def in_order(pairs: Pairs) -> list[Pair]:
    return sorted(pairs, key=lambda pair: pair[:2])


def _as_published(start: PreviousMatching) -> Pairs:
    """Also the pairs that the seats no longer hold."""
    agents, objects, was = start.data.agents.texts, start.data.objects.texts, start.was
    held = zip(was.agent.tolist(), was.place.tolist(), strict=True)
    return frozenset(
        [
            *((agents[agent], objects[place], start.times.get((agent, place))) for agent, place in held),
            *((agents[agent], str(name), None) for agent, name in was.gone),
        ]
    )


def as_rows(pairs: Pairs) -> list[tuple[str | None, ...]]:
    """As a start takes them: with times only if every pair has them."""
    width = 2 + all(times is not None for *_, times in pairs)
    return [pair[:width] for pair in in_order(pairs)]


def differences(data: MarketData, before: Pairs, now: Pairs) -> list[str]:
    """A line for each who still takes part, and whose place or time differs."""
    lost, gained = defaultdict[int, list[str]](list), defaultdict[int, list[str]](list)
    if any(times is None for *_, times in before ^ now):  # Then one of them says nothing of times.
        before, now = (frozenset((agent, place, None) for agent, place, _ in pairs) for pairs in (before, now))
    for pairs, by_agent in ((before - now, lost), (now - before, gained)):
        for agent, place, times in in_order(pairs):
            by_agent[data.agents.find(agent)].append(f"{place} ({times})" if times else place)

    def named(places: list[str]) -> str:
        return " and ".join(places) or "no place"

    return [
        f"{data.called[agent]}: from {named(lost[agent])} to {named(gained[agent])}"
        for agent in sorted({*lost, *gained} - {-1})
    ]
