"""Everything that a market states, including listings that the other end does not return."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

import numpy as np

from kstable.graph.arrays import Array, filled, gather, offsets, opposite_entries, row_of_entry, totals
from kstable.graph.flow import Seats
from kstable.market.constraints import AboutPair, Barring, Rule
from kstable.market.csr import CsrMarket, PairMarket, SeatMarket, inverse, keep
from kstable.market.errors import InputError, counted, quoted
from kstable.market.lists import UNPLACED, Lists
from kstable.market.names import Names
from kstable.market.scores import Scores
from kstable.market.timetable import Timetable

if TYPE_CHECKING:
    from kstable.formats.description.details import Details
    from kstable.formats.description.questions import Question

MODELS = ("house", "admissions", "marriage", "roommates")
MAX_CAPACITY = 10**9

R = TypeVar("R", bound=Rule)


class Origin(NamedTuple):
    """A file that was read."""

    name: str
    sha256: str
    path: Path | None


@dataclass(frozen=True, eq=False)
class MarketData:
    """In `marriage` the objects are the other side; in `roommates` they are the agents again.

    `other_side` has one list for each object and then, if `groups_rank`, one for each group. If it `has_one_order`,
    one list speaks for them all.
    """

    model: str
    agents: Names
    objects: Names
    preferences: Lists
    seats: Seats
    groups: Names
    other_side: Lists | None = None
    groups_rank: bool = False
    origins: tuple[Origin, ...] = ()
    rules: tuple[Rule, ...] = ()
    nouns: tuple[str | None, str | None] = (None, None)  # The headings' words for the agents and the objects.
    assumptions: tuple["Question", ...] = ()  # Under which the files were read.
    places: Array | None = None  # For each agent, unless all have one. Each place is a voter.
    details: "Details | None" = None
    has_one_order: bool = False
    turns: Array | None = None  # Each agent's rank by a stated priority.
    scores: Scores | None = None

    def captions(self, side: str) -> list[str]:
        """For each of the "agents", "objects", "groups" or "sittings": what a reader knows it by, beside its id."""
        if self.details is not None:
            return self.details.captions(side)
        return [""] * (int(self.first_sitting[-1]) if side == "sittings" else len(getattr(self, side)))

    def rules_of(self, kind: Callable[..., R]) -> list[R]:
        return [cast("R", rule) for rule in self.rules if isinstance(rule, cast("type", kind))]

    @property
    def both_ends_vote(self) -> bool:
        return self.model in ("marriage", "roommates")

    @property
    def object_offset(self) -> int:
        """What turns an object's number into its number in `partner` arrays."""
        return len(self.agents) if self.model == "marriage" else 0

    @property
    def voters(self) -> int:
        return self.first_side + (len(self.objects) if self.model == "marriage" else 0)

    @property
    def has_several_places(self) -> bool:
        return self.places is not None

    @property
    def first_side(self) -> int:
        """How many of the voters are agents, or their places."""
        return len(self.agents) if self.places is None else int(self.first_place[-1])

    @cached_property
    def first_place(self) -> Array:
        """Agent `a` has the voters from `first_place[a]` up to the next agent's."""
        return offsets(np.ones(len(self.agents), np.int64) if self.places is None else self.places)

    @cached_property
    def _owners(self) -> Array:
        return row_of_entry(self.first_place)

    def agent_of(self, voter: Array) -> Array:
        return voter if self.places is None else self._owners[voter]

    @cached_property
    def times(self) -> Timetable | None:
        return next(iter(self.rules_of(Timetable)), None)

    @cached_property
    def first_sitting(self) -> Array:
        """Object `j` has the sittings from `first_sitting[j]` up to the next object's. Without times it has one."""
        return np.arange(len(self.objects) + 1) if self.times is None else self.times.first

    @property
    def repeats_objects(self) -> bool:
        """Whether some object has more than one sitting."""
        return self.times is not None and bool(self.times.is_repeated.any())

    @cached_property
    def tells_sittings_apart(self) -> bool:
        """Whether it matters to some rule which of an object's sittings an agent is in."""
        return self.repeats_objects and any(rule.holds_in_each_sitting for rule in self.rules)

    def sitting_name(self, sitting: int) -> str:
        """Its object's name, and its times if the object has other sittings."""
        if self.times is None:
            return str(self.objects[sitting])
        place = self.times.object_of[sitting]
        when = f" at {self.times.names[sitting] or 'no fixed time'}" if self.times.is_repeated[place] else ""
        return f"{self.objects[place]}{when}"

    def rank_of(self, partner: Array) -> Array:
        """Each voter's rank of its partner."""
        if self.places is None:
            return self.stated.rank_of(partner)
        voter, held = np.flatnonzero(partner >= 0), filled(len(partner), UNPLACED)
        entry = self.stated.entry_of(self.agent_of(voter), partner[voter], len(self.objects))
        held[voter[entry >= 0]] = self.stated.rank[entry[entry >= 0]]
        return held

    def require_model(self, task: str, models: Sequence[str]) -> None:
        if self.model not in models:
            raise InputError(f"{task} does not suit a {self.model} market. It is for: {', '.join(models)}.")

    def with_one_place(self, what: str) -> "MarketData":
        """For all that is defined only there."""
        if self.has_several_places:
            raise InputError(f"{what} is not supported where agents have several places.")
        return self

    @cached_property
    def stated(self) -> Lists:
        """Every voter's list as given."""
        first, second = self.preferences, self.other_side
        if self.model != "marriage" or second is None:
            return first
        return Lists(
            np.concatenate([first.start, second.start[1:] + first.start[-1]]),
            np.concatenate([first.item + np.int32(self.object_offset), second.item]),
            np.concatenate([first.rank, second.rank]),
        )

    @cached_property
    def ranker(self) -> Array:
        """The row of `other_side` that speaks for each object."""
        return np.zeros(len(self.objects), np.int32) if self.has_one_order else self._speaker

    @cached_property
    def _speaker(self) -> Array:
        own = np.arange(len(self.objects), dtype=np.int32)
        return np.where(self.seats.grouped, self.seats.group + len(own), own) if self.groups_rank else own

    def rankers(self) -> tuple[list[int], Lists]:
        """The objects, and after them the groups, that speak for themselves; and their lists."""
        other = self.other_side
        assert other is not None
        groups = np.arange(len(self.groups) * self.groups_rank) + len(self.objects)
        rows = np.append(np.flatnonzero(self._speaker < len(self.objects)), groups)
        return rows.tolist(), other.rows(rows * (not self.has_one_order))

    def priority(self, agent: Array, place: Array) -> Array:
        """The rank that each object gives each applicant, or `UNPLACED`."""
        other = self.other_side
        assert other is not None
        back = opposite_entries(agent, gather(self.ranker, place), other.start, other.item, len(self.agents))
        return gather(np.append(other.rank, np.int32(UNPLACED)), back)

    def ruled_pairs(self, name: str) -> tuple[Array, Array]:
        """The voters and partners that the rules of this name speak of. Where both ends vote, from both ends."""
        rules = [rule for rule in self.rules_of(AboutPair) if rule.name == name]
        voter = np.array([rule.agent for rule in rules], np.int64)
        partner = np.array([rule.place for rule in rules], np.int64) + self.object_offset
        return (np.append(voter, partner), np.append(partner, voter)) if self.both_ends_vote else (voter, partner)

    @cached_property
    def pinned(self) -> Array:
        """The partner that each voter is pinned to, or -1."""
        pinned, (voter, partner) = self.nobody_placed(), self.ruled_pairs("pin")
        if self.places is not None:  # An agent's pins stand at its first places.
            order = np.argsort(voter, kind="stable")
            voter, partner = voter[order], partner[order]
            voter = self.first_place[voter] + np.arange(len(voter)) - np.searchsorted(voter, voter)
        pinned[voter] = partner
        return pinned

    @cached_property
    def pinned_load(self) -> Array:
        """How many seats of each object the pins take."""
        pinned = self.pinned[: self.first_side]
        return np.bincount(pinned[pinned >= 0] - self.object_offset, minlength=len(self.objects))

    def with_pins(self, partner: Array) -> Array:
        return np.where(self.pinned >= 0, self.pinned, partner) if self.rules else partner

    def is_eligible(self, agent: Array, place: Array) -> Array:
        """Which of these pairs meet every condition."""
        is_eligible = np.ones(len(agent), np.bool_)
        for rule in self.rules_of(Barring):
            if not isinstance(rule, AboutPair):
                is_eligible &= rule.allows(agent, place)
        return is_eligible

    def is_open(self, voter: Array, partner: Array) -> Array:
        """Which of these pairs the pins and bans leave to be decided."""
        is_open = self.is_eligible(voter, partner)
        if not self.rules_of(AboutPair):
            return is_open
        banned, banned_partner = self.ruled_pairs("forbid")
        is_open &= ~np.isin(voter.astype(np.int64) << 32 | partner, banned << 32 | banned_partner)
        if self.places is not None:
            agent, place = self.ruled_pairs("pin")
            return is_open & ~np.isin(voter.astype(np.int64) << 32 | partner, agent << 32 | place)
        is_open &= self.pinned[voter] < 0
        return is_open & (self.pinned[partner] < 0) if self.both_ends_vote else is_open

    @cached_property
    def csr(self) -> CsrMarket:
        """What is left to decide: the acceptable pairs and the seats, without those that pins and bans settle."""
        market = self.acceptable
        if not self.rules_of(Barring):
            return market
        market = keep(market, self.is_open(market.lists.owners(), market.lists.item))
        if isinstance(market, PairMarket):
            return market
        (capacity, group, limit), taken = market.seats, self.pinned_load
        return market._replace(seats=Seats(capacity - taken, group, limit - totals(group, taken, len(limit))))

    @cached_property
    def acceptable(self) -> CsrMarket:
        """The pairs that are listed at every end that ranks."""
        lists = self.stated
        if self.model == "house":
            return SeatMarket(lists, self.seats)
        if self.model == "admissions":
            priority = self.priority(lists.owners(), lists.item)
            mutual = priority < UNPLACED
            return SeatMarket(lists.keep(mutual), self.seats, priority[mutual], self.groups_rank)
        twin = opposite_entries(lists.owners(), lists.item, lists.start, lists.item, lists.size)
        mutual = twin >= 0
        if not mutual.all():
            lists, twin = lists.keep(mutual), inverse(np.flatnonzero(mutual), len(twin))[twin[mutual]]
        return PairMarket(lists, twin, np.arange(lists.size) >= len(self.agents) if self.model == "marriage" else None)

    @cached_property
    def called(self) -> Sequence[str]:
        """Each agent as a reader knows it: by its name too, where the rows go by number or address."""
        if self.details is None or not any(captions := self.captions("agents")):
            return self.agents.texts
        return [f"{own} ({name})" if own else name for name, own in zip(self.agents.texts, captions, strict=True)]

    def voter_name(self, voter: int) -> str:
        if voter >= len(self.agents):
            return quoted(self.objects[voter - len(self.agents)])
        return quoted(self.agents[voter] if self.details is None else self.called[voter])

    def nobody_placed(self) -> Array:
        return filled(self.voters, -1)


def tidy(data: MarketData) -> tuple[MarketData, list[str]]:
    """Drop repeated choices and self-listings, and say what does not count."""
    notes = []
    lists, other = data.preferences, data.other_side
    dropped = lists.repeated(len(data.objects))
    repeats = int(np.count_nonzero(dropped))
    if other is not None:
        other_dropped = other.repeated(len(data.agents))
        repeats += int(np.count_nonzero(other_dropped))
        other = other.tidied(other_dropped)
    if repeats:
        notes.append(f"{counted(repeats, 'repeated choice')} counted only at the first place in the list.")
    if data.model == "roommates" and (own := lists.item == lists.owners()).any():
        notes.append(f"{counted(int(own.sum()), 'listing')} of oneself left out.")
        dropped |= own
    data = replace(data, preferences=lists.tidied(dropped), other_side=other)
    if unreturned := _unreturned(data):
        notes.append(f"{counted(unreturned, 'listing')} not returned by the other end; such a pair is unacceptable.")
    return data, notes


def _unreturned(data: MarketData) -> int:
    mutual = data.acceptable.lists
    count = len(data.stated.item) - len(mutual.item)
    if data.model == "admissions" and data.other_side is not None and not data.has_one_order:
        returned = len(mutual.item)
        if data.groups_rank:  # One place in a group's list returns the listings of all its objects.
            returned = len(np.unique(data.ranker[mutual.item].astype(np.int64) * mutual.size + mutual.owners()))
        count += len(data.other_side.item) - returned
    return count
