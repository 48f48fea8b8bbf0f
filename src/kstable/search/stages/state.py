"""What the stages of a search hand on to each other."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self

from kstable.graph import clock
from kstable.graph.arrays import Array
from kstable.graph.clock import end_of
from kstable.market.data import MarketData
from kstable.market.errors import Undecided
from kstable.market.matching import Matching
from kstable.market.rules.budget import Limited
from kstable.market.rules.rule import Wish
from kstable.search import parameters
from kstable.search.bounds.places import PlaceBound
from kstable.search.bounds.prover import Prover
from kstable.search.core.portfolio import Incumbent, TimeBudget
from kstable.search.problem import Problem
from kstable.search.solution import Settings
from kstable.search.starts import Starts

NOBODY_STARVED = "served"
"""With several places, the aim of giving as many agents as possible one."""


@dataclass(frozen=True)
class Job:
    """The stages share `time_budget`. The last audit and the certificate may go on until `end`."""

    data: MarketData
    settings: Settings
    starts: Starts
    time_budget: TimeBudget
    end: float

    @classmethod
    def begun(
        cls, data: MarketData, settings: Settings, given: Sequence[Matching] = (), with_mechanisms: bool = True
    ) -> Self:
        end, time_budget = end_of(settings.time_limit), time_budget_of(data, settings)
        starts = Starts(data, settings.seed, given, time_budget.deadline if with_mechanisms else -math.inf)
        return cls(data, settings, starts, time_budget, end)

    def share_for(self, aim: str) -> TimeBudget:
        """Of the time that is left."""
        is_last = self.settings.publishes and aim in parameters.LAST_AIMS
        return self.time_budget.share(parameters.LAST_AIM_SHARE if is_last else parameters.AIM_SHARE)

    @property
    def tie_effort(self) -> float:
        limit = min(self.settings.time_limit, self.settings.effort)
        limit *= parameters.BRIEF_SHARE if self.settings.publishes else 1
        return min(parameters.TIE_SHARE * limit, parameters.MOST_TIE_EFFORT)


def time_budget_of(data: MarketData, settings: Settings) -> TimeBudget:
    """What the polish and a certificate leave of the time limit."""
    now, entries = clock.now(), len(data.stated.item)
    limit = max(end_of(settings.time_limit) - now, 0)
    for_last_steps = entries * (
        parameters.POLISH_SECONDS_PER_ENTRY + settings.certify * parameters.PROOF_SECONDS_PER_ENTRY
    )
    limit *= 1 - parameters.CERTIFICATE_SHARE if settings.certify else 1
    return TimeBudget(now + limit - min(limit * parameters.POLISH_SHARE, for_last_steps), settings.effort)


class Found(NamedTuple):
    """The end of one search for the fewest improvers."""

    problem: Problem[Any]
    best: Incumbent
    prover: Prover | None = None
    interrupted: bool = False
    at_fixed_work: Incumbent | None = None

    @property
    def early(self) -> Array:
        """The same at any time limit, so that a search that begins from it only gains by a longer one."""
        return (self.at_fixed_work or self.best).partner

    def matching(self, data: MarketData) -> Matching:
        return Matching(data, data.with_pins(self.problem.domain.undrawn(self.early)))


@dataclass(frozen=True)
class SearchClaims:
    """In `wishes`, each `best` has its figure by now. `open_aims` names those whose figure is not proven the best."""

    job: Job
    wishes: tuple[Wish, ...]
    open_aims: tuple[str, ...] = ()
    interrupted: bool = False
    bound: int = 0  # On improvers.
    prover: Prover | None = None  # It holds a certificate of that bound, or of a part of it.
    place_bound: PlaceBound | None = None  # The same with several places.
    most_friends: int | None = None  # A bound on the wishes for a friend that can be met.
    unruled: Found | None = None  # The search with no rule at all.
    pins_only: Found | None = None  # The search with pins and bans, and no other rule.

    @property
    def claimed(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(SearchClaims)}

    def leaving_open(self, aim: str, is_open: bool) -> Self:
        return replace(self, open_aims=(*self.open_aims, aim)) if is_open else self


@dataclass(frozen=True)
class SearchState(SearchClaims, ABC):
    """With a matching that keeps the rules and the wishes so far. There are two ways to search on from it."""

    @classmethod
    @abstractmethod
    def first(cls, job: Job, wishes: tuple[Wish, ...]) -> Self:
        """If no matching keeps the rules and these wishes, the error says why."""

    @property
    @abstractmethod
    def matching(self) -> Matching: ...

    @abstractmethod
    def wishing(self, wishes: tuple[Wish, ...]) -> Self:
        """The matching keeps these too."""

    @abstractmethod
    def holding(self, matching: Matching) -> Self:
        """With another matching that keeps the wishes."""

    @abstractmethod
    def tried(self, wishes: tuple[Wish, ...], time_budget: TimeBudget) -> tuple[Self, bool | None]:
        """With a matching as large that keeps these wishes, and whether there is one. None leaves that open."""

    @abstractmethod
    def lowered(self, wish: Limited, k: int | None, time_budget: TimeBudget) -> tuple[Self, Incumbent]:
        """With the matching that spends least on this wish, or else less than `k`."""

    @abstractmethod
    def fewest_improvers(self) -> Self: ...

    @abstractmethod
    def with_ties_broken(self) -> Self:
        """Among the matchings with as few improvers: the most placed, and then the least total rank."""

    def most_placed(self) -> Self:
        """Unless the first matching is as large as is asked already."""
        return self

    def most_served(self) -> Self:
        """With several places, as many agents as possible have one."""
        return self


def undecided(interrupted: bool) -> Undecided:
    why = "Interrupted" if interrupted else "The time limit passed"
    return Undecided(f"{why} before a matching that keeps the rules was found. There may be one.")
