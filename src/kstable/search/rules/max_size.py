"""As many acceptable pairs as the first step found."""

from copy import copy
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.rules.max_size import MaxSize
from kstable.search.core.costs import Costs, Limit
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.programme import NONE
from kstable.search.rules.rule import SearchRule


class KeepSize(SearchRule[MaxSize]):
    """`counted` marks the voters of one largest matching, once it is found. Each component must place as many."""

    sees_only_size: ClassVar[bool] = True
    is_priced: ClassVar[bool] = True
    counted: Array | None = None

    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        return replace(domain, is_largest=True)

    def requiring(self, counted: Array) -> Self:
        rule = copy(self)
        rule.counted = counted
        return rule

    def pose(self, holdings: Holdings) -> None:
        """For each component: the sum of holds over its acceptable entries >= its counted voters."""
        if self.counted is not None:
            row = np.where(holdings.domain.acceptable, holdings.component[holdings.owner], NONE)
            least = holdings.by_component(self.counted[holdings.members])
            holdings.priced_rows[MaxSize.name] = holdings.model.at_least(least, *holdings.holds(row))

    def as_limit(self, domain: Domain[Any]) -> Limit | None:
        costs = Costs(-domain.acceptable.astype(np.int64), np.zeros(domain.lists.size, np.int64))
        return None if self.counted is None else Limit(costs, -int(self.counted[domain.voter].sum()))

    def is_kept(self, domain: Domain[Any], partner: Array) -> bool:
        return self.counted is None or bool(domain.size(partner).sum() >= self.counted[domain.voter].sum())
