"""The general way, for any market with seats under any rules."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from kstable.graph import clock
from kstable.graph.arrays import Array, indices
from kstable.market.data import MarketData
from kstable.market.matching import Matching
from kstable.market.previous import former_sittings, published
from kstable.market.rules.budget import Limited
from kstable.market.rules.kept_times import KeptTimes
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import MeanRank
from kstable.market.rules.rule import Wish
from kstable.market.rules.stable import Stable
from kstable.search import parameters
from kstable.search.bounds.places import PlaceBound
from kstable.search.conflict import explained
from kstable.search.core.portfolio import Incumbent, TimeBudget
from kstable.search.stages.state import NOBODY_STARVED, Job, SearchState, undecided
from kstable.search.starts import Starts
from kstable.search.timetables.optimise import optimise
from kstable.search.timetables.plan import KEPT, NOTHING, RANK, SERVED, SIZE, SUM_OF, SUMS, Aim, Plan
from kstable.search.timetables.starts import best_start


@dataclass(frozen=True, kw_only=True)
class GeneralState(SearchState):
    """`plan` poses the rules and the wishes, and the timetable `seat` keeps them."""

    plan: Plan
    seat: Array

    @classmethod
    def first(cls, job: Job, wishes: tuple[Wish, ...]) -> Self:
        state, best = cls._begun(job, wishes, job.settings.wishes)

        def is_impossible(data: MarketData, wishes: tuple[Wish, ...], seed: int, time_budget: TimeBudget) -> bool:
            trial = replace(job, data=data, time_budget=time_budget, starts=Starts(data, seed, (), 0))
            return cls._begun(trial, wishes, wishes)[1].bound >= NOTHING

        if best.cost < NOTHING:
            return state
        if best.bound >= NOTHING:
            raise explained(job.data, wishes, job.settings.seed, job.time_budget, is_impossible)
        raise undecided(state.interrupted)

    @classmethod
    def _begun(cls, job: Job, wishes: tuple[Wish, ...], asked: tuple[Wish, ...]) -> tuple[Self, Incumbent]:
        plan = replace(Plan.of(job.data, asked, job.settings.seed), wishes=wishes)
        return cls(job, wishes, plan=plan, seat=job.data.nobody_placed())._searched(
            plan, Aim(), job.time_budget, NOTHING
        )

    @property
    def matching(self) -> Matching:
        return self.plan.matching(self.seat)

    def _searched(
        self, plan: Plan, aim: Aim, time_budget: TimeBudget, k: int | None = None, bound: int = -NOTHING
    ) -> tuple[Self, Incumbent]:
        """With the best timetable for this plan, if any is found."""
        job, time_budget = self.job, time_budget.share(0 if self.interrupted else 1)
        given = job.starts if Stable() in plan.wishes else job.starts.given  # Only a mechanism's may be stable.
        given = [*given, self.pins_only.matching(job.data)] if aim.improvers and self.pins_only else given
        start, to_mend = best_start(plan, aim, self.seat, given, k, job.time_budget.deadline)
        progress = job.settings.progress if aim.improvers else None
        method = job.settings.method if aim.sees_improvers else "auto"
        start = start._replace(bound=max(start.bound, bound))
        best, interrupted = optimise(plan, aim, start, k, time_budget, method, progress, to_mend)
        found = replace(self, interrupted=self.interrupted or interrupted)
        return found if best.cost == NOTHING else replace(found, seat=best.partner), best

    def wishing(self, wishes: tuple[Wish, ...]) -> Self:
        return replace(self, wishes=wishes, plan=replace(self.plan, wishes=wishes))

    def holding(self, matching: Matching) -> Self:
        return replace(self, seat=indices(matching.seat))

    def tried(self, wishes: tuple[Wish, ...], time_budget: TimeBudget) -> tuple[Self, bool | None]:
        found, best = self._searched(replace(self.plan, wishes=wishes), Aim(), time_budget, NOTHING)
        return found, True if best.cost < NOTHING else False if best.bound >= NOTHING else None

    def lowered(self, wish: Limited, k: int | None, time_budget: TimeBudget) -> tuple[Self, Incumbent]:
        plan = replace(self.plan, priced=wish)
        return self._searched(plan, Aim.of_sum(SUM_OF[type(wish)]), time_budget, k)

    def _at_least_cost(self, number: int, aim_name: str) -> Self:
        """That sum is limited to the least that is found."""
        found, best = self._searched(self.plan, Aim.of_sum(number), self.job.share_for(aim_name))
        return replace(found, plan=self.plan.keeping(number, best.cost)).leaving_open(aim_name, not best.settles(None))

    def most_placed(self) -> Self:
        return self._at_least_cost(SIZE, MaxSize.name) if MaxSize() in self.wishes else self

    def most_served(self) -> Self:
        return self._at_least_cost(SERVED, NOBODY_STARVED) if self.job.data.has_several_places else self

    def fewest_improvers(self) -> Self:
        job = self.job
        plan = replace(self.plan, place_bound=PlaceBound(job.data)) if job.data.has_several_places else self.plan
        found, best = self._searched(plan, Aim(improvers=1), job.time_budget, job.settings.k, self.bound)
        return replace(found, bound=best.bound, place_bound=plan.place_bound)

    @property
    def _may_lower_ranks(self) -> bool:
        """In `assign`, only where the mean rank was loosened."""
        return any(isinstance(wish, MeanRank) and wish != MeanRank() for wish in self.job.settings.wishes)

    def with_ties_broken(self) -> Self:

        job, plan, weights = self.job, self.plan, np.zeros(len(SUMS), np.int64)
        if job.settings.k is not None or (job.settings.publishes and not self._may_lower_ranks):
            return self

        if plan.limit[SIZE] == NOTHING:
            weights[SIZE] = int(plan.cost[RANK].max(initial=0)) * job.data.voters + 1
        weights[RANK] = 1
        aim = Aim(tuple(weights.tolist()), 0, plan.improvement(self.seat).improvers)
        return self._searched(plan, aim, job.time_budget._replace(effort=job.tie_effort))[0]


def at_former_times(state: SearchState, start: Matching) -> Matching:
    """With the same pairs, and so the same figures, as many as possible stay in the sitting that they were in."""
    job, matching, kept = state.job, state.matching, KeptTimes(state.job.data, former_sittings(start))
    if not (job.data.repeats_objects and kept.former.size and matching):
        return matching
    plan = Plan.of(job.data, (*state.wishes, kept), job.settings.seed, [published(matching)])
    held = np.isin(np.arange(plan.entries), plan.pairs.entry_of(*matching.numbered()))
    plan, untimed = replace(plan, wishes=state.wishes, held=held), Matching(job.data, matching.partner)
    untimed.sitting = None
    deadline = max(job.time_budget.deadline, clock.now() + parameters.LEAST_RETIMING_SECONDS)
    first, _ = best_start(plan, Aim.of_sum(KEPT), indices(matching.seat), [untimed], None, deadline)
    best, _ = optimise(
        plan, Aim.of_sum(KEPT), first, None, TimeBudget(deadline, parameters.RETIMING_EFFORT), "auto", None
    )
    return plan.matching(best.partner)
