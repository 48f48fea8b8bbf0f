"""A flow keeps a group's minimum by itself, as a lower bound on the group's arc."""

from dataclasses import replace
from typing import Any

import numpy as np

from kstable.graph.arrays import totals
from kstable.market.rules.group_minimum import GroupMinimum, group_minimums
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.rules.rule import SearchRule


class KeepGroupMinimums(SearchRule[GroupMinimum]):
    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        seats = self.data.seats
        pinned = totals(seats.group, self.data.pinned_load, len(seats.limit))
        return replace(domain, group_least=np.maximum(group_minimums(self.data, self.rules) - pinned, 0))

    def pose(self, holdings: Holdings) -> None:
        """For each group g: group_least[g] <= the sum of its objects' loads."""
        least = holdings.domain.group_least
        holdings.model.at_least(least, *holdings.loads(self.data.seats.group), where=least > 0)
