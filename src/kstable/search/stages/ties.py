"""The quick way's ties: among the matchings with as few improvers, the most placed and then the least total rank."""

from functools import partial
from typing import Any

from kstable.graph.arrays import Array
from kstable.graph.clock import defer_interrupt
from kstable.search import parameters
from kstable.search.core.costs import Aim
from kstable.search.core.portfolio import Incumbent, Portfolio, Worker
from kstable.search.models.cover import rank_costs
from kstable.search.models.cpsat import Task
from kstable.search.problem import Problem
from kstable.search.stages.state import SearchClaims


def break_ties(state: SearchClaims, problem: Problem[Any], partner: Array, is_from_search: bool) -> tuple[Array, bool]:
    """The cover that was found is always polished. Others are tried briefly. Also says if Ctrl-C came."""
    job = state.job
    # In admissions, a mechanism's matching keeps its regard for priorities, unless another is strictly better.
    with defer_interrupt():
        partner = problem.polished(partner, is_free=job.data.model == "house" or is_from_search)
    if state.interrupted or job.settings.k is not None or not problem.entries or not job.time_budget.seconds:
        return partner, state.interrupted
    aim, lists = partial(rank_costs, like=problem.domain), problem.domain.lists
    improvers, progress = problem.improvement(partner).improvers, job.settings.progress

    def search(worker: Worker) -> None:
        problem.break_ties_locally(improvers, aim, worker)
        if problem.entries <= parameters.LARGEST_EXACT_TIES and job.settings.method != "local":
            _search_exactly(problem, improvers, aim, worker)

    start = Incumbent(partner, aim(problem.domain).total(lists, partner))
    steady = progress and (lambda *_: progress(improvers, state.bound))
    portfolio = Portfolio(start, None, job.time_budget._replace(effort=job.tie_effort), steady)
    if (best := portfolio.run([search])).cost < start.cost:
        partner = problem.polished(best.partner, is_free=False)
    return partner, portfolio.interrupted


def _search_exactly(problem: Problem[Any], improvers: int, aim: Aim, worker: Worker) -> None:
    exact, costs, goes_on = problem.exact_search(), aim(problem.domain), True
    while goes_on:
        worker.check()
        best = worker.own
        task = Task(best.bound, best.cost - 1, worker.portfolio.effort - worker.clock, any_will_do=False)
        _, partner, goes_on = exact.best_tie(improvers, aim, task, best.partner, worker)
        if partner is not None:
            worker.offer(partner, costs.total(problem.domain.lists, partner))
