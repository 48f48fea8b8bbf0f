"""A budget is one row of the exact model. In local search, `models/budgeted.py` puts a price on it."""

from typing import Any, ClassVar

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.rules.budget import Budget
from kstable.search.core.costs import Costs, Limit
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.rules.rule import SearchRule


def costs_of(budget: Budget, domain: Domain[Any]) -> Costs:
    lists = domain.lists
    return Costs(budget.costs(lists.spread(domain.voter), lists.item, lists.rank), np.zeros(lists.size, np.int64))


class KeepBudget(SearchRule[Budget]):
    is_priced: ClassVar[bool] = True
    joins_everyone: ClassVar[bool] = True

    def as_limit(self, domain: Domain[Any]) -> Limit | None:
        budget = self.rules[0]
        if budget.limit is None:
            return None
        return Limit(costs_of(budget, domain), budget.limit - budget.spent_on_pins(self.data))

    def pose(self, holdings: Holdings) -> None:
        """The sum of cost[e] * holds[e] <= the limit."""
        if (limit := self.as_limit(holdings.domain)) is not None:
            terms = holdings.holds(np.where(limit.costs.entry != 0, 0, -1), limit.costs.entry)
            holdings.priced_rows[self.rules[0].name] = holdings.model.at_most(np.array([limit.most]), *terms)

    def is_kept(self, domain: Domain[Any], partner: Array) -> bool:
        limit = self.as_limit(domain)
        return limit is None or limit.costs.total(domain.lists, partner) <= limit.most


class KeepChanges(KeepBudget):
    tells_agents_apart: ClassVar[bool] = True
