"""The search for the trade-off: many searches for the fewest improvers, each under a limit on one total.

They share what they find. Every matching is a start for the next search, and a bound under one limit holds under all
lower ones.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from kstable.criteria.audit import audit_fields
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.matching import Matching
from kstable.market.rules.mean_rank import MeanRank
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.rule import Wish
from kstable.market.rules.total_score import TotalScore, scores_of
from kstable.search import parameters
from kstable.search.stages.aside import with_pins_only
from kstable.search.stages.budgets import least_cost
from kstable.search.stages.state import Job, SearchState
from kstable.search.stages.ways import by_the_quick_way
from kstable.search.starts import Starts


class Corner(NamedTuple):
    total: int
    improvers: int
    matching: Matching


class Curve:
    """`corners` stand by rising total, and none is beaten by another. `state` asks for the largest matchings."""

    def __init__(self, state: SearchState, most: int, tell: Callable[[Corner], None]) -> None:
        self._whole, self._most, self._tell = state, most, tell
        self.budget = budget_of(state.job.data, state.wishes).among_those_like(
            state.matching, PlaceAll() in state.wishes
        )
        if PlaceAll() in state.wishes and len(self.budget.charges_off_list(state.job.data)):
            raise InputError(
                "With `place_all`, some applicants may hold a choice that did not accept them, so total ranks cannot "
                "be compared. Leave out `place_all`, or use solve with `mean_rank`."
            )
        self._bounds: dict[float, int] = {}  # By the limit that was tried.
        self.corners: list[Corner] = []
        self.interrupted, self.is_least_proven = state.interrupted, False

    def bound_at(self, total: float) -> int:
        return max((bound for limit, bound in self._bounds.items() if limit >= total), default=0)

    def trace(self) -> None:
        """The ends, then the points between them, and then what is not proven yet."""
        least, self.is_least_proven = least_cost(self._whole.wishing(_others(self._whole, self.budget)), self.budget)
        self._take(least)
        self._search(self.corners[0].total, 1 / (self._most + 2))
        self._search(math.inf, parameters.LAST_POINT_SHARE)
        while not self.interrupted and self._whole.job.time_budget.seconds:
            if len(self.corners) < self._most and (limit := self._widest_gap()) is not None:
                self._search(limit, 1 / (self._most - len(self.corners) + 1))
            elif not self._tighten():
                return

    def _widest_gap(self) -> int | None:
        """A limit within the largest rectangle between two corners, as far as no search has looked there."""
        gaps = []
        for left, right in pairwise(self.corners):
            low = int(max([left.total, *(limit for limit in self._bounds if limit < right.total)]))
            if (untried := right.total - low - 1) > 0 and left.improvers - right.improvers > 1:
                gaps.append(
                    (untried * (left.improvers - right.improvers), low + 1 + int(untried * parameters.GAP_SPLIT))
                )
        return max(gaps)[1] if gaps else None

    def _tighten(self) -> bool:
        """For each corner: fewer improvers at its total, and as few at a lower one. False if there is no more to do."""
        tasks: list[tuple[float, int | None]] = []
        for place, (total, improvers, *_) in enumerate(self.corners):
            limit = math.inf if place == len(self.corners) - 1 else total
            tasks += [(limit, None)] * (self.bound_at(limit) < improvers)
            tasks += [(total - 1, improvers + 1)] * (place > 0 and self.bound_at(total - 1) <= improvers)
        tasks.sort(key=lambda task: task[1] is not None)
        for done, (limit, k) in enumerate(tasks):
            self._search(limit, 1 / (len(tasks) - done), k)
        return bool(tasks) and self._whole.job.time_budget.seconds > parameters.LEAST_CURVE_SECONDS

    def _search(self, limit: float, share: float, k: int | None = None) -> None:
        job, known = self._whole.job, [corner for corner in self.corners if corner.total <= limit][-1]
        if self.interrupted:
            return
        own = replace(job, settings=job.settings._replace(k=k), time_budget=job.time_budget.share(share))
        budget = None
        if limit < math.inf:
            budget = self.budget.at_most(int(limit))
            own = replace(
                own, starts=Starts(job.data, job.settings.seed, [c.matching for c in self.corners], -math.inf)
            )
        for_ties = replace(own, time_budget=job.time_budget.share(share * (1 + parameters.TIE_SHARE)))
        state = _fewest(replace(self._whole, job=own, bound=self.bound_at(limit)), budget, known.matching, for_ties)
        self._bounds[limit], self.interrupted = state.bound, state.interrupted
        self._take(state, k)

    def _take(self, state: SearchState, k: int | None = None) -> None:
        """With `k`, only if it has fewer improvers than that."""
        improvers = audit_fields(matching := state.matching, None)["improvers"]
        new = Corner(self.budget.spent(matching), improvers, matching)
        is_beaten = any(old.total <= new.total and old.improvers <= new.improvers for old in self.corners)
        if is_beaten or (k is not None and improvers >= k):
            return
        kept = [old for old in self.corners if old.total < new.total or old.improvers < new.improvers]
        self.corners = sorted([*kept, new], key=lambda corner: corner.total)
        if len(self.corners) > self._most:
            del self.corners[min(range(1, len(self.corners) - 1), key=self._worth)]
        self._tell(new)

    def _worth(self, place: int) -> int:
        """The area that this corner alone beats."""
        left, own, right = self.corners[place - 1 : place + 2]
        return (left.improvers - own.improvers) * (right.total - own.total)


def _fewest(state: SearchState, budget: MeanRank | TotalScore | None, known: Matching, for_ties: Job) -> SearchState:
    """Within the budget, which `known` keeps."""
    state = state.holding(known)
    if budget is not None:
        state = state.wishing((*_others(state, budget), budget))
    state = by_the_quick_way(state)
    if budget is None and not state.bound:
        state = with_pins_only(state)
    return replace(state.fewest_improvers(), job=for_ties).with_ties_broken()


def budget_of(data: MarketData, wishes: tuple[Wish, ...]) -> MeanRank | TotalScore:
    """The total score, where there are scores and no mean rank is asked for."""
    scores, asks_for_ranks = scores_of(data, wishes), any(isinstance(wish, MeanRank) for wish in wishes)
    return MeanRank() if scores is None or asks_for_ranks else TotalScore(scores=scores)


def _others(state: SearchState, budget: Wish) -> tuple[Wish, ...]:
    return tuple(wish for wish in state.wishes if type(wish) is not type(budget))
