"""Exact search among a few roommates, without rules.

CP-SAT sees deviations through bipartitions, and may need very many where odd cycles abound. Branching on the partners
sees every deviation, but proves nothing until it ends. So the two take turns.
"""

from collections.abc import Iterator

from kstable.criteria.improvers import count_improvers
from kstable.graph.arrays import Array, filled
from kstable.market.csr import PairMarket
from kstable.search import parameters
from kstable.search.bounds.partner_kernel import AlternatingPath, Cases, Envy, branch
from kstable.search.core.costs import Aim
from kstable.search.core.portfolio import Worker
from kstable.search.models.cpsat import Task
from kstable.search.models.exact import Attempt, PartnerSearch


def _turns() -> Iterator[tuple[bool, float]]:
    """Whether it is the turn of branching, and its work. CP-SAT begins, and settles most before anything is loaded."""
    effort = parameters.GLANCE_EFFORT
    while True:
        yield False, effort
        yield True, effort * parameters.PARTNER_BRANCHING_FACTOR
        effort *= parameters.EFFORT_GROWTH


class PartnerBranching:
    def __init__(self, market: PairMarket, by_prices: PartnerSearch) -> None:
        self._market = market
        self._by_prices = by_prices
        self._cases = Cases.root(market)
        self._envy = Envy.of(market)
        self._path = AlternatingPath.empty(market.lists.size)
        self._top = 0
        self._ceiling = market.lists.size  # No matching outside the open cases has so few improvers.
        self._turns = _turns()
        self._is_branching, self._turn_left = next(self._turns)

    def attempt(self, task: Task, known: Array, worker: Worker) -> Attempt:
        if self._turn_left <= 0:
            self._is_branching, self._turn_left = next(self._turns)
        began = worker.clock
        if self._is_branching:
            found = self._branch(task, worker)
        else:
            found = self._by_prices.attempt(task._replace(effort=min(task.effort, self._turn_left)), known, worker)
        self._turn_left -= worker.clock - began
        return found._replace(goes_on=self._top >= 0)

    def best_tie(self, improvers: int, aim: Aim, task: Task, known: Array, worker: Worker) -> Attempt:
        return self._by_prices.best_tie(improvers, aim, task, known, worker)

    def _branch(self, task: Task, worker: Worker) -> Attempt:
        """One slice of cases, or up to the first matching that the kernel cannot rule out."""
        worker.check()
        entries = len(self._market.twin)
        self._ceiling = min(self._ceiling, task.ceiling)
        self._top, cases, has_matching = branch.compiled(
            self._cases, self._top, self._envy, self._path, self._ceiling, parameters.PARTNER_CASES_PER_SLICE
        )
        worker.spend(cases * (parameters.PARTNER_CASE_WORK + entries * parameters.PARTNER_CASE_WORK_PER_ENTRY))
        mate = None
        if has_matching:
            mate = self._matching(self._top + 1)
            self._ceiling = min(self._ceiling, count_improvers(self._market, mate) - 1)
            worker.spend(parameters.AUDIT_WORK + entries * parameters.AUDIT_WORK_PER_ENTRY)
        return Attempt(task.floor if self._top >= 0 else self._ceiling + 1, mate)

    def _matching(self, row: int) -> Array:
        is_paired = self._cases.is_paired[row]
        mate = filled(len(is_paired), -1)
        mate[is_paired] = self._market.lists.item[self._cases.best[row, is_paired]]
        return mate
