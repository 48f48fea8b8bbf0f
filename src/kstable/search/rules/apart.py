"""At most one agent of a set holds each object."""

from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from kstable.graph.arrays import Array, entries_of, indices
from kstable.market.rules.apart import Apart
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.programme import Term
from kstable.search.rules.rule import SearchRule


class KeepApart(SearchRule[Apart]):
    tells_agents_apart: ClassVar[bool] = True
    has_choices: ClassVar[bool] = True

    @cached_property
    def _members(self) -> tuple[Array, Array]:
        """Each agent of each set, and the set's number."""
        agents = indices([agent for rule in self.rules for agent in rule.agents])
        return agents, np.repeat(np.arange(len(self.rules)), [len(rule.agents) for rule in self.rules])

    def _entries(self, domain: Domain[Any]) -> tuple[Array, Array]:
        """The holdable entries of each set's agents, with a key for the pair of set and object."""
        agents, label = self._members
        here = domain.numbers(self.data.voters)[agents]
        start, entries = entries_of(domain.lists.start, here[here >= 0])
        key = np.repeat(label[here >= 0], np.diff(start)) << 32 | domain.lists.item[entries]
        return entries[domain.holdable[entries]], key[domain.holdable[entries]]

    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        """Nobody joins a pinned agent of its set."""
        (agents, label), pinned = self._members, self.data.pinned
        taken = (label << 32 | pinned[agents])[pinned[agents] >= 0]
        if len(np.unique(taken)) < len(taken):
            return replace(domain, is_void=True)
        entries, key = self._entries(domain)
        return _without(domain, entries[np.isin(key, taken)])

    def pose(self, holdings: Holdings) -> None:
        """For each set and object: the sum of holds over the set's agents <= 1."""
        entries, key = self._entries(holdings.domain)
        _, row, sharing = np.unique(key, False, True, True)
        terms = (Term(1, part[entries], row) for part in holdings.parts)
        holdings.model.at_most(np.ones(len(sharing)), *terms, where=sharing > 1)

    def around(self, domain: Domain[Any], partner: Array, random: np.random.Generator | None) -> Domain[Any]:
        """Each object is left to one agent of the set: its holder, or else the one who ranks it highest."""
        (entries, key), lists = self._entries(domain), domain.lists
        claim = np.where(lists.item == lists.spread(partner), -1, lists.rank)[entries]
        if random is not None and len(entries):
            redrawn = key >> 32 == random.choice(key) >> 32
            claim[redrawn] = random.permutation(np.count_nonzero(redrawn))
        order = np.lexsort((claim, key))
        return _without(domain, entries[order][np.diff(key[order], prepend=-1) == 0])


def _without(domain: Domain[Any], entries: Array) -> Domain[Any]:
    return domain.barring(np.bincount(entries, minlength=len(domain.holdable)) > 0)
