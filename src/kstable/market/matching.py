"""Matchings by name, and the rules that every matching must keep."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from kstable.graph.arrays import Array, indices
from kstable.graph.greedy import fill_seats
from kstable.market.data import MarketData, Origin
from kstable.market.errors import InputError, counted, quoted, some
from kstable.market.flat import PairMarket
from kstable.market.lists import UNPLACED
from kstable.market.questions import Question

MatchingLike: TypeAlias = Mapping[Any, Any] | Iterable[tuple[Any, Any]]


class Matching(Mapping[Any, Any]):
    """A read-only mapping from each placed agent to its partner; in `roommates`, both ways."""

    def __init__(self, data: MarketData, partner: Array, notes: Iterable[str] = ()) -> None:
        self.data, self.partner, self.notes = data, partner, tuple(notes)
        self.origins: tuple[Origin, ...] = ()
        self.assumptions: tuple[Question, ...] = ()  # Of its own file, where that was read after the market.

    def numbered(self) -> tuple[Array, Array]:
        """The numbers of the placed agents, and of their objects."""
        agent = np.flatnonzero(self.partner[: len(self.data.agents)] >= 0)
        return agent, self.partner[agent] - self.data.object_offset

    @cached_property
    def held(self) -> Array:
        """Each voter's rank of its partner."""
        return self.data.stated.rank_of(self.partner)

    @cached_property
    def unacceptable(self) -> Array:
        """The voters whose pair is not listed at every end that ranks."""
        lists = self.data.acceptable.lists
        held = self.held if lists is self.data.stated else lists.rank_of(self.partner)
        return np.flatnonzero((self.partner >= 0) & (held == UNPLACED))

    @cached_property
    def load(self) -> Array:
        """How many agents each object holds."""
        return np.bincount(self.numbered()[1], minlength=len(self.data.objects))

    @property
    def size(self) -> int:
        """How many voters are in acceptable or pinned pairs."""
        strays = self.unacceptable[self.partner[self.unacceptable] != self.data.pinned[self.unacceptable]]
        return int(np.count_nonzero(self.partner >= 0)) - len(strays)

    def open_part(self) -> Array:
        """The partners in the pairs of `data.flat`, as far as the seats beside the pins hold them."""
        market = self.data.flat
        partner = np.where(market.lists.rank_of(self.partner) < UNPLACED, self.partner, -1)
        if not self.data.rules or isinstance(market, PairMarket):
            return partner
        placed = np.flatnonzero(partner >= 0)
        return fill_seats(len(partner), placed, partner[placed], market.seats)

    @cached_property
    def _by_name(self) -> dict[Hashable, Hashable]:
        agent, place = self.numbered()
        return dict(zip(self.data.agents.at(agent.tolist()), self.data.objects.at(place.tolist()), strict=True))

    def __getitem__(self, agent: Hashable) -> Any:
        return self._by_name[agent]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self.numbered()[0])

    def __repr__(self) -> str:
        return repr(self._by_name) if len(self) <= 50 else f"<Matching of {len(self):,} agents>"


def named_pairs(matching: Matching) -> list[list[str]]:
    """The pairs as files hold them; in `roommates`, each once."""
    data, (agent, place) = matching.data, matching.numbered()
    if data.model == "roommates":
        agent, place = agent[agent < place], place[agent < place]
    agents, objects = data.agents.texts, data.objects.texts
    return [[agents[first], objects[second]] for first, second in zip(agent.tolist(), place.tolist(), strict=True)]


def as_matching(data: MarketData, given: MatchingLike) -> Matching:
    """Check a mapping, or pairs, against the market. A partner of None means unplaced."""
    if isinstance(given, Matching) and given.data is data:
        return given
    agent, place = [], []
    for name, partner in given_pairs(given):
        agent.append(data.agents.number(name, "The matching", "agent"))
        place.append(-1 if partner is None else data.objects.number(partner, "The matching", "partner"))
    return Matching(data, partners(data, indices(agent), indices(place)))


def given_pairs(given: MatchingLike) -> Iterator[tuple[Any, Any]]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError("A matching is a mapping from agent to partner, or pairs. For a file, use read_matching.")
    for pair in given.items() if isinstance(given, Mapping) else given:
        if not isinstance(pair, tuple | list | np.ndarray) or len(pair) != 2:
            raise InputError(f"The matching holds {quoted(pair)}, which is not a pair of agent and partner.")
        yield pair[0], pair[1]


def partners(data: MarketData, agent: Array, place: Array) -> Array:
    """The `partner` array of these rows, where a `place` of -1 is unplaced. Refuses what is not a matching."""
    refuse_twice(data, agent)
    partner = data.nobody_placed()
    stated_single = agent[place < 0]
    agent, place = agent[place >= 0], place[place >= 0] + data.object_offset
    partner[agent] = place
    if not data.both_ends_vote:
        _refuse_overfull(data, partner)
        return partner
    if (alone := agent[agent == place]).size:
        raise InputError(
            f"The matching pairs {data.voter_name(alone[0])} with itself. Leave the partner blank instead."
        )
    mirrored = partner[place] == agent
    refuse_twice(data, np.concatenate([agent, place[~mirrored], stated_single]))
    partner[place] = agent
    return partner


def refuse_twice(data: MarketData, voters: Array) -> None:
    twice = np.flatnonzero(np.bincount(voters) > 1)
    if twice.size:
        more = f", and so are {counted(len(twice) - 1, 'other')}" if len(twice) > 1 else ""
        raise InputError(
            f"{data.voter_name(twice[0])} is in the matching twice{more}. kstable gives each agent one place."
        )


def _refuse_overfull(data: MarketData, partner: Array) -> None:
    seats, agent = data.seats, np.flatnonzero(partner >= 0)
    for names, where, room, kind in (
        (data.objects, partner[agent], seats.capacity, ""),
        (data.groups, seats.group[partner[agent]], seats.limit, "group "),
    ):
        over = np.flatnonzero(np.bincount(where, minlength=len(room)) > room)
        if over.size:
            holders = data.agents.at(agent[where == over[0]].tolist())
            others = f" Also over capacity: {some(names.at(over[1:].tolist()))}." if len(over) > 1 else ""
            raise InputError(
                f"The matching gives {kind}{quoted(names[over[0]])} to {counted(len(holders), 'agent')} "
                f"({some(holders)}), but its capacity is {room[over[0]]:,}.{others}"
            )
