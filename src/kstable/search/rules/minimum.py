"""Each object with a minimum is open and holds at least that many, or is closed and holds nobody."""

from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.rules.minimum import Minimum, minimum_sizes
from kstable.search import parameters
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.programme import NONE, Term
from kstable.search.rules.rule import SearchRule


class KeepMinimums(SearchRule[Minimum]):
    has_choices: ClassVar[bool] = True

    @cached_property
    def _minimum(self) -> Array:
        return minimum_sizes(self.data, self.rules)

    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        """A pin opens its object. One that too few could hold is closed."""
        pinned = self.data.pinned_load
        need, seats = np.maximum(self._minimum - pinned, 0), domain.market.seats
        takers = np.bincount(domain.options.lists.item, minlength=len(need)) + np.count_nonzero(domain.may_stray)
        is_closed = need > np.minimum(np.minimum(domain.most, seats.limit[seats.group]), takers)
        domain = domain.barring(is_closed[domain.lists.item])
        return replace(domain, least=np.where(pinned > 0, need, domain.least), most=np.where(is_closed, 0, domain.most))

    def _is_undecided(self, domain: Domain[Any]) -> Array:
        is_free = (self.data.pinned_load == 0) & (domain.least == 0) & (domain.most > 0)
        return np.asarray(is_free & (self._minimum > 1))

    def pose(self, holdings: Holdings) -> None:
        """minimum[j] * open[j] <= load[j] <= most[j] * open[j], and holds[e] <= count * open[j] for its entries."""
        model, domain, item = holdings.model, holdings.domain, holdings.domain.lists.item
        undecided = self._is_undecided(domain) & (holdings.object_component >= 0)
        is_open = model.variables(holdings.object_component, where=undecided)
        nothing, loads = np.zeros(len(is_open)), holdings.loads(np.arange(len(is_open)))
        most = np.minimum(domain.most, len(holdings.members))
        model.at_least(nothing, *loads, Term(-self._minimum, is_open), where=undecided)
        model.at_most(nothing, *loads, Term(-most, is_open), where=undecided)
        count = holdings.count[holdings.owner]
        is_tighter = (is_open[item] != NONE) & domain.holdable & (count < most[item])
        holds = holdings.holds(np.arange(len(item)))
        model.at_most(np.zeros(len(item)), *holds, Term(-count, is_open[item]), where=is_tighter)
        holdings.decisions.append(is_open)

    def around(self, domain: Domain[Any], partner: Array, random: np.random.Generator | None) -> Domain[Any]:
        """Objects that are at least half full stay open."""
        undecided, minimum = self._is_undecided(domain), self._minimum
        load = np.bincount(partner[partner >= 0], minlength=len(minimum))
        is_open = 2 * load >= minimum
        if random is not None and (undecided & (load > 0) & (load < minimum)).any():
            is_open = load >= minimum * random.choice([0, 1, random.random()])
        elif random is not None and undecided.any():
            within_reach = domain.lists.item[undecided[domain.lists.item]]
            place = random.choice(within_reach if len(within_reach) else np.flatnonzero(undecided))
            others = np.flatnonzero(undecided & (is_open != is_open[place]))
            if len(others) and random.random() < parameters.SWAP_CHANCE:
                is_open[random.choice(others)] ^= True
            is_open[place] ^= True
        least, most = (
            np.where(undecided & is_open, minimum, domain.least),
            np.where(undecided & ~is_open, 0, domain.most),
        )
        return replace(domain, least=least, most=most)
