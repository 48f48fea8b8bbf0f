"""`explain`: why an agent does not have what it prefers, and what it would take."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from kstable.criteria.chains import Chains
from kstable.criteria.result import Result, html_table
from kstable.market.constraints import Barring, Rule
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.moves import Shift, after, fitted
from kstable.market.previous import Move, new_times
from kstable.market.rules.conditions import Condition
from kstable.market.rules.forbid import Forbid
from kstable.market.rules.friends import with_a_friend
from kstable.market.rules.minimum import closed_objects
from kstable.market.rules.rule import Wish
from kstable.market.rules.table import binding_wishes, breaches

if TYPE_CHECKING:
    from kstable.formats.description.questions import Question


class Way(NamedTuple):
    """Moves that give the agent an object. `worse_off` others lose by them.

    `broken` are the rules that are kept now but would not be then. `parted` are with a friend whom they named, and
    would be with none. `retimed` says that someone would have another of their objects at another time.
    """

    moves: tuple[Move, ...]
    worse_off: int
    broken: tuple[Rule, ...]
    sentences: tuple[str, ...]  # For each broken rule.
    parted: int
    retimed: bool


@dataclass(frozen=True)
class Better(Result):
    """An object that the agent prefers. `moves` would give it that, and is None if pins, bans or seats allow none.

    `worse_off` others lose by those moves, and `broken_rules` are kept now but would not be then.
    `placing_all` is the gentlest way in which nobody loses a place, if there is one.
    """

    KEYS: ClassVar[tuple[str, ...]] = ("object", "rank", "reason", "moves", "worse_off", "broken_rules")

    object: Hashable
    rank: int
    reason: str
    moves: tuple[Move, ...] | None
    worse_off: int | None
    broken_rules: tuple[str, ...]
    gentlest: Way | None = field(default=None, repr=False)
    placing_all: Way | None = field(default=None, repr=False)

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
    def assumptions(self) -> tuple["Question", ...]:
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


def explanation(matching: Matching, agent: int, wishes: tuple[Wish, ...] | None = None) -> Explanation:
    """Without `wishes`, those count that the market itself implies."""
    data = matching.data
    case = _Asker(matching, agent, binding_wishes(data, {}, None) if wishes is None else wishes)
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

    def __init__(self, matching: Matching, agent: int, wishes: tuple[Wish, ...]) -> None:
        self._matching, self._agent, data = matching, agent, matching.data
        self.voters = np.arange(*data.first_place[agent : agent + 2])
        self._chains = cache(lambda vacated, may_displace: Chains(matching, agent, vacated, may_displace))
        self._closed = set(closed_objects(matching))
        self._banned = {rule.place for rule in data.rules_of(Forbid) if rule.agent == agent}
        self._with_a_friend = with_a_friend(matching)
        rules = (*data.rules, *wishes)
        self._kept = [rule for rule in rules if not (isinstance(rule, Barring) or rule.is_aim or rule.breach(matching))]

    def about(self, place: int, rank: int) -> Better:
        matching, data = self._matching, self._matching.data
        worse = [voter for voter in self.voters.tolist() if matching.held[voter] > rank]
        has_time = {voter: self._has_time(place, voter) for voter in worse}
        worse.sort(key=lambda voter: (not has_time[voter], -matching.held[voter], matching.partner[voter]))
        is_pin, bar = place in data.pinned[self.voters], self._bar(place)
        is_possible = is_pin or (not bar and (data.pinned[self.voters] < 0).any())
        vacated = [int(matching.partner[voter]) for voter in worse if is_possible and not matching.is_pinned[voter]]
        reason = bar if bar and not is_pin else self._obstacle(place, worse[0], has_time[worse[0]])
        if (way := self._way(place, vacated, may_displace=True)) is None:
            return Better(data.objects[place], rank + 1, reason, None, None, ())
        displaces = any(move.to is None for move in way.moves)
        placing_all = self._way(place, vacated, may_displace=False) if displaces else way
        return Better(data.objects[place], rank + 1, reason, way.moves, way.worse_off, way.sentences, way, placing_all)

    def _way(self, place: int, options: list[int], may_displace: bool) -> Way | None:
        """With the fewest who lose and then the fewest moves, for any of the objects that the agent may give up."""
        matching, data = self._matching, self._matching.data
        costs = [(cost, own) for own in options if (cost := self._chains(own, may_displace).cost(place)) is not None]
        if not costs:
            return None
        (losers, *_), vacated = min(costs, key=lambda option: option[0][:2])
        shifts = [Shift(self._agent, vacated, place), *self._chains(vacated, may_displace).shifts(place)]
        names = [*data.objects.values, None]
        moves = tuple(Move(data.agents[shift.agent], names[shift.was], names[shift.to]) for shift in shifts)
        moved = after(matching, shifts) if self._kept or len(self._with_a_friend) else matching
        broken = tuple(rule for rule in self._kept if rule.breach(moved))
        parted = len(np.setdiff1d(self._with_a_friend, with_a_friend(moved)))
        return Way(moves, losers, broken, tuple(breaches(moved, broken)), parted, bool(new_times(matching, moved)))

    def _bar(self, place: int) -> str | None:
        data, pair = self._matching.data, (np.array([self._agent], np.int32), np.array([place], np.int32))
        if place in self._banned:
            return "forbidden"
        if any(isinstance(rule, Condition) and not rule.allows(*pair)[0] for rule in data.rules):
            return "not eligible"
        if data.acceptable.lists.rows(pair[0]).rank_of(pair[1])[0] == UNPLACED:
            return "not accepted"
        return None if data.is_eligible(*pair)[0] else "forbidden"

    def _obstacle(self, place: int, voter: int, has_time: bool) -> str:
        """If it gave up what this place of its holds."""
        chains = self._chains(int(self._matching.partner[voter]), True)
        obstacles = {
            "closed": place in self._closed,
            "full": chains.is_full[place],
            "group full": chains.is_group_full[place],
            "clash": not has_time,
        }
        return next((reason for reason, holds in obstacles.items() if holds), "free")

    def _has_time(self, place: int, given_up: int) -> bool:
        """Whether the object fits beside the agent's other places, which may change to any sitting with a seat."""
        matching, times = self._matching, self._matching.data.times
        if times is None or matching.sitting is None:
            return True
        voter = matching.placed_voters[matching.placed_voters != given_up]
        agent = np.append(matching.data.agent_of(voter), self._agent)
        seat = np.append(matching.seat[voter], -1)
        return fitted(times, agent, np.append(matching.partner[voter], place), seat, agent == self._agent) is not None
