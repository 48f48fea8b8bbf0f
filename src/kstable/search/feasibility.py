"""The first step under rules: a matching that keeps them, with the most acceptable pairs if that is asked.

A flow or a matching settles it for the rules that only bar pairs. For the others it is NP-hard, and goes to CP-SAT.
Here a matching costs the voters that it leaves out of acceptable pairs, and having none costs one more than all.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kstable.graph.arrays import Array, filled
from kstable.graph.clock import if_time_until
from kstable.market.data import MarketData
from kstable.market.matching import Matching
from kstable.market.rules.rule import Wish
from kstable.market.rules.table import breaches
from kstable.search import parameters
from kstable.search.core.portfolio import Incumbent, Portfolio, TimeBudget, Worker
from kstable.search.formulate import pose
from kstable.search.models.cpsat import Task, minimise
from kstable.search.problem import Problem


class FeasibleStart(NamedTuple):
    """With no `partner`, a step that is settled has proven that there is none."""

    problem: Problem[Any]
    partner: Array | None
    is_settled: bool = True
    interrupted: bool = False

    @property
    def size(self) -> int:
        return -1 if self.partner is None else int(self.problem.domain.size(self.partner).sum())


def first_matching(
    data: MarketData,
    wishes: tuple[Wish, ...],
    seed: int,
    starts: Iterable[Matching],
    time_budget: TimeBudget,
    enough: int | None = None,
) -> FeasibleStart:
    """`starts` are looked at only where they could help.

    With `enough`, it only settles whether so many voters can be in acceptable pairs.
    """
    problem = pose(data, wishes, None, seed)
    domain = problem.domain
    loosest = None if domain.is_void else problem.loosest()
    if loosest is None or not any(rule.has_choices for rule in problem.rules):
        return FeasibleStart(problem, loosest)
    nothing = domain.lists.size + 1
    best = Incumbent(loosest, nothing, _cost(problem, loosest))
    k = None if enough is None else nothing - enough
    with if_time_until(time_budget.deadline):
        for partner in _quick_matchings(data, problem, wishes, starts, loosest):
            best = best.joined(Incumbent(partner, _cost(problem, partner)))
            if best.settles(k):
                break
    interrupted = False
    # Any matching is worth all the time. A larger one is worth only a share.
    for goal, share in ((k or nothing, 1), (k, parameters.LARGEST_SHARE)):
        if not best.settles(goal) and not interrupted:
            portfolio = Portfolio(best, goal, time_budget.share(share))
            best, interrupted = portfolio.run([partial(_search, problem, loosest)]), portfolio.interrupted
    return FeasibleStart(problem, best.partner if best.cost < nothing else None, best.settles(k), interrupted)


def _cost(problem: Problem[Any], partner: Array) -> int:
    domain = problem.domain
    return int(np.count_nonzero(~domain.size(partner))) if domain.is_largest else 0


def _quick_matchings(
    data: MarketData, problem: Problem[Any], wishes: Sequence[Wish], starts: Iterable[Matching], loosest: Array
) -> Iterable[Array]:
    is_free = data.pinned < 0
    own = Matching(data, data.with_pins(problem.domain.undrawn(loosest)))
    nobody = Matching(data, data.with_pins(data.nobody_placed()))
    for start in itertools.chain([own, nobody], starts):
        start = start if start is own else Matching(data, data.with_pins(start.open_part()))
        if not breaches(start, (*data.rules, *wishes)):
            yield problem.domain.drawn(np.where(is_free, start.partner, -1))
        elif start is own and (mended := problem.mended(loosest, None)) is not None:
            yield mended


def _search(problem: Problem[Any], loosest: Array, worker: Worker) -> None:
    """By turns: let the rules make their choices anew, and ask CP-SAT."""
    random, voters = np.random.default_rng(problem.seed), problem.domain.lists.size
    for number in itertools.count():
        growth = parameters.EFFORT_GROWTH**number
        for _ in range(parameters.FIRST_TRIES * growth if number or problem.entries > parameters.SMALL else 0):
            worker.check()
            near = worker.own.partner if random.random() < parameters.NEAR_BEST_CHANCE else loosest
            worker.spend(problem.mending_work)
            if (partner := problem.mended(near, random)) is not None:
                worker.offer(partner, _cost(problem, partner))
        worker.check()
        if problem.entries <= parameters.LARGEST_FIRST_STEP:
            holdings, best, k = problem.holdings(), worker.own, worker.portfolio.k
            programme = holdings.model.finish(np.array([voters if problem.domain.is_largest else 0]))
            ceiling = best.cost - 1 if k is None else min(best.cost, k) - 1
            task = Task(best.bound, ceiling, parameters.FIRST_EFFORT * growth, any_will_do=k is not None)
            outcome = minimise(programme, task, (filled(0, 0), filled(0, 0)), worker)
            if outcome.values is not None:
                partner = holdings.matching(outcome.values)
                worker.offer(partner, _cost(problem, partner))
            worker.prove(outcome.bound)


def required(problem: Problem[Any], partner: Array, deadline: float) -> Problem[Any]:
    """The problem whose matchings are as large as this one, if size is asked for."""
    counted = np.zeros(len(partner), np.bool_)
    counted[problem.domain.voter] = problem.domain.size(partner)
    problem = replace(problem, rules=tuple(rule.requiring(counted) for rule in problem.rules))
    with if_time_until(deadline):
        return problem.within_limits()
    return problem
