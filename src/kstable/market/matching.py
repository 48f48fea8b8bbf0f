"""Matchings by name, and the rules that every matching must keep."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from kstable.graph.arrays import Array, bucket, indices, offsets, repeats
from kstable.graph.greedy import fill_seats
from kstable.market.csr import PairMarket
from kstable.market.data import MarketData, Origin
from kstable.market.errors import InputError, counted, quoted, some
from kstable.market.lists import UNPLACED
from kstable.market.timetable import Timetable

if TYPE_CHECKING:
    import pandas

    from kstable.formats.description.questions import Question

MatchingLike: TypeAlias = Mapping[Any, Any] | Iterable[Sequence[Any]]


class Matching(Mapping[Any, Any]):
    """A read-only mapping from each placed agent to its partner; in `roommates`, both ways.

    With several places, it maps to a tuple of objects, best first.
    """

    def __init__(
        self, data: MarketData, partner: Array, notes: Iterable[str] = (), sitting: Array | None = None
    ) -> None:
        self.data, self.partner, self.notes = data, partner, tuple(notes)
        self.origins: tuple[Origin, ...] = ()
        self.assumptions: tuple[Question, ...] = ()  # Of its own file, where that was read after the market.
        if sitting is None and data.times is not None and not (data.has_several_places or data.tells_sittings_apart):
            sitting = _filled_in_turn(data.times, partner)
        self.sitting = sitting  # For each voter, among its object's.

    @cached_property
    def placed_voters(self) -> Array:
        """Those of the agents' side. Each stands for one pair."""
        return np.flatnonzero(self.partner[: self.data.first_side] >= 0)

    def numbered(self) -> tuple[Array, Array]:
        """The pairs: the numbers of their agents, and of their objects."""
        voter = self.placed_voters
        return self.data.agent_of(voter), self.partner[voter] - self.data.object_offset

    def holds(self, agent: Array, place: Array) -> Array:
        """Which of these pairs it has."""
        if not self.data.has_several_places:
            return np.asarray(self.partner[agent] == place + self.data.object_offset)
        return np.isin(agent.astype(np.int64) << 32 | place, self._keys)

    @cached_property
    def _keys(self) -> Array:
        agent, place = self.numbered()
        return np.asarray(agent.astype(np.int64) << 32 | place)

    @cached_property
    def seat(self) -> Array:
        """Each voter's sitting, numbered among all, or -1. If it is not known, its object's first stands for it."""
        if self.data.times is None:
            return self.partner
        first = self.data.times.first[self.partner]
        return np.where(self.partner >= 0, first if self.sitting is None else first + self.sitting, -1)

    @cached_property
    def is_seated(self) -> Array:
        """For each voter: it is placed, and its sitting is known."""
        if self.data.times is None or self.sitting is not None:
            return self.partner >= 0
        return (self.partner >= 0) & ~self.data.times.is_repeated[self.partner]

    def seated(self) -> tuple[Array, Array]:
        """The pairs whose sitting is known: the numbers of their agents, and of their sittings."""
        voter = np.flatnonzero(self.is_seated)
        return self.data.agent_of(voter), self.seat[voter]

    def sittings_of(self, agent: int, only_known: bool = False) -> set[int]:
        own = slice(*self.data.first_place[agent : agent + 2])
        return set(self.seat[own][self.is_seated[own] if only_known else self.partner[own] >= 0].tolist())

    @cached_property
    def sitting_load(self) -> Array:
        """How many agents each sitting is known to hold."""
        return np.bincount(self.seated()[1], minlength=self.data.first_sitting[-1])

    def with_sittings(self) -> "Matching":
        """With one place each, this matching in some timetable, whatever the rules say."""
        if self.data.times is None or self.sitting is not None:
            return self
        return Matching(self.data, self.partner, self.notes, _filled_in_turn(self.data.times, self.partner))

    @cached_property
    def held(self) -> Array:
        """Each voter's rank of its partner."""
        return self.data.rank_of(self.partner)

    @cached_property
    def is_pinned(self) -> Array:
        """For each voter: a pin gives it its partner."""
        if not self.data.has_several_places:
            return np.asarray((self.partner >= 0) & (self.partner == self.data.pinned))
        is_pinned, (agent, place) = np.zeros(len(self.partner), np.bool_), self.data.ruled_pairs("pin")
        is_pinned[self.placed_voters] = np.isin(self._keys, agent << 32 | place) if len(agent) else False
        return is_pinned

    @property
    def timetable(self) -> list[tuple[Hashable, Hashable, int]] | None:
        """Each pair with its sitting, counted from 0 among its object's. None where no times are known."""
        if self.sitting is None:
            return None
        (agent, place), sitting = self.numbered(), self.sitting[self.placed_voters].tolist()
        return list(
            zip(self.data.agents.at(agent.tolist()), self.data.objects.at(place.tolist()), sitting, strict=True)
        )

    @cached_property
    def unacceptable(self) -> Array:
        """The voters whose pair is not listed at every end that ranks."""
        lists = self.data.acceptable.lists
        held = self.held if lists is self.data.stated else lists.rank_of(self.partner)
        return np.flatnonzero((self.partner >= 0) & (held == UNPLACED))

    def left_out(self) -> Array:
        """The agents who have a place to fill, and hold nothing."""
        return np.setdiff1d(np.flatnonzero(np.diff(self.data.first_place)), self.numbered()[0])

    @cached_property
    def load(self) -> Array:
        """How many agents each object holds."""
        return np.bincount(self.numbered()[1], minlength=len(self.data.objects))

    @property
    def size(self) -> int:
        """How many voters are in acceptable or pinned pairs."""
        strays = self.unacceptable[~self.is_pinned[self.unacceptable]]
        return int(np.count_nonzero(self.partner >= 0)) - len(strays)

    def open_part(self) -> Array:
        """The partners in the pairs of `data.csr`, as far as the seats beside the pins hold them."""
        market = self.data.csr
        partner = np.where(market.lists.rank_of(self.partner) < UNPLACED, self.partner, -1)
        if not self.data.rules or isinstance(market, PairMarket):
            return partner
        placed = np.flatnonzero(partner >= 0)
        return fill_seats(len(partner), placed, partner[placed], market.seats)

    @cached_property
    def _by_name(self) -> dict[Hashable, Hashable]:
        agent, place = self.numbered()
        if not self.data.has_several_places:
            return dict(zip(self.data.agents.at(agent.tolist()), self.data.objects.at(place.tolist()), strict=True))
        order = np.lexsort((self.held[self.placed_voters], agent))
        pairs = zip(
            self.data.agents.at(agent[order].tolist()), self.data.objects.at(place[order].tolist()), strict=True
        )
        return {name: tuple(own for _, own in same) for name, same in groupby(pairs, lambda pair: pair[0])}

    def __getitem__(self, agent: Hashable) -> Any:
        if agent not in self._by_name and (number := self.data.agents.find(agent)) >= 0:
            agent = self.data.agents[number]  # A frame's whole numbers are text here.
        return self._by_name[agent]

    def to_series(self) -> "pandas.Series":
        """Every agent's partner, under the labels that the caller's frame had. It is missing where there is none.

        So `frame["project"] = matching.to_series()` joins on the index, and `frame["id"].map(...)` on a column.
        """
        import pandas

        agents, objects = self.data.agents, self.data.objects
        label = dict(zip(objects.values, objects.labels, strict=True)).get
        held: list[Any] = list(map(self._by_name.get, agents.values))
        if self.data.has_several_places:
            partners = pandas.Series([tuple(map(label, own or ())) for own in held], dtype=object)
        else:
            partners = pandas.Series(list(map(label, held)), dtype="Int64" if objects.were_numbers else object)
        return partners.set_axis(pandas.Index(agents.labels, name="agent", tupleize_cols=False)).rename("partner")

    def __iter__(self) -> Iterator[Any]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return int(np.count_nonzero(np.diff(self.numbered()[0], prepend=-1)))

    def __repr__(self) -> str:
        return repr(self._by_name) if len(self) <= 50 else f"<Matching of {len(self):,} agents>"


def _filled_in_turn(times: Timetable, partner: Array) -> Array:
    """With one place nothing can clash, so each object's holders fill its sittings in order."""
    voter, sitting = np.flatnonzero(partner >= 0), np.full(len(partner), -1)
    voter = voter[np.argsort(partner[voter], kind="stable")]
    place, before = partner[voter], np.append(0, np.cumsum(times.seats))
    seat = before[times.first[place]] + np.arange(len(voter)) - np.searchsorted(place, place)
    sitting[voter] = (
        np.minimum(np.searchsorted(before, seat, side="right"), times.first[place + 1]) - 1 - times.first[place]
    )
    return sitting


def named_timetable(matching: Matching) -> dict[str, list[list[Any]]]:
    """As files hold it, under its key; or nothing."""
    if matching.sitting is None:
        return {}
    sittings = matching.sitting[matching.placed_voters].tolist()
    return {"timetable": [[*pair, sitting] for pair, sitting in zip(named_pairs(matching), sittings, strict=True)]}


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
    rows = list(given_rows(data, given))
    agent = indices([data.agents.number(row[0], "The matching", "agent") for row in rows])
    place = indices([-1 if row[1] is None else data.objects.number(row[1], "The matching", "partner") for row in rows])
    if all(len(row) == 2 for row in rows):
        return matching_of_pairs(data, agent, place)
    for row in (row for row in rows if row[1] is not None and not (len(row) == 3 and isinstance(row[2], Integral))):
        raise InputError(f"The timetable holds {quoted(row)}, which is not an agent, an object and a sitting's number.")
    return matching_of_pairs(data, agent, place, np.array([row[-1] if row[1] is not None else 0 for row in rows]))


def given_rows(data: MarketData, given: MatchingLike) -> Iterator[tuple[Any, ...]]:
    """Each an agent and a partner and, in a timetable, a sitting."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError("A matching is a mapping from agent to partner, or pairs. For a file, use read_matching.")
    if isinstance(given, Matching) and given.data.times == data.times and given.timetable is not None:
        given = given.timetable
    for row in given.items() if isinstance(given, Mapping) else given:
        if not isinstance(row, tuple | list | np.ndarray) or len(row) not in (2, 2 + (data.times is not None)):
            raise InputError(f"The matching holds {quoted(row)}, which is not a pair of agent and partner.")
        is_several = isinstance(row[1], tuple | list | set | frozenset) and data.objects.find(row[1]) < 0
        if is_several and len(row) == 2 and (data.has_several_places or (len(row[1]) <= 1 and data.times is not None)):
            yield from ((row[0], place) for place in (sorted(row[1], key=repr) or [None]))
        else:
            yield tuple(row)


def matching_of_pairs(data: MarketData, agent: Array, place: Array, sitting: Array | None = None) -> Matching:
    """A `place` of -1 is no place. Refuses what is not a matching."""
    if data.has_several_places:
        voter = np.full(len(agent), -1)
        voter[place >= 0] = _places_of(data, agent[place >= 0], place[place >= 0])
        partner = data.nobody_placed()
        partner[voter[place >= 0]] = place[place >= 0]
        _refuse_overfull(data, partner)
    else:
        voter, partner = agent, partners(data, agent, place)
    if sitting is None:
        is_evident = data.times is not None and not data.times.is_repeated[place[place >= 0]].any()
        return Matching(data, partner, sitting=np.minimum(partner, 0) if is_evident else None)
    if data.times is None:
        raise InputError("The matching has a timetable, but the market has no sittings.")
    for row in np.flatnonzero((place >= 0) & ((sitting < 0) | (sitting >= np.diff(data.times.first)[place])))[:1]:
        raise InputError(f"{quoted(data.objects[place[row]])} has no sitting {sitting[row]}; they count from 0.")
    by_voter = data.nobody_placed()
    by_voter[voter[place >= 0]] = sitting[place >= 0]
    return Matching(data, partner, sitting=by_voter)


def _places_of(data: MarketData, agent: Array, place: Array) -> Array:
    """The voter of each pair."""
    order, count = bucket(indices(agent), len(data.agents))[1], np.bincount(agent, minlength=len(data.agents))
    start = offsets(count)
    for row in order[repeats(start, indices(place[order]), len(data.objects))][:1]:
        raise InputError(f"The matching gives {data.voter_name(agent[row])} {quoted(data.objects[place[row]])} twice.")
    for over in np.flatnonzero(count > np.diff(data.first_place))[:1]:
        places = counted(int(np.diff(data.first_place)[over]), "place")
        raise InputError(f"The matching gives {data.voter_name(over)} {count[over]:,} objects, but it has {places}.")
    voter = np.empty(len(agent), np.int64)
    voter[order] = (data.first_place[:-1] - start[:-1])[agent[order]] + np.arange(len(agent))
    return voter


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
            f"{data.voter_name(twice[0])} is in the matching twice{more}. "
            "Each agent has one place here; `places` gives them more."
        )


def _refuse_overfull(data: MarketData, partner: Array) -> None:
    seats, agent = data.seats, np.flatnonzero(partner >= 0)
    for names, where, room, kind in (
        (data.objects, partner[agent], seats.capacity, ""),
        (data.groups, seats.group[partner[agent]], seats.limit, "group "),
    ):
        over = np.flatnonzero(np.bincount(where, minlength=len(room)) > room)
        if over.size:
            holders = data.agents.at(data.agent_of(agent[where == over[0]]).tolist())
            others = f" Also over capacity: {some(names.at(over[1:].tolist()))}." if len(over) > 1 else ""
            raise InputError(
                f"The matching gives {kind}{quoted(names[over[0]])} to {counted(len(holders), 'agent')} "
                f"({some(holders)}), but its capacity is {room[over[0]]:,}.{others}"
            )
