"""One component of a truncation, as a problem of its own. It remembers what its searches have learnt."""

from functools import cached_property

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.csr import inverse
from kstable.search.core.portfolio import Worker
from kstable.search.models.cpsat import Task
from kstable.search.presolve.truncation import Truncation
from kstable.search.problem import ExactSearch


class Component:
    def __init__(self, truncation: Truncation, number: int) -> None:
        self.truncation, self.number, self.voters = truncation, number, truncation.members(number)
        self.problem = truncation.problem.part(self.voters)
        self.label = np.zeros(len(self.voters), np.int64)

    @property
    def partner(self) -> Array:
        whole = self.truncation.partner
        return self.problem.domain.market.carried_back(whole[self.voters], inverse(self.voters, len(whole)))  # type: ignore[no-any-return]

    @property
    def lower(self) -> int:
        return int(self.truncation.lower[self.number])

    @property
    def ceiling(self) -> int:
        """The dearest solution that would still be news."""
        truncation, k = self.truncation, self.truncation.problem.k
        better = int(truncation.upper[self.number]) - 1
        return better if k is None else min(better, k - 1 - (int(truncation.lower.sum()) - self.lower))

    @property
    def is_open(self) -> bool:
        return self.lower <= self.ceiling

    def record(self, partner: Array) -> None:
        """Keep a matching of the component if it is the best so far."""
        truncation, improvers = self.truncation, self.problem.improvement(partner).improvers
        if improvers < truncation.upper[self.number]:
            truncation.upper[self.number] = improvers
            truncation.partner[self.voters] = self.problem.domain.market.carried_back(partner, self.voters)

    def prove(self, bound: int) -> None:
        self.truncation.lower[self.number] = max(self.lower, bound)

    @cached_property
    def _exact(self) -> ExactSearch:
        return self.problem.exact_search()

    def search_exactly(self, effort: float, worker: Worker) -> None:
        until, goes_on = worker.clock + effort, True
        while goes_on and self.is_open and worker.clock < until:
            bound, partner, goes_on = self._exact.attempt(
                self._task(until - worker.clock, worker), self.partner, worker
            )
            self.prove(bound)
            if partner is not None:
                self.record(partner)

    def _task(self, effort: float, worker: Worker) -> Task:
        truncation, k = self.truncation, self.truncation.problem.k
        others = int(truncation.lower.sum()) - self.lower
        decides = k is not None and truncation.upper.sum() - truncation.upper[self.number] + self.ceiling < k
        return Task(
            self.lower, self.ceiling, effort, bool(decides), show_bound=lambda bound: worker.show(others + bound)
        )
