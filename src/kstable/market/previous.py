"""A matching from before the market changed."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, indices
from kstable.graph.greedy import fill_seats
from kstable.market.data import MarketData
from kstable.market.errors import InputError, counted, some
from kstable.market.matching import Matching, MatchingLike, given_rows, refuse_twice
from kstable.market.timetable import labels_in, name_key

_SOME_LEAVERS, _MOST_LEAVERS = 10, 0.5  # With more than this number and this share, it is some other market's.

FormerTimes = dict[tuple[int, int], str]
"""The name of each pair's sitting, by the numbers of its agent and object."""


class Move(NamedTuple):
    """`was` or `to` is None for having no place."""

    agent: Hashable
    was: Hashable
    to: Hashable | None


class NewTime(NamedTuple):
    """An agent keeps an object, but in a sitting at other times."""

    agent: Hashable
    object: Hashable
    was: tuple[str, ...]
    to: tuple[str, ...]


class Published(NamedTuple):
    """The pairs of a start, whether or not the seats hold them all. `gone` names the objects that the market lost."""

    agent: Array
    place: Array
    gone: tuple[tuple[int, Hashable], ...] = ()

    @property
    def size(self) -> int:
        return len(self.agent) + len(self.gone)

    def holds(self, agent: Array, place: Array) -> Array:
        """Its own pairs stand in order."""
        own, wanted = (np.asarray(one, np.int64) << 32 | other for one, other in (self[:2], (agent, place)))
        return np.asarray(np.append(own, -1)[np.searchsorted(own, wanted)] == wanted)


class PreviousMatching(Matching):
    """As a matching, it is what the seats and places still hold."""

    def __init__(self, data: MarketData, was: Published, notes: Iterable[str] = ()) -> None:
        turn = np.arange(len(was.agent)) - np.searchsorted(was.agent, was.agent)
        fits = turn < np.diff(data.first_place)[was.agent]
        voter = data.first_place[was.agent] + turn
        super().__init__(data, fill_seats(data.voters, voter[fits], was.place[fits], data.seats), notes)
        self.was, self.times = was, FormerTimes()
        self.left: Sequence[Hashable] = ()  # Those of the start who are not in the market.

    def within(self, data: MarketData) -> "PreviousMatching":
        """For the same agents and objects, under other seats or rules."""
        start = PreviousMatching(data, self.was, self.notes)
        start.times, start.left = self.times, self.left
        return start


def published(start: Matching) -> Published:
    return start.was if isinstance(start, PreviousMatching) else in_order(*start.numbered())


def in_order(agent: Array, place: Array, gone: Iterable[tuple[int, Hashable]] = ()) -> Published:
    keys = np.unique(agent.astype(np.int64) << 32 | place)
    return Published(keys >> 32, keys & 0xFFFFFFFF, tuple(gone))


def moves(start: Matching, matching: Matching) -> list[Move]:
    """One for each pair of `start` that is not kept."""
    data, was, (agent, place) = matching.data, published(start), matching.numbered()
    gained: defaultdict[int, list[Hashable]] = defaultdict(list)
    for pair in np.flatnonzero(~was.holds(agent, place)).tolist():
        gained[int(agent[pair])].append(data.objects[place[pair]])
    lost = np.flatnonzero(~matching.holds(was.agent, was.place))
    names = [*zip(was.agent[lost].tolist(), data.objects.at(was.place[lost].tolist()), strict=True), *was.gone]
    names.sort(key=lambda pair: pair[0])
    return [Move(data.agents[one], name, gained[one].pop(0) if gained[one] else None) for one, name in names]


def former_times(start: Matching) -> FormerTimes:
    if isinstance(start, PreviousMatching):
        return start.times
    if (times := start.data.times) is None or start.sitting is None:
        return {}
    rows = zip(*(column.tolist() for column in (*start.numbered(), start.seat[start.placed_voters])), strict=True)
    return {(agent, place): times.names[sitting] for agent, place, sitting in rows}


def former_sittings(start: Matching) -> Published:
    """Each agent beside each sitting of the market that it was in."""
    times, former = start.data.times, former_times(start)
    agent = indices([agent for agent, _ in former])
    sitting = indices([-1 if times is None else times.find(place, name) for (_, place), name in former.items()])
    return in_order(agent[sitting >= 0], sitting[sitting >= 0])


def new_times(start: Matching, matching: Matching) -> list[NewTime]:
    data, former = matching.data, former_times(start)
    return [
        NewTime(data.agents[agent], data.objects[place], labels_in(was), labels_in(now))
        for (agent, place), now in (former_times(matching) if former else {}).items()
        if name_key(was := former.get((agent, place), now)) != name_key(now)
    ]


def as_previous(data: MarketData, given: MatchingLike) -> Matching:
    if isinstance(given, Matching) and given.data is data:
        return given
    rows = list(given_rows(data, given))
    agents, places = [row[0] for row in rows], [row[1] for row in rows]
    agent = indices([data.agents.find(name) for name in agents])
    place = indices([-1 if name is None else data.objects.find(name) for name in places])
    start = previous_matching(data, agent, place, agents, places)
    if isinstance(given, Matching):  # Its own market knows its times, whatever has become of the sittings.
        start.times = {
            (data.agents.find(given.data.agents[one]), data.objects.find(given.data.objects[other])): times
            for (one, other), times in former_times(given).items()
        }
    elif data.times is not None:
        for one, other, row in zip(agent.tolist(), place.tolist(), rows, strict=True):
            if len(row) == 3 and isinstance(row[2], str):
                start.times[one, other] = row[2]
            elif other >= 0 and len(row) == 3 and row[2] in range(len(data.times.sittings[other])):
                start.times[one, other] = data.times.names_of(other)[row[2]]
    start.times = {pair: name for pair, name in start.times.items() if min(pair) >= 0}
    return start


def previous_matching(
    data: MarketData, agent: Array, place: Array, agents: Sequence[Hashable], places: Sequence[Hashable | None]
) -> PreviousMatching:
    """From rows by number and by name. A number below 0 is unknown, and a place named None is no place."""
    if not data.has_several_places:
        refuse_twice(data, agent[agent >= 0])
    lost = [row for row in np.flatnonzero((agent >= 0) & (place < 0)).tolist() if places[row] is not None]
    is_known, everyone = (agent >= 0) & (place >= 0), len(set(agents))
    was = in_order(agent[is_known], place[is_known], ((int(agent[row]), places[row]) for row in lost))
    left = list(dict.fromkeys(agents[row] for row in np.flatnonzero(agent < 0).tolist()))
    if len(left) > max(_SOME_LEAVERS, _MOST_LEAVERS * everyone):
        raise InputError(
            f"{len(left):,} of the {everyone:,} agents of the start are not in the market, such as {some(left, 3)}. "
            "Check that both files call people by the same names."
        )
    load, notes = np.bincount(was.place, minlength=len(data.objects)), []
    if left:
        notes.append(f"{counted(len(left), 'agent')} of the start left the market, and will not count: {some(left)}.")
    if was.gone:
        names = some(list(dict.fromkeys(name for _, name in was.gone)))
        movers = counted(len({agent for agent, _ in was.gone}), "agent")
        notes.append(f"The market has no {names} any more, so {movers} must move.")
    if over := np.flatnonzero(load > data.seats.capacity).tolist():
        notes.append(f"The start has more agents than seats in {some(data.objects.at(over))}, so some must move.")
    start = PreviousMatching(data, was, notes)
    start.left = left
    return start
