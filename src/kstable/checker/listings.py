"""The market as the checker sees it: one row for each listing by an agent."""

from typing import Any

import numpy as np

from kstable.checker.claims import Array, FalseClaim, numbers, require
from kstable.market.data import MarketData
from kstable.market.errors import quoted
from kstable.market.lists import UNPLACED, Lists
from kstable.market.names import Names
from kstable.market.rules.conditions import Condition, Requires
from kstable.market.rules.forbid import Forbid
from kstable.market.rules.pin import Pin
from kstable.market.rules.refusals import Refusals
from kstable.market.rules.unplaced import Unplaced


class Listings:
    """`back_rank` is the other end's rank of the agent. An open row is acceptable, and no pin or ban settles it.

    `capacity` and `limit` are what the pins leave. Roommates list each pair twice.
    """

    def __init__(self, market: MarketData) -> None:
        self.market, self.roommates = market, market.model == "roommates"
        self.agents, self.groups = index_of(market.agents), index_of(market.groups)
        self.objects = self.agents if self.roommates else index_of(market.objects)
        self.agent, self.place, self.rank = _rows(market.preferences)
        self.back = market.preferences if self.roommates else market.other_side
        self.back_rank = np.zeros_like(self.rank)
        if self.back is not None:
            owner, item, rank = _rows(self.back)
            row = find(keys(owner, item), keys(market.ranker[self.place], self.agent))
            self.back_rank = np.append(rank, np.int32(UNPLACED))[row]
        self.pinned = np.full(len(self.agents), -1, np.int32)
        pinned_agent, pinned_place = self._both_ways(market.rules_of(Pin))
        self.pinned[pinned_agent] = pinned_place
        seats = market.seats
        self.capacity = seats.capacity - np.bincount(pinned_place, minlength=len(seats.capacity))
        self.limit = seats.limit - np.bincount(seats.group[pinned_place], minlength=len(seats.limit))
        # An object without a free seat can be neither held nor envied.
        has_seats = np.minimum(self.capacity, self.limit[seats.group]) > 0
        self.is_holdable = (self.pinned < 0)[self.agent] & has_seats[self.place]
        if bans := market.rules_of(Forbid):
            self.is_holdable &= ~np.isin(keys(self.agent, self.place), keys(*self._both_ways(bans)))
        self.is_holdable &= meets_conditions(market, self.agent, self.place)
        self.is_open = self.is_holdable & (self.back_rank < UNPLACED)

    def _both_ways(self, rules: list[Any]) -> tuple[Array, Array]:
        pairs = [(rule.agent, rule.place) for rule in rules]
        pairs += [pair[::-1] for pair in pairs if self.roommates]
        agent, place = np.array(pairs, np.int64).reshape(-1, 2).T
        return agent, place

    def feasible(self, pairs: Any, what: str) -> Array:
        """Each agent's partner, once the pairs are shown to be a matching."""
        is_pairs = isinstance(pairs, list) and all(type(pair) is list and len(pair) == 2 for pair in pairs)
        require(is_pairs, f"The {what} is not a list of [agent, partner].")
        agent = numbers([pair[0] for pair in pairs], self.agents, what)
        place = numbers([pair[1] for pair in pairs], self.objects, what)
        if self.roommates:
            require((agent != place).all(), f"The {what} pairs someone with itself.")
            ends = np.sort(keys(np.append(agent, place), np.append(place, agent)))
            agent, place = np.divmod(ends[np.diff(ends, prepend=-1) > 0], 1 << 32)  # Each pair both ways, once.
        market, seats = self.market, self.market.seats
        for names, uses, room in (
            (market.agents, agent, np.ones(len(self.agents))),
            (market.objects, place, seats.capacity),
            (market.groups, seats.group[place], seats.limit),
        ):
            for over in np.flatnonzero(np.bincount(uses, minlength=len(room)) > room)[:1]:
                raise FalseClaim(f"The {what} uses {quoted(names[over])} more often than it can be used.")
        partner = np.full(len(self.agents), -1, np.int32)
        partner[agent] = place
        return partner

    def open_rows(self, partner: Array) -> Array:
        return np.asarray((partner[self.agent] == self.place) & self.is_open)

    def held(self, partner: Array) -> list[Array]:
        """Each agent's rank of its partner and, where both ends vote, each partner's rank of its agent."""
        held = [_held(self.market.preferences, partner)]
        if self.market.both_ends_vote and self.back is not None:
            holder = np.full(len(self.objects), -1)
            holder[partner[partner >= 0]] = np.flatnonzero(partner >= 0)
            held.append(_held(self.back, holder))
        return held

    def voters_in(self, agents: Any) -> int:
        """How many voters the pairs of so many agents hold."""
        return int(agents) * (2 if self.market.model == "marriage" else 1)


def keys(owner: Array, item: Array) -> Array:
    return np.asarray(owner.astype(np.int64) << 32 | item)


def find(known: Array, wanted: Array) -> Array:
    """The place of each wanted key among the known ones, or -1."""
    by_key, by_wanted = np.argsort(known, kind="stable"), np.argsort(wanted)  # Searching in order is far quicker.
    ordered = np.append(known[by_key], 1 << 62)
    place, found = np.searchsorted(ordered, wanted[by_wanted]), np.empty(len(wanted), np.int64)
    found[by_wanted] = np.where(ordered[place] == wanted[by_wanted], np.append(by_key, -1)[place], -1)
    return found


def index_of(names: Names) -> dict[str, int]:
    return dict(zip(names.texts, range(len(names)), strict=True))


def _rows(lists: Lists) -> tuple[Array, Array, Array]:
    return np.repeat(np.arange(lists.size, dtype=np.int32), np.diff(lists.start)), lists.item, lists.rank


def _held(lists: Lists, partner: Array) -> Array:
    owner, item, rank = _rows(lists)
    held, holds = np.full(lists.size, UNPLACED, np.int32), item == partner[owner]
    held[owner[holds]] = rank[holds]
    return held


def meets_conditions(market: MarketData, agent: Array, place: Array) -> Array:
    meets = np.ones(len(agent), np.bool_)
    for unplaced in market.rules_of(Unplaced):
        meets &= ~np.isin(agent, unplaced.agents)
    for refusals in market.rules_of(Refusals):
        meets &= ~np.isin(keys(agent, place), keys(*refusals.pairs))
    for rule in (rule for rule in market.rules if isinstance(rule, Condition)):
        own, asked = map(rule.of_agents.__getitem__, agent.tolist()), map(rule.of_objects.__getitem__, place.tolist())
        if isinstance(rule, Requires):
            meets &= np.fromiter(map(frozenset.issuperset, own, asked), np.bool_, len(agent))
        else:
            meets &= np.fromiter(
                (not b or a & b != set() for a, b in zip(own, asked, strict=True)), np.bool_, len(agent)
            )
    return meets
