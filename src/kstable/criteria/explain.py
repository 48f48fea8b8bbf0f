"""`explain`: why an agent does not have what it prefers, and what it would take."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar

import numpy as np

from kstable.criteria.chains import Chains
from kstable.criteria.result import Result, html_table
from kstable.formats.given import given_matching
from kstable.market.arguments import Readable
from kstable.market.constraints import WITH_SEATS, Barring
from kstable.market.earlier import Move
from kstable.market.errors import InputError
from kstable.market.lists import UNPLACED
from kstable.market.market import Market
from kstable.market.matching import Matching
from kstable.market.moves import NOWHERE, Shift, after
from kstable.market.questions import Question
from kstable.market.rules.forbid import Forbid
from kstable.market.rules.friends import with_a_friend
from kstable.market.rules.minimum import closed_objects
from kstable.market.rules.table import breaches


@dataclass(frozen=True)
class Better(Result):
    """An object that the agent prefers. `moves` would give it that, and is None if pins, bans or seats allow none.

    `worse_off` others lose by those moves, and `broken_rules` are kept now but would not be then. `parted` are with
    a friend whom they named, and would be with none.
    """

    KEYS: ClassVar[tuple[str, ...]] = ("object", "rank", "reason", "moves", "worse_off", "broken_rules")

    object: Hashable
    rank: int
    reason: str
    moves: tuple[Move, ...] | None
    worse_off: int | None
    broken_rules: tuple[str, ...]
    parted: int = 0

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"moves": None if self.moves is None else list(map(list, self.moves))}


@dataclass(frozen=True)
class Explanation:
    """`holds` is the agent's object or None, and with several places a tuple. `better` stands best first."""

    agent: Hashable
    holds: Any
    better: tuple[Better, ...]
    matching: Matching = field(repr=False, hash=False)

    @property
    def assumptions(self) -> tuple[Question, ...]:
        """Under which the market and the matching were read."""
        return (*self.matching.data.assumptions, *self.matching.assumptions)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "agent": self.agent,
            "holds": list(self.holds) if self.matching.data.has_several_places else self.holds,
            "better": [one.to_dict() for one in self.better],
            "assumptions": [assumption.to_dict() for assumption in self.assumptions],
        }

    def _repr_html_(self) -> str:
        return html_table([one.to_dict() for one in self.better])


def explain(market: Market, matching: Readable | None, agent: Hashable) -> Explanation:
    """For each object that an agent prefers: why it does not have it, and the gentlest way that it could.

    Args:
        market: A `house` or `admissions` market.
        matching: As `audit` takes it; or None for the one that was read with the market.
        agent: The agent's name.

    >>> market = Market.house({"a": ["x", "y"], "b": ["x", "y"]})
    >>> (one,) = explain(market, {"a": "y", "b": "x"}, "a").better
    >>> one.reason, one.worse_off, [tuple(move) for move in one.moves]
    ('full', 1, [('a', 'y', 'x'), ('b', 'x', 'y')])
    """
    given = given_matching(market, matching)
    if given.data.model not in WITH_SEATS:
        raise InputError(f"explain does not suit a {given.data.model} market. It is for: {', '.join(WITH_SEATS)}.")
    return explanation(given, given.data.agents.number(agent, "explain", "agent"))


def explanation(matching: Matching, agent: int) -> Explanation:
    data, case = matching.data, _Asker(matching, agent)
    own, name = data.stated.rows(np.array([agent])), data.agents[agent]
    worst, held = matching.held[case.voters].max(initial=-1), matching.partner[case.voters]
    better = [
        case.about(place, rank)
        for place, rank in zip(own.item.tolist(), own.rank.tolist(), strict=True)
        if rank < worst and place not in held
    ]
    return Explanation(name, matching.get(name, () if data.has_several_places else None), tuple(better), matching)


class _Asker:
    """One agent's. With several places, it may give up any that is worse than the object."""

    def __init__(self, matching: Matching, agent: int) -> None:
        self._matching, self._agent, data = matching, agent, matching.data
        self.voters = np.arange(*data.first_place[agent : agent + 2])
        self._chains = cache(lambda vacated: Chains(matching, agent, vacated))
        self._closed = set(closed_objects(matching))
        self._banned = {rule.place for rule in data.rules_of(Forbid) if rule.agent == agent}
        self._with_a_friend = with_a_friend(matching)
        self._kept = [
            rule for rule in data.rules if not (isinstance(rule, Barring) or rule.is_aim or rule.breach(matching))
        ]

    def about(self, place: int, rank: int) -> Better:
        matching, data = self._matching, self._matching.data
        worse = [voter for voter in self.voters.tolist() if matching.held[voter] > rank]
        worse.sort(key=lambda voter: (not self._has_time(place, voter), -matching.held[voter], matching.partner[voter]))
        bar = self._bar(place)
        is_pin = place in data.pinned[self.voters]
        has_room_for_pins = is_pin or (data.pinned[self.voters] < 0).any()
        ways = [
            (cost, vacated)
            for vacated in (int(matching.partner[voter]) for voter in worse if not matching.is_pinned[voter])
            if (is_pin or not bar) and has_room_for_pins and (cost := self._chains(vacated).cost(place)) is not None
        ]
        reason = bar if bar and not is_pin else self._obstacle(place, worse[0])
        if not ways:
            return Better(data.objects[place], rank + 1, reason, None, None, ())
        (losers, *_), vacated = min(ways, key=lambda way: way[0][:2])
        shifts = [Shift(self._agent, vacated, place), *self._chains(vacated).shifts(place)]
        names = [*data.objects.values, None]
        moves = tuple(Move(data.agents[shift.agent], names[shift.was], names[shift.to]) for shift in shifts)
        moved = after(matching, shifts) if self._kept or len(self._with_a_friend) else matching
        parted = len(np.setdiff1d(self._with_a_friend, with_a_friend(moved)))
        return Better(data.objects[place], rank + 1, reason, moves, losers, tuple(breaches(moved, self._kept)), parted)

    def _bar(self, place: int) -> str | None:
        data, pair = self._matching.data, (np.array([self._agent], np.int32), np.array([place], np.int32))
        if place in self._banned:
            return "forbidden"
        if not data.is_eligible(*pair)[0]:
            return "not eligible"
        return None if data.acceptable.lists.rows(pair[0]).rank_of(pair[1])[0] < UNPLACED else "not accepted"

    def _obstacle(self, place: int, voter: int) -> str:
        """If it gave up what this place of its holds."""
        chains = self._chains(int(self._matching.partner[voter]))
        obstacles = {
            "closed": place in self._closed,
            "full": chains.is_full[place],
            "group full": chains.is_group_full[place],
            "clash": not self._has_time(place, voter),
        }
        return next((reason for reason, holds in obstacles.items() if holds), "free")

    def _has_time(self, place: int, given_up: int) -> bool:
        """Whether a sitting that has a seat fits beside its other places. If none has a seat, whether any fits."""
        matching, times = self._matching, self._matching.data.times
        if times is None or matching.sitting is None:
            return True
        others = (voter for voter in self.voters if voter != given_up and matching.partner[voter] != NOWHERE)
        busy = {
            time for voter in others for time in times.sittings[matching.partner[voter]][matching.sitting[voter]].times
        }
        own = times.sittings[place]
        load = np.bincount(matching.sitting[matching.partner == place], minlength=len(own))
        with_a_seat = [sitting for sitting, seated in zip(own, load, strict=True) if seated < sitting.seats]
        return any(busy.isdisjoint(sitting.times) for sitting in with_a_seat or own)
