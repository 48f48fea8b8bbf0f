"""One voting side: the cheapest matching that keeps the rules, with no regard for improvers.

One flow settles it, unless rules make choices or a budget binds. Then flows and CP-SAT take turns.
"""

import itertools
import math
from functools import partial
from typing import Any

import numpy as np

from kstable.graph.arrays import Array, filled
from kstable.graph.clock import if_time_until
from kstable.market.data import MarketData
from kstable.market.matching import Matching
from kstable.market.rules.budget import Budget
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import mean_rank, rank_profile
from kstable.market.rules.rule import Wish
from kstable.search import parameters
from kstable.search.core.costs import Aim, Costs
from kstable.search.core.portfolio import Incumbent, Portfolio, TimeBudget, Worker
from kstable.search.formulate import pose
from kstable.search.heuristics.polish import suits_costly_flows
from kstable.search.models.budgeted import Pricing
from kstable.search.models.cover import rank_costs
from kstable.search.models.cpsat import Task, minimise
from kstable.search.problem import Problem
from kstable.search.rules.table import are_kept, around, limits_of


def cheapest(
    problem: Problem[Any], aim: Aim, known: Array, k: int | None, time_budget: TimeBudget, deadline: float
) -> tuple[Incumbent, bool]:
    """It stops at a cost below `k`. `known` keeps the rules. Also returns whether it was interrupted.

    The first flows may run beyond the `time_budget`, until the `deadline`.
    """
    lists, costs = problem.domain.lists, aim(problem.domain)
    best = Incumbent(known, costs.total(lists, known), int(costs.entry.min(initial=0)) * lists.size)
    if best.settles(k):
        return best, False
    with if_time_until(deadline):
        best = _by_flows(problem, costs, best, k)
    if best.settles(k):
        return best, False
    portfolio = Portfolio(best, k, time_budget)
    return portfolio.run([partial(_search, problem, aim)]), portfolio.interrupted


def _by_flows(problem: Problem[Any], costs: Costs, best: Incumbent, k: int | None) -> Incumbent:
    domain, lists, known = problem.domain, problem.domain.lists, best.partner
    partner, bound = Pricing().cheapest(domain, costs, limits_of(domain, problem.rules))
    # The flow is as large as the domain allows. Where rules allow less, its cost says nothing of theirs.
    if partner is not None and (not domain.is_largest or domain.size(partner).sum() == domain.size(known).sum()):
        best = best._replace(bound=int(max(best.bound, bound)))
    if partner is not None and _is_whole(problem):
        best = best.joined(Incumbent(partner, costs.total(lists, partner), best.bound))
    for near in (partner, known) if not _is_whole(problem) else ():
        if near is not None and not best.settles(k) and (kept := _near(problem, costs, near)) is not None:
            best = best.joined(Incumbent(kept, costs.total(lists, kept), best.bound))
    return best


def least_mean_rank(data: MarketData, wishes: tuple[Wish, ...]) -> float | None:
    """Among the largest matchings that keep the rules, if one quick flow finds it."""
    if (
        data.both_ends_vote
        or data.has_several_places
        or data.tells_sittings_apart
        or not suits_costly_flows(data.csr)
        or any(isinstance(wish, Budget) for wish in wishes)
    ):
        return None
    problem = pose(data, (MaxSize(), *(wish for wish in wishes if wish != MaxSize())))
    if not _is_whole(problem):
        return None
    partner = Pricing().cheapest(problem.domain, rank_costs(problem.domain), []).partner
    return (
        None
        if partner is None
        else mean_rank(rank_profile(Matching(data, data.with_pins(problem.domain.undrawn(partner)))))
    )


def _is_whole(problem: Problem[Any]) -> bool:
    return not any(rule.has_choices for rule in problem.rules)


def _near(
    problem: Problem[Any],
    costs: Costs,
    partner: Array,
    random: np.random.Generator | None = None,
    ceiling: float = math.inf,
) -> Array | None:
    domain, rules = problem.domain, problem.rules
    found = Pricing().cheapest(around(domain, rules, partner, random), costs, limits_of(domain, rules), ceiling).partner
    return found if found is not None and are_kept(domain, rules, found) else None


def _search(problem: Problem[Any], aim: Aim, worker: Worker) -> None:
    random, lists, costs = np.random.default_rng(problem.seed), problem.domain.lists, aim(problem.domain)
    has_tries, is_small = not _is_whole(problem), problem.entries <= parameters.SMALL
    for number in itertools.count() if has_tries or problem.entries <= parameters.LARGEST_FIRST_STEP else ():
        growth = parameters.EFFORT_GROWTH**number
        for _ in range(parameters.FIRST_TRIES * growth if has_tries and (number or not is_small) else 0):
            worker.check()
            worker.spend(problem.mending_work)
            if (partner := _near(problem, costs, worker.own.partner, random, worker.own.cost - 1)) is not None:
                worker.offer(partner, costs.total(lists, partner))
        worker.check()
        if problem.entries <= parameters.LARGEST_FIRST_STEP:
            holdings, best, k = problem.holdings(), worker.own, worker.portfolio.k
            programme = holdings.aiming(holdings.model.finish(np.zeros(1, np.int64)), aim)
            ceiling = best.cost - 1 if k is None else min(best.cost, k) - 1
            task = Task(best.bound, ceiling, parameters.FIRST_EFFORT * growth, any_will_do=k is not None)
            outcome = minimise(programme, task, (filled(0, 0), filled(0, 0)), worker)
            if outcome.values is not None:
                partner = holdings.matching(outcome.values)
                worker.offer(partner, costs.total(lists, partner))
            worker.prove(outcome.bound)
