"""Each object that runs holds from the least to the most of each quota's agents."""

from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from kstable.graph.arrays import Array
from kstable.graph.costs import Shares
from kstable.market.rules.quota import Quota
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.programme import NONE, Term
from kstable.search.rules.rule import SearchRule


class KeepQuotas(SearchRule[Quota]):
    tells_agents_apart: ClassVar[bool] = True
    has_choices: ClassVar[bool] = True

    @cached_property
    def _is_member(self) -> Array:
        """For each quota, and each of the user's agents."""
        return np.array([np.isin(np.arange(self.data.voters), quota.agents) for quota in self.rules])

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        """For each quota and object, the least and the most beside the pins."""
        agent, place = self.data.ruled_pairs("pin")
        pinned = np.array([quota.counts(agent, place, len(self.data.objects)) for quota in self.rules])
        ends = np.array([(q.least or 0, self.data.voters if q.most is None else q.most) for q in self.rules])
        return (ends[:, :1] - pinned).clip(0), ends[:, 1:] - pinned

    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        """An object is closed if too few of a quota's agents could hold it."""
        (least, most), options = self._ends, domain.options.lists
        agent = options.spread(domain.voter)
        takers = np.array([quota.counts(agent, options.item, len(domain.most)) for quota in self.rules])
        is_closed = np.asarray((takers < least).any(axis=0))
        if (most < 0).any() or (is_closed & ((self.data.pinned_load > 0) | (domain.least > 0))).any():
            return replace(domain, is_void=True)
        return replace(domain.barring(is_closed[domain.lists.item]), most=np.where(is_closed, 0, domain.most))

    def pose(self, holdings: Holdings) -> None:
        """least * runs[j] <= the quota's holds <= most, and load[j] <= its seats * runs[j]. A pin makes it run."""
        model, domain, (least, most) = holdings.model, holdings.domain, self._ends
        is_near, objects = holdings.object_component >= 0, np.arange(len(domain.most))
        must_run = self.data.pinned_load > 0
        runs = model.variables(holdings.object_component, where=is_near & least.any(axis=0) & ~must_run)
        seats = Term(-np.minimum(domain.most, len(holdings.members)), runs)
        model.at_most(np.zeros(len(objects)), *holdings.loads(objects), seats, where=runs != NONE)
        holdings.decisions.append(runs)
        for number, is_member in enumerate(self._is_member):
            counted = holdings.holds(np.where(is_member[domain.voter][holdings.owner], domain.lists.item, NONE))
            model.at_most(most[number], *counted)
            is_bound = is_near & (least[number] > 0)
            model.at_least(least[number] * must_run, *counted, Term(-least[number], runs), where=is_bound)

    def around(self, domain: Domain[Any], partner: Array, random: np.random.Generator | None) -> Domain[Any]:
        """The objects that run stay so. Each has a share of its seats for each kind of agent."""
        (least, most), lists, objects = self._ends, domain.lists, len(domain.most)
        runs = (np.bincount(partner[partner >= 0], minlength=objects) > 0) | ~least.any(axis=0)
        if random is not None and len(lists.item):
            runs[random.choice(lists.item)] ^= least.any()
        runs = (runs & (domain.most > 0)) | (domain.least > 0) | (self.data.pinned_load > 0)
        kinds, kind = np.unique(self._is_member[:, domain.voter].T, axis=0, return_inverse=True)
        kind, placed = kind.ravel(), np.flatnonzero(partner >= 0)
        count = np.bincount(kind[placed] * objects + partner[placed], minlength=len(kinds) * objects).reshape(
            -1, objects
        )
        low, high = np.zeros_like(count), np.full_like(count, lists.size)
        for number, is_in in enumerate(kinds.T):
            own, turn = count[is_in], 0 if random is None else random.integers(len(kinds))
            total = own.sum(axis=0)  # The kinds share out what a quota has to spare, or lacks.
            low[is_in] = np.maximum(low[is_in], own - _shared(total - least[number], len(own), turn))
            high[is_in] = np.minimum(high[is_in], own + _shared(most[number] - total, len(own), turn))
        shares = Shares(kind, low * runs, high.clip(0) * runs)
        return replace(domain, shares=shares, most=np.where(runs, domain.most, 0))

    def is_kept(self, domain: Domain[Any], partner: Array) -> bool:
        (least, most), placed = self._ends, np.flatnonzero(partner >= 0)
        count = np.array([q.counts(domain.voter[placed], partner[placed], len(domain.most)) for q in self.rules])
        is_near = np.bincount(domain.lists.item, minlength=len(domain.most)) > 0
        runs = (np.bincount(partner[placed], minlength=len(domain.most)) > 0) | ((self.data.pinned_load > 0) & is_near)
        return not (((count < least) | (count > most)) & runs).any()


def _shared(amount: Array, among: int, turn: Any) -> Array:
    """Whole parts that add up to each amount."""
    return np.asarray((amount + ((np.arange(among) + turn) % max(among, 1))[:, None]) // max(among, 1))
