"""The part of an exact model that says who holds what. Rules are posed to this alone."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from kstable.graph.arrays import Array, bucket, entries_of, filled, row_of_entry, totals
from kstable.graph.costs import cheapest_assignment
from kstable.graph.flow import Seats
from kstable.search import parameters
from kstable.search.core.costs import Aim
from kstable.search.core.domain import Domain
from kstable.search.core.programme import NONE, Builder, Programme, Term, values_of


@dataclass
class Holdings:
    """Interchangeable voters are merged: voter `i` of `domain` stands for those of `members` whose `leader` is `i`.

    holds[e], the sum of an entry's `parts`, is how many of them hold it. strays[i] of them sit off their entries, and
    spill[j] of all those sit at object j.
    """

    model: Builder
    domain: Domain[Any]
    members: Array  # As numbers in the user's market.
    leader: Array
    component: Array  # For each voter of `domain`.
    parts: list[Array] = field(default_factory=list)
    strays: Array = field(default_factory=lambda: filled(0, NONE))
    spill: Array = field(default_factory=lambda: filled(0, NONE))
    decisions: list[Array] = field(default_factory=list)  # The rules' own choices, which are worth branching on.
    priced_rows: dict[str, Array] = field(default_factory=dict)  # Those that a certificate names, by rule.

    @cached_property
    def count(self) -> Array:
        return np.bincount(self.leader, minlength=self.domain.lists.size)

    @cached_property
    def owner(self) -> Array:
        return self.domain.lists.owners()

    @cached_property
    def object_component(self) -> Array:
        """-1 for an object that is out of these voters' reach."""
        component = filled(len(self.domain.most), 0 if self.domain.may_stray.any() else -1)
        component[self.domain.lists.item] = self.component[self.owner]
        return component

    def holds(self, row: Array, coefficient: Any = 1) -> list[Term]:
        """Adds holds[e] to each entry's row."""
        return [Term(coefficient, part, row) for part in self.parts]

    def loads(self, row: Array) -> list[Term]:
        """Adds the number of its holders to each object's row."""
        return [*self.holds(row[self.domain.lists.item]), Term(1, self.spill, row[: len(self.spill)])]

    @cached_property
    def as_good(self) -> Array:
        """For each entry: as_good[e] = as_good of the tie class before + the sum of holds over its own tie class."""
        opens = self.domain.lists.tier_starts()
        tier, tier_owner = np.cumsum(opens) - 1, self.owner[opens]
        running = self.model.variables(self.component[tier_owner], self.count[tier_owner])
        before = np.where(np.diff(tier_owner, prepend=-1) != 0, NONE, np.roll(running, 1))
        self.model.exactly(np.zeros(len(running)), Term(1, running), Term(-1, before), *self.holds(tier, -1))
        return np.asarray(running[tier])

    def aiming(self, programme: Programme, aim: Aim) -> Programme:
        """The finished programme, with this aim in place of its own."""
        (entry, unplaced), cost = aim(self.domain), np.zeros_like(programme.cost)
        for part in self.parts:
            np.add.at(cost, part[part != NONE], (entry - unplaced[self.owner])[part != NONE])
        return programme._replace(cost=cost, offset=np.array([self.count.dot(unplaced)]))

    def _held(self, values: Array) -> Array:
        return np.asarray(sum(values_of(part, values) for part in self.parts))

    def matching(self, values: Array) -> Array:
        """The partner of each member, in a whole solution."""
        lists, reached = self.domain.lists, np.cumsum(np.append(0, self._held(values)))
        start, members = bucket(self.leader, lists.size)
        leader = self.leader[members]
        turn = np.arange(len(members)) - start[leader]
        entry = np.searchsorted(reached, reached[lists.start[leader]] + turn, side="right") - 1
        partner = filled(len(members), -1)
        partner[members] = np.where(entry < lists.start[leader + 1], np.append(lists.item, -1)[entry], -1)
        seats = np.repeat(np.arange(len(self.spill)), values_of(self.spill, values))
        partner[np.flatnonzero((partner < 0) & self.domain.may_stray[self.leader])[: len(seats)]] = seats
        return partner

    def matching_near(self, values: Array) -> Array:
        """With seats: a matching that fills each object about as a fractional solution does, with the same agents."""
        lists, held = self.domain.lists, self._held(values)
        start, entries = entries_of(lists.start, self.leader)
        share = np.rint(held / self.count[self.owner] * parameters.ROUNDED_SHARES)[entries]
        load = np.bincount(lists.item, held, len(self.domain.most))
        load[: len(self.spill)] += values_of(self.spill, values)
        agent, place = row_of_entry(start)[share > 0], lists.item[entries][share > 0]
        seat = cheapest_assignment(
            agent, place, -share[share > 0], np.zeros(len(self.leader)), Seats.ungrouped(np.rint(load))
        )
        assert seat is not None
        free = np.rint(load).astype(np.int64) - np.bincount(seat[seat >= 0], minlength=len(load))
        strays = np.flatnonzero((seat < 0) & self.domain.may_stray[self.leader])[: free.sum()]
        seat[strays] = np.repeat(np.arange(len(load)), free)[: len(strays)]
        return seat

    def by_component(self, values: Array) -> Array:
        """The sum of each member's value, for each component."""
        return totals(self.component[self.leader], values, int(self.component.max()) + 1)
