"""The quick way, for two voting ends and for one place each under rules that a flow can keep."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.matching import Matching
from kstable.market.rules.budget import Budget, Limited
from kstable.market.rules.friends import FriendsMet
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.rule import Wish
from kstable.search.cheapest import cheapest
from kstable.search.conflict import explained
from kstable.search.core.portfolio import Incumbent, TimeBudget
from kstable.search.feasibility import first_matching, required
from kstable.search.formulate import pose
from kstable.search.heuristics.polish import suits_costly_flows
from kstable.search.problem import Problem
from kstable.search.rules.budget import costs_of
from kstable.search.rules.table import are_priced
from kstable.search.stages.improvers import best_start, is_large, searched
from kstable.search.stages.state import Found, Job, SearchState, undecided
from kstable.search.stages.ties import break_ties


@dataclass(frozen=True, kw_only=True)
class QuickState(SearchState):
    """`problem` poses the rules and the wishes, and `partner` keeps them."""

    problem: Problem[Any]
    partner: Array
    is_from_search: bool = False  # Otherwise the partner is one of the starts.

    @classmethod
    def first(cls, job: Job, wishes: tuple[Wish, ...]) -> Self:
        """It is also as large as is asked."""
        data, seed = job.data, job.settings.seed
        if not data.rules and not wishes:
            return cls(job, (), problem=pose(data, (), None, seed), partner=data.nobody_placed())
        step = first_matching(data, wishes, seed, job.starts, job.time_budget)
        if step.partner is None:
            raise explained(data, wishes, seed, job.time_budget) if step.is_settled else undecided(step.interrupted)
        problem = required(step.problem, step.partner, job.time_budget.deadline)
        state = cls(job, wishes, interrupted=step.interrupted, problem=problem, partner=step.partner)
        return state.leaving_open(MaxSize.name, not step.is_settled)

    @classmethod
    def taking_over(cls, state: SearchState) -> Self:
        job, matching = state.job, state.matching
        problem = pose(job.data, binding(state.wishes, matching), None, job.settings.seed)
        partner = problem.domain.drawn(np.where(matching.is_pinned, -1, matching.partner))
        return cls(**state.claimed, problem=required(problem, partner, job.time_budget.deadline), partner=partner)

    @property
    def matching(self) -> Matching:
        data = self.job.data
        return Matching(data, data.with_pins(self.problem.domain.undrawn(self.partner)))

    def wishing(self, wishes: tuple[Wish, ...]) -> Self:
        problem = pose(self.job.data, wishes, None, self.job.settings.seed)
        return replace(self, wishes=wishes, problem=required(problem, self.partner, self.job.time_budget.deadline))

    def holding(self, matching: Matching) -> Self:
        return replace(self, partner=self.problem.domain.drawn(np.where(matching.is_pinned, -1, matching.partner)))

    def tried(self, wishes: tuple[Wish, ...], time_budget: TimeBudget) -> tuple[Self, bool | None]:
        if not (time_budget.seconds or suits_costly_flows(self.problem.domain.market)):  # One quick flow needs no time.
            return self, None
        job, size = self.job, int(self.problem.domain.size(self.partner).sum())
        trial = first_matching(job.data, wishes, job.settings.seed, job.starts, time_budget, size)
        found = replace(self, interrupted=trial.interrupted)
        if trial.partner is not None and trial.size >= size:
            return replace(found, problem=trial.problem, partner=trial.partner), True
        return found, False if trial.is_settled else None

    def lowered(self, wish: Limited, k: int | None, time_budget: TimeBudget) -> tuple[Self, Incumbent]:
        assert isinstance(wish, Budget)
        on_pins, problem = wish.spent_on_pins(self.job.data), self.wishing((*self.wishes, wish.unlimited())).problem
        k, deadline = None if k is None else k - on_pins, self.job.time_budget.deadline
        best, interrupted = cheapest(problem, partial(costs_of, wish), self.partner, k, time_budget, deadline)
        found = replace(self, partner=best.partner, interrupted=self.interrupted or interrupted)
        return found, best._replace(cost=best.cost + on_pins, bound=best.bound + on_pins)

    def fewest_improvers(self) -> Self:
        job, problem = self.job, replace(self.problem, k=self.job.settings.k)
        # A large market anneals its own covers, and under a short limit might not reach the work that fixes this one.
        covers = [] if self.pins_only is None or is_large(problem) else [self.pins_only.early]
        start = best_start(problem, self.partner, covers, None if self.interrupted else job.starts, job.time_budget)
        best = start.best._replace(bound=max(start.best.bound, self.bound))
        start = Found(problem, best, None, self.interrupted or start.interrupted)
        found = searched(problem, start, job.settings, job.time_budget)
        return replace(
            self,
            partner=found.best.partner,
            bound=found.best.bound,
            prover=found.prover if not problem.rules or are_priced(problem.rules) else self.prover,
            interrupted=found.interrupted,
            is_from_search=found.best.cost < best.cost,
        )

    def with_ties_broken(self) -> Self:
        partner, interrupted = break_ties(self, self.problem, self.partner, self.is_from_search)
        return replace(self, partner=partner, interrupted=interrupted)


def binding(wishes: tuple[Wish, ...], matching: Matching) -> tuple[Wish, ...]:
    """Where all can be on their lists, the size alone places them all."""
    is_implied = MaxSize() in wishes and matching.size == matching.data.voters
    return tuple(wish for wish in wishes if wish != FriendsMet(0) and not (is_implied and wish == PlaceAll()))


def off_list_entries(data: MarketData, wishes: tuple[Wish, ...]) -> int:
    """That this way needs, for the agents whom a rule names."""
    if PlaceAll() not in wishes:
        return 0
    named = {agent for rule in data.rules for agent in rule.named_agents}
    named.update(*(wish.charges_off_list(data).tolist() for wish in wishes if isinstance(wish, Budget)))
    return len(named) * len(data.objects)
