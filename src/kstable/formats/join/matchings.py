"""From a matching by name to one of the market."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from kstable.formats.cells.hints import is_unplaced
from kstable.formats.cells.packed import words_at
from kstable.formats.cells.spelling import AMBIGUOUS, UNKNOWN, Known
from kstable.formats.documents.json_matchings import json_pairs
from kstable.formats.join.labels import match_labels
from kstable.formats.layouts.rankings import Pairs
from kstable.formats.layouts.seats import times_in
from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted, some
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching, matching_of_pairs
from kstable.market.previous import previous_matching
from kstable.market.timetable import BETWEEN_TIMES, Timetable, name_key


def placed_only(pairs: Pairs, objects: Known) -> Pairs:
    """A word such as `unassigned` or `-` is no partner, unless a partner has that name."""
    unknown = np.flatnonzero(objects.find(pairs.partners) == UNKNOWN)[:1000].tolist()
    blanks = [position for position in unknown if is_unplaced(pairs.partners[position])]
    if not blanks:
        return pairs
    note = f"In the matching, {quoted(pairs.partners[blanks[0]])} was read as having no partner."
    kept = np.delete(np.arange(len(pairs.partners)), blanks)
    number = np.full(len(pairs.partners) + 1, -1)
    number[kept] = np.arange(len(kept))
    places = words_at(pairs.partners, kept)
    return replace(pairs, partners=places, partner=number[pairs.partner], notes=(*pairs.notes, note))


def matching_of(data: MarketData, pairs: Pairs, agents: Known, objects: Known, outdated: bool = False) -> Matching:
    if outdated and not data.both_ends_vote:
        return _earlier(data, placed_only(pairs, objects), agents, objects)
    agent, place, notes = _numbers(data, pairs, agents, objects)
    sitting = None if data.times is None or pairs.sittings is None else _sittings(data.times, pairs, place)
    try:
        found = matching_of_pairs(data, agent, place, sitting)
    except InputError as error:
        raise InputError(f"{pairs.source}: {error}") from None
    found.notes = notes
    return found


def _sittings(times: Timetable, pairs: Pairs, place: Array) -> Array | None:
    """Of several sittings at the same times, the first with a free seat."""
    assert pairs.sittings is not None
    free, found = [[sitting.seats for sitting in own] for own in times.sittings], np.zeros(len(place), np.int64)
    at_times = cache(partial(_at_times, times))
    for pair, (own, given) in enumerate(zip(place.tolist(), pairs.sittings, strict=True)):
        if own < 0 or isinstance(given, int):
            found[pair] = min(given, UNPLACED) if isinstance(given, int) else 0
            continue
        if not (fitting := at_times(own, given)):
            runs = some(["; ".join(sitting.times) for sitting in times.sittings[own]])
            name = quoted(pairs.partners[pairs.partner[pair]])
            raise InputError(f"{pairs.where(pair)}: {name} has no sitting at {quoted(given)}. It runs at {runs}.")
        found[pair] = next((sitting for sitting in fitting if free[own][sitting] > 0), fitting[0])
        free[own][found[pair]] -= 1
    return found


def _at_times(times: Timetable, place: int, cell: str | None) -> list[int]:
    """Those of an object's sittings that a cell may mean. It may give only some times, or none for an only sitting."""
    name = BETWEEN_TIMES.join(times_in(cell or ""))
    key, keys = name_key(name), [name_key(BETWEEN_TIMES.join(sitting.times)) for sitting in times.sittings[place]]
    named = [sitting - int(times.first[place])] if (sitting := times.find(place, name)) >= 0 else []
    partly = [n for n, other in enumerate(keys) if key <= other and (key or len(keys) == 1)]
    return [n for n, other in enumerate(keys) if key == other] or named or partly


def _earlier(data: MarketData, pairs: Pairs, agents: Known, objects: Known) -> Matching:
    (agent, respelled), (place, more) = agents.match(pairs.agents), objects.match(pairs.partners)
    for names, found in ((pairs.agents, agent), (pairs.partners, place)):
        for name in np.flatnonzero(found == AMBIGUOUS)[:1].tolist():
            raise InputError(f"{pairs.source}: {quoted(names[name])} fits more than one name. Spell it exactly.")
    named = words_at(pairs.agents, pairs.agent), np.array([*pairs.partners, None], object)[pairs.partner].tolist()
    agent, place = agent[pairs.agent], np.append(place, -1)[pairs.partner]
    try:
        start = previous_matching(data, agent, place, *named)
    except InputError as error:
        raise InputError(f"{pairs.source}: {error}") from None
    start.notes = (*pairs.notes, *respelled, *more, *start.notes)
    if data.times is not None and pairs.sittings is not None:
        for one, other, given in zip(agent.tolist(), place.tolist(), pairs.sittings, strict=True):
            if min(one, other) >= 0 and (times := _former_times(data.times, other, given)):
                start.times[one, other] = times
    return start


def _former_times(times: Timetable, place: int, given: str | int | None) -> str:
    """The name of a pair's sitting: as the market spells it, if it still runs."""
    names = times.names_of(place)
    if isinstance(given, int):
        return names[given] if 0 <= given < len(names) else ""
    fitting = _at_times(times, place, given)
    return names[fitting[0]] if fitting else BETWEEN_TIMES.join(times_in(given or ""))


def _numbers(data: MarketData, pairs: Pairs, agents: Known, objects: Known) -> tuple[Array, Array, tuple[str, ...]]:
    agent, place = agents.exact.find(pairs.agents), objects.exact.find(pairs.partners)
    if min(agent.min(initial=0), place.min(initial=0)) >= 0:
        return agent[pairs.agent], np.append(place, np.int32(-1))[pairs.partner], pairs.notes
    pairs = placed_only(pairs, objects)
    if data.model == "marriage" and (agents.find(pairs.agents) == UNKNOWN).any():
        pairs = _first_side_first(pairs, agents, objects)

    def where(column: Array) -> Callable[[int], str]:
        return lambda name: pairs.where(int(np.argmax(column == name))) if name in column else pairs.source

    tip = " If it is right, name it in --capacities, or set --capacities assigned." if data.model == "house" else ""
    agent, respelled = agents.require(pairs.agents, where(pairs.agent), "an agent in the market")
    place, more = objects.require(
        pairs.partners,
        where(pairs.partner),
        "a possible partner in the market",
        tip,
        match_labels(pairs.partners, objects),
    )
    return agent[pairs.agent], np.append(place, np.int32(-1))[pairs.partner], (*pairs.notes, *respelled, *more)


def _first_side_first(pairs: Pairs, agents: Known, objects: Known) -> Pairs:
    """A marriage matching may give a pair from either end, or from both."""
    flipped = ((agents.find(pairs.agents) == UNKNOWN) & (objects.find(pairs.agents) >= 0))[pairs.agent].tolist()
    agent_names, places = list(pairs.agents), [*pairs.partners, ""]
    named = [
        (agent_names[one], places[other])
        for one, other in zip(pairs.agent.tolist(), pairs.partner.tolist(), strict=True)
    ]
    upright = {pair for pair, flip in zip(named, flipped, strict=True) if not flip}
    rows = [row for row, pair in enumerate(named) if not flipped[row] or (pair[1] and pair[::-1] not in upright)]
    turned = json_pairs([named[row][:: -1 if flipped[row] else 1] for row in rows], "")
    return replace(turned, source=pairs.source, where=lambda row: pairs.where(rows[row]), notes=pairs.notes)
