"""Every agent holds something, so the lists grow by the pairs that are not acceptable.

A listing that is not returned keeps its rank, and any other seat ranks with being unplaced. Most agents need no entries
for those: they may stray to any free seat. An agent that a rule names gets an entry for every object.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from kstable.graph.arrays import filled, indices, offsets
from kstable.market.csr import SeatMarket
from kstable.market.errors import InputError
from kstable.market.lists import UNPLACED, Lists
from kstable.market.rules.budget import Budget
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.stable import Stable
from kstable.market.rules.unplaced import places_to_fill
from kstable.search.core.domain import Domain
from kstable.search.rules.rule import SearchRule

_MOST_ENTRIES = 50_000_000


class KeepAllPlaced(SearchRule[PlaceAll]):
    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        data, objects = self.data, len(domain.most)
        is_named = np.full(data.voters, Stable() in self.beside)  # Who blocks depends on each holder's priority.
        is_named[[agent for rule in self.beside for agent in rule.named_agents]] = True
        for budget in (rule for rule in self.beside if isinstance(rule, Budget)):
            is_named[budget.charges_off_list(data)] = True
        named = np.flatnonzero(is_named[domain.voter])
        if len(named) * objects > _MOST_ENTRIES:
            raise InputError(f"With these rules, `place_all` takes up to {_MOST_ENTRIES:,} agents times objects.")
        stated, owner, item = (
            data.stated.rows(domain.voter),
            np.repeat(named, objects),
            np.tile(np.arange(objects), len(named)),
        )
        is_eligible = data.is_eligible(domain.voter[owner], item)
        owner, item = np.append(stated.owners(), owner[is_eligible]), np.append(stated.item, item[is_eligible])
        rank = np.append(stated.rank, filled(len(item) - len(stated.item), UNPLACED))
        first = np.sort(np.unique(owner << 32 | item, return_index=True)[1])
        order = first[np.argsort(owner[first], kind="stable")]
        owner, item, rank = indices(owner[order]), indices(item[order]), indices(rank[order])
        lists = Lists(offsets(np.bincount(owner, minlength=stated.size)), item, rank)
        agent, priority = indices(domain.voter[owner]), None
        acceptable = (rank < UNPLACED) & data.is_open(agent, item)
        if data.other_side is not None:
            priority = data.priority(agent, item)
            acceptable &= priority < UNPLACED
        wider = Domain.of(SeatMarket(lists, domain.market.seats, priority, data.groups_rank), domain.voter)
        is_owed = places_to_fill(data)[domain.voter] > 0
        return replace(
            wider, acceptable=acceptable, enviable=acceptable, must_place=is_owed, may_stray=~is_named[domain.voter]
        )
