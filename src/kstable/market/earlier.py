"""A matching from before the market changed."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, indices
from kstable.graph.greedy import fill_seats
from kstable.market.data import MarketData
from kstable.market.errors import InputError, counted, some
from kstable.market.matching import Matching, MatchingLike, given_pairs, refuse_twice

_SOME_LEAVERS, _MOST_LEAVERS = 10, 0.5  # With more than this number and this share, it is some other market's.


class Move(NamedTuple):
    """`to` is None for one who is left without a place."""

    agent: Hashable
    was: Hashable
    to: Hashable | None


class Earlier(Matching):
    """As a matching, it is what the seats still hold. `was` gives each agent's object then, or -1.

    `gone` names the objects that the market has lost, by the agents who held them.
    """

    def __init__(self, data: MarketData, was: Array, gone: Mapping[int, Hashable], notes: Iterable[str] = ()) -> None:
        placed = indices(np.flatnonzero(was >= 0))
        super().__init__(data, fill_seats(len(was), placed, was[placed], data.seats), notes)
        self.was, self.gone = was, dict(gone)


def published(start: Matching) -> tuple[Array, dict[int, Hashable]]:
    """Each agent's object, whether or not the seats hold them all, and the objects that are gone."""
    if isinstance(start, Earlier):
        return start.was, start.gone
    return start.partner[: len(start.data.agents)], {}


def moves(start: Matching, matching: Matching) -> list[Move]:
    """Of the agents whom `start` places."""
    data, (was, gone), now = matching.data, published(start), matching.partner

    def name(place: int) -> Hashable | None:
        return None if place < 0 else data.objects[place - data.object_offset]

    moved = sorted({*np.flatnonzero((was >= 0) & (was != now[: len(was)])).tolist(), *gone})
    return [Move(data.agents[agent], gone.get(agent, name(was[agent])), name(now[agent])) for agent in moved]


def as_earlier(data: MarketData, given: MatchingLike) -> Matching:
    if isinstance(given, Matching) and given.data is data:
        return given
    pairs = list(given_pairs(given))
    agents, places = [agent for agent, _ in pairs], [place for _, place in pairs]
    agent = indices([data.agents.find(name) for name in agents])
    place = indices([-1 if name is None else data.objects.find(name) for name in places])
    return earlier(data, agent, place, agents, places)


def earlier(
    data: MarketData, agent: Array, place: Array, agents: Sequence[Hashable], places: Sequence[Hashable | None]
) -> Earlier:
    """From rows by number and by name. A number below 0 is unknown, and a place named None is no place."""
    refuse_twice(data, agent[agent >= 0])
    was = data.nobody_placed()
    was[agent[agent >= 0]] = place[agent >= 0].clip(-1)
    lost = [row for row in np.flatnonzero((agent >= 0) & (place < 0)).tolist() if places[row] is not None]
    gone, left = (
        {int(agent[row]): places[row] for row in lost},
        [agents[row] for row in np.flatnonzero(agent < 0).tolist()],
    )
    if len(left) > max(_SOME_LEAVERS, _MOST_LEAVERS * len(agent)):
        raise InputError(
            f"{len(left):,} of the {len(agent):,} agents of the start are not in the market, such as {some(left, 3)}. "
            "Check that both files call people by the same names."
        )
    load, notes = np.bincount(was[was >= 0], minlength=len(data.objects)), []
    if left:
        notes.append(f"{counted(len(left), 'agent')} of the start left the market, and will not count: {some(left)}.")
    if gone:
        names = some(list(dict.fromkeys(gone.values())))
        notes.append(f"The market has no {names} any more, so {counted(len(gone), 'agent')} must move.")
    if over := np.flatnonzero(load > data.seats.capacity).tolist():
        notes.append(f"The start has more agents than seats in {some(data.objects.at(over))}, so some must move.")
    return Earlier(data, was, gone, notes)
