"""Exact search on one component, with CP-SAT."""

from typing import NamedTuple

import numpy as np

from kstable.criteria.improvers import best_improvement, count_improvers
from kstable.graph.arrays import Array, filled
from kstable.market.csr import PairMarket, SeatMarket
from kstable.search.core.costs import Aim
from kstable.search.core.domain import Domain
from kstable.search.core.portfolio import Worker
from kstable.search.core.programme import NONE, values_of
from kstable.search.models.cover import cover_of, coverable_objects, covered_objects, matching_for_cover
from kstable.search.models.cpsat import Task, minimise
from kstable.search.models.pairs import bipartition, pair_programme
from kstable.search.models.seats import seat_programme
from kstable.search.rules.table import Rules, see_only_size

_NO_HINTS = filled(0, 0), filled(0, 0)


class Attempt(NamedTuple):
    """No matching has fewer than `bound`. It `goes_on` if another attempt at once would not be the same one."""

    bound: int
    partner: Array | None
    goes_on: bool = False


class CoverSearch:
    def __init__(self, domain: Domain[SeatMarket], rules: Rules, coverable: Array) -> None:
        self._domain, self._rules, self._coverable = domain, rules, coverable

    def attempt(self, task: Task, known: Array, worker: Worker) -> Attempt:
        domain, rules = self._domain, self._rules
        posed = seat_programme(domain, rules, np.zeros(len(known), np.int64), self._coverable)
        cover = cover_of(domain.rivals, domain.lists.rank_of(known))
        cover[: len(self._coverable)] = covered_objects(domain.market.seats, cover)
        variables, first = np.unique(posed.covers, return_index=True)
        outcome = minimise(
            posed.programme, task, (variables[variables != NONE], cover[first[variables != NONE]]), worker
        )
        if outcome.values is None:
            return Attempt(outcome.bound, None)
        if not see_only_size(rules):
            return Attempt(outcome.bound, posed.holdings.matching(outcome.values))
        return Attempt(
            outcome.bound, matching_for_cover(domain, rules, values_of(posed.covers, outcome.values) > 0, known)
        )

    def best_tie(self, improvers: int, aim: Aim, task: Task, known: Array, worker: Worker) -> Attempt:
        domain = self._domain
        coverable = coverable_objects(domain.rivals, has_rules=True)  # Every matching counts, not only some best one.
        posed = seat_programme(domain, self._rules, np.zeros(len(known), np.int64), coverable, False, has_holders=True)
        programme = posed.holdings.aiming(posed.programme.costing_at_most(improvers), aim)
        outcome = minimise(programme, task, _NO_HINTS, worker)
        return Attempt(outcome.bound, None if outcome.values is None else posed.holdings.matching(outcome.values))


class PartnerSearch:
    """It gains one bipartition at a time: that of a deviation which none so far allowed."""

    def __init__(self, domain: Domain[PairMarket], rules: Rules) -> None:
        self._domain, self._rules = domain, rules
        self._sides: list[Array] = []

    def attempt(self, task: Task, known: Array, worker: Worker) -> Attempt:
        market, lists = self._domain.market, self._domain.lists
        if not self._sides:
            self._allow_deviation_from(known)
        programme, holdings = pair_programme(self._domain, self._rules, self._sides, task.ceiling)
        once = market.pair_entries()
        once = once[self._domain.holdable[once]]
        hints = holdings.parts[0][once], (lists.item == lists.spread(known))[once]
        outcome = minimise(programme, task._replace(by_cores=True), hints, worker)
        if outcome.values is None:
            return Attempt(outcome.bound, None)
        mate = holdings.matching(outcome.values)
        self._allow_deviation_from(mate)
        return Attempt(outcome.bound, mate, goes_on=True)

    def best_tie(self, improvers: int, aim: Aim, task: Task, known: Array, worker: Worker) -> Attempt:
        market = self._domain.market
        if not self._sides:
            self._allow_deviation_from(known)
        programme, holdings = pair_programme(self._domain, self._rules, self._sides, improvers)
        outcome = minimise(holdings.aiming(programme.costing_at_most(improvers), aim), task, _NO_HINTS, worker)
        if outcome.values is None:
            return Attempt(outcome.bound, None)
        mate = holdings.matching(outcome.values)
        if count_improvers(market, mate) <= improvers:
            return Attempt(outcome.bound, mate)
        self._allow_deviation_from(mate)
        return Attempt(outcome.bound, None, goes_on=True)

    def _allow_deviation_from(self, mate: Array) -> None:
        market = self._domain.market
        moves = best_improvement(market, market.lists.rank_of(mate)).moves
        paired = np.flatnonzero(moves >= 0)
        if not any((side[paired] != side[moves[paired]]).all() for side in self._sides):
            self._sides.append(bipartition(market, moves))
