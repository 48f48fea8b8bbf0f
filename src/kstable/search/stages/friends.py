"""The stage that settles how many wishes for a friend are met. Here a matching costs those that it leaves unmet."""

import itertools
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from kstable.graph.arrays import filled
from kstable.market.errors import Infeasible, Undecided
from kstable.market.rules.friends import FriendsMet
from kstable.search import parameters
from kstable.search.basis.portfolio import Incumbent, Portfolio, Worker
from kstable.search.models.cpsat import Task, minimise
from kstable.search.problem import Problem
from kstable.search.rules.friends import KeepFriends
from kstable.search.stages.settled import Settled


def meet_friends(settled: Settled) -> Settled:
    job = settled.job
    asked = next((wish for wish in job.settings.wishes if isinstance(wish, FriendsMet)), None)
    if asked is None:
        return settled
    if asked.least == 0:
        return replace(settled, wishes=(*settled.wishes, asked))
    problem = settled.wishing((*settled.wishes, FriendsMet()), settled.partner).problem
    rule = next(rule for rule in problem.rules if isinstance(rule, KeepFriends))
    askers = len(np.unique(rule.pairs[0]))
    start = Incumbent(settled.partner, askers - rule.met(problem.domain, settled.partner))
    k = None if asked.least is None else askers - asked.least + 1
    best, interrupted = start, settled.interrupted
    # A number that cannot be met is answered with the most that can.
    for goal, share in ((k, 1 if k is not None else parameters.FRIENDS_SHARE), (None, 1)):
        is_needed = goal == k or (k is not None and best.cost >= k)
        if is_needed and not best.settles(goal) and not interrupted:
            portfolio = Portfolio(best, goal, job.allowance.share(share))
            best = portfolio.run([partial(search, problem, rule, askers) for search in (_exactly, _locally)])
            interrupted = portfolio.interrupted
    met = askers - best.cost
    if asked.least is not None and met < asked.least:
        is_impossible = askers - best.bound < asked.least and not settled.open_aims
        raise _refusal(asked.words(job.data), met, is_impossible, best.settles(None))
    found = replace(settled, interrupted=interrupted, most_friends=None if k is not None else askers - best.bound)
    found = found.wishing((*settled.wishes, FriendsMet(asked.least or met, is_derived=k is None)), best.partner)
    return found.leaving_open(FriendsMet.name, k is None and not best.settles(None))


def _refusal(demand: str, met: int, is_impossible: bool, is_most: bool) -> Exception:
    most = f"The most that {'can be met' if is_most else 'were met'} is {met:,}."
    if is_impossible:
        return Infeasible(f"No matching keeps this: {demand}. {most} Leave out --friends-met for that.", (demand,))
    return Undecided(f"The search ended before a matching was found in which {demand}. There may be one. {most}")


def _locally(problem: Problem[Any], rule: KeepFriends, askers: int, worker: Worker) -> None:
    worker.spend(parameters.FIRST_EFFORT * (problem.entries <= parameters.SMALL))
    random, near, cost = np.random.default_rng(problem.seed), worker.own.partner, worker.own.cost
    while True:
        worker.check()
        worker.spend(problem.mending_work)
        moved = problem.mended(near, random)
        if moved is not None and (own := askers - rule.met(problem.domain, moved)) <= cost:
            worker.offer(near := moved, cost := own)


def _exactly(problem: Problem[Any], rule: KeepFriends, askers: int, worker: Worker) -> None:
    holdings = problem.holdings()
    meets, given = rule.meetings(holdings)
    programme = holdings.model.finish(np.array([askers - given]))
    cost = np.zeros_like(programme.cost)
    cost[meets] = -1
    for number in itertools.count() if problem.entries <= parameters.LARGEST_FIRST_STEP else ():
        worker.check()
        best, k = worker.own, worker.portfolio.k
        effort = parameters.FIRST_FRIENDS_EFFORT * parameters.EFFORT_GROWTH**number
        task = Task(best.bound, (best.cost if k is None else min(best.cost, k)) - 1, effort, any_will_do=k is not None)
        outcome = minimise(programme._replace(cost=cost), task, (filled(0, 0), filled(0, 0)), worker)
        if outcome.values is not None:
            partner = holdings.matching(outcome.values)
            worker.offer(partner, askers - rule.met(problem.domain, partner))
        worker.prove(outcome.bound)
