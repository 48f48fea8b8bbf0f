"""What a timetable must keep, and what a stage minimises."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from kstable.criteria.improvers import Improvement
from kstable.criteria.places import best_improvement_of_places
from kstable.graph.arrays import Array, filled, indices
from kstable.market.choices import Choices
from kstable.market.data import MarketData
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.previous import Published, published
from kstable.market.rules.budget import Budget, Limited
from kstable.market.rules.changes import Changes
from kstable.market.rules.friends import FriendsMet, with_a_friend
from kstable.market.rules.kept_times import KeptTimes
from kstable.market.rules.listed import Listed
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import MeanRank
from kstable.market.rules.no_losers import NoLosers, best_first
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.rule import Wish
from kstable.market.rules.stable import Stable
from kstable.market.rules.table import breaches
from kstable.market.rules.tally import Tally, TallyRule
from kstable.market.rules.total_score import TotalScore
from kstable.market.rules.unplaced import places_to_fill
from kstable.market.rules.worst_rank import WorstRank
from kstable.search.bounds.places import PlaceBound
from kstable.search.timetables.links import Links
from kstable.search.timetables.pairs import Pairs

SUMS = SERVED, KEPT, FRIENDS, SIZE, CHANGES, SCORE, RANK = range(7)
"""What can be limited or minimised. Each agent with a place costs -1 in `SERVED`, each pair in its former sitting -1 in
`KEPT`, and each agent who is with a friend -1 in `FRIENDS`. From `SIZE` on, each entry has a cost."""
SUM_OF: dict[type[Wish], int] = {
    MaxSize: SIZE,
    Listed: SIZE,
    Changes: CHANGES,
    KeptTimes: KEPT,
    FriendsMet: FRIENDS,
    TotalScore: SCORE,
    MeanRank: RANK,
}
NOTHING = 1 << 48
"""The cost of having no timetable, and the limit of a sum that has none."""
_REMEMBERED_AUDITS = 4
_Wish = TypeVar("_Wish", bound=Wish)


class Aim(NamedTuple):
    """The weight of each sum, and of the improvers. With `most_improvers`, those are limited instead."""

    weights: tuple[int, ...] = (0,) * len(SUMS)
    improvers: int = 0
    most_improvers: int | None = None

    @classmethod
    def of_sum(cls, number: int) -> Self:
        return cls(tuple(int(own == number) for own in SUMS))

    @property
    def sees_improvers(self) -> bool:
        return bool(self.improvers) or self.most_improvers is not None


@dataclass(frozen=True)
class Plan:
    """`asked` holds the wishes of all stages, and `wishes` those that bind by now. `kept` limits more sums.

    `audit` takes a timetable's bytes. It remembers the last few, since each stage begins where the one before ended.
    For the same reason, all the plans of one search share their `flows`.
    """

    data: MarketData
    seed: int
    asked: tuple[Wish, ...]
    pairs: Pairs
    links: Links
    audit: Callable[[bytes], Improvement]
    flows: dict[object, Any] = field(default_factory=dict)
    wishes: tuple[Wish, ...] = ()
    kept: tuple[tuple[int, int], ...] = ()
    priced: Limited | None = None  # The wish whose costs a stage lowers.
    place_bound: PlaceBound | None = None  # For the improvers, with several places.
    held: Array | None = None  # Only the sittings may change, and these entries stay held.

    @classmethod
    def of(cls, data: MarketData, asked: tuple[Wish, ...], seed: int, named: Sequence[Published] = ()) -> Self:
        """The `named` pairs get entries."""
        starts = [published(wish.start) for wish in asked if isinstance(wish, Changes)]
        pairs = Pairs.of(data, PlaceAll() in asked, [*starts, *named], names_all=Stable() in asked)

        @lru_cache(_REMEMBERED_AUDITS)
        def audit(seat: bytes) -> Improvement:
            return best_improvement_of_places(_matching(data, np.frombuffer(seat, np.int32)))

        return cls(data, seed, asked, pairs, Links.of(data), audit)

    def wish(self, kind: type[_Wish]) -> _Wish | None:
        return next((wish for wish in self.wishes if isinstance(wish, kind)), None)

    def keeping(self, number: int, most: int) -> Self:
        return replace(self, kept=(*self.kept, (number, most)))

    @property
    def choices(self) -> Choices:
        return self.pairs.choices

    @property
    def entries(self) -> int:
        return len(self.choices.item)

    @cached_property
    def owner(self) -> Array:
        """Of each place."""
        return indices(self.data.agent_of(np.arange(self.data.voters)))

    @cached_property
    def object_of(self) -> Array:
        return self.choices.object_of_sitting

    @cached_property
    def cost(self) -> Array:
        """For each sum and entry."""
        choices, cost = self.choices, np.zeros((len(SUMS), self.entries), np.int64)
        cost[SIZE] = np.where(self.pairs.is_acceptable | choices.is_pinned, -1, 0)
        budgets = (wish.unlimited() for wish in (MeanRank(), *self.asked) if isinstance(wish, Budget))
        for budget in (*budgets, *(wish for wish in (*self.wishes, self.priced) if isinstance(wish, Budget))):
            cost[SUM_OF[type(budget)]] = budget.costs(choices.agent, choices.item, choices.rank)
        return cost

    @cached_property
    def limit(self) -> Array:
        limit = np.full(len(SUMS), NOTHING)
        limited = ((SUM_OF[type(wish)], wish.limit) for wish in self.wishes if isinstance(wish, Limited))
        for number, most in (*self.kept, *limited):
            limit[number] = limit[number] if most is None else min(most, limit[number])
        return limit

    @cached_property
    def floors(self) -> Array:
        """For each place, with each agent's best first: the worst rank that it may hold."""
        wish = self.wish(NoLosers)
        return filled(self.data.voters, UNPLACED) if wish is None else indices(best_first(wish.start))

    @cached_property
    def _worst_rank(self) -> Array:
        """That each agent may hold."""
        worst = filled(len(self.choices.places), 0)
        np.maximum.at(worst, self.owner, self.floors)
        wish = self.wish(WorstRank)
        worst = worst if wish is None else np.minimum(worst, (wish.limit or UNPLACED) - 1)
        # Where all must be on their lists as far as those go, only the short lists leave room to stray.
        choices, listed = self.choices, self.pairs.is_allowed & (self.cost[SIZE] < 0)
        lengths = np.bincount(choices.agent[listed], minlength=len(worst))
        is_tight = self.limit[SIZE] <= -np.minimum(lengths, choices.places).sum()
        return np.where(is_tight & (lengths >= choices.places), np.minimum(worst, UNPLACED - 1), worst)

    @cached_property
    def allowed(self) -> Array:
        choices = self.choices
        if self.held is not None:
            return self.held
        return np.asarray(
            choices.is_pinned | (self.pairs.is_allowed & (choices.rank <= self._worst_rank[choices.agent]))
        )

    @cached_property
    def may_stray(self) -> Array:
        """For each agent."""
        may_stray = (self._worst_rank == UNPLACED) & np.asarray(self.pairs.may_stray.any(axis=1))[self.pairs.kind]
        return np.asarray(
            may_stray & (places_to_fill(self.data) > 0) & (PlaceAll() in self.wishes and self.held is None)
        )

    @cached_property
    def options(self) -> int:
        """About how many pairs of an agent and a sitting could be held."""
        sittings = np.diff(self.choices.first_sitting)
        strays = self.pairs.may_stray.dot(sittings)[self.pairs.kind[self.may_stray]].sum()
        return int(sittings[self.choices.item[self.allowed]].sum() + strays)

    @cached_property
    def former(self) -> Array:
        """For each entry, the sitting that it had, or -1."""
        former = filled(self.entries, -1)
        for agent, sitting, _ in (wish.former for wish in self.asked if isinstance(wish, KeptTimes)):
            entry = self.pairs.entry_of(agent, self.object_of[sitting])
            former[entry[entry >= 0]] = sitting[entry >= 0]
        return former

    @cached_property
    def tallies(self) -> list[Tally]:
        rules = (rule for rule in self.data.rules if isinstance(rule, TallyRule))
        return [tally for rule in rules for tally in rule.tallies(len(self.data.agents))]

    def held_in(self, seat: Array) -> tuple[Array, Array, Array]:
        """The agent, the sitting and the entry of each place that is filled."""
        agent, sitting = self.owner[seat >= 0], seat[seat >= 0]
        return agent, sitting, self.pairs.entry_of(agent, self.object_of[sitting])

    def timetable(self, agent: Array, sitting: Array) -> Array:
        """Of these pairs, with each agent's best first."""
        rank = np.append(self.choices.rank, UNPLACED)[self.pairs.entry_of(agent, self.object_of[sitting])]
        order, seat = np.lexsort((sitting, rank, agent)), self.data.nobody_placed()
        agent = agent[order]
        seat[self.data.first_place[agent] + np.arange(len(agent)) - np.searchsorted(agent, agent)] = sitting[order]
        return seat

    def matching(self, seat: Array) -> Matching:
        return _matching(self.data, seat)

    def sums(self, seat: Array) -> Array:
        agent, sitting, entry = self.held_in(seat)
        sums = self.cost[:, entry[entry >= 0]].sum(axis=1)
        sums[SERVED] = -np.count_nonzero(np.diff(agent, prepend=-1))
        sums[KEPT] = -np.count_nonzero(np.append(self.former, -1)[entry] == sitting)
        sums[FRIENDS] = -len(with_a_friend(self.matching(seat))) if len(self.links.kind) else 0
        return np.asarray(sums)

    def improvement(self, seat: Array) -> Improvement:
        return self.audit(indices(seat).tobytes())

    def value(self, seat: Array, aim: Aim) -> int:
        """`NOTHING` if it breaks a rule or a limit. It is taken to keep the seats and the places."""
        sums, (agent, _, entry) = self.sums(seat), self.held_in(seat)
        if (
            (sums > self.limit).any()
            or not (self.allowed[entry[entry >= 0]].all() and self.may_stray[agent[entry < 0]].all())
            or (self.held is not None and len(entry) < self.held.sum())
            or breaches(self.matching(seat), (*self.data.rules, *self.wishes))
        ):
            return NOTHING
        improvers = self.improvement(seat).improvers if aim.sees_improvers else 0
        if aim.most_improvers is not None and improvers > aim.most_improvers:
            return NOTHING
        return int(sums.dot(aim.weights)) + aim.improvers * improvers


def _matching(data: MarketData, seat: Array) -> Matching:
    if (times := data.times) is None:
        return Matching(data, seat.copy())
    place = indices(np.append(times.object_of, -1)[seat])
    return Matching(data, place, sitting=np.where(seat >= 0, seat - times.first[place], -1))
