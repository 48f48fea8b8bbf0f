"""The agents of a set hold each object alike. Sets that share an agent are one set."""

from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from kstable.graph.arrays import Array, filled
from kstable.market.rules.together import Together, together_sets
from kstable.search import parameters
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.programme import NONE, Term
from kstable.search.rules.rule import SearchRule


class KeepTogether(SearchRule[Together]):
    tells_agents_apart: ClassVar[bool] = True
    has_choices: ClassVar[bool] = True

    @cached_property
    def _set(self) -> Array:
        return together_sets(self.rules, self.data.voters)

    def _choices(self, domain: Domain[Any]) -> tuple[Array, Array, Array]:
        """The holdable entries of the sets' agents; each one's pair of set and object; and each pair's count."""
        label = domain.lists.spread(self._set[domain.voter]).astype(np.int64)
        entries = np.flatnonzero((label >= 0) & domain.holdable)
        _, choice, sharing = np.unique(label[entries] << 32 | domain.lists.item[entries], False, True, True)
        return entries, choice, sharing

    def narrow(self, domain: Domain[Any]) -> Domain[Any]:
        """A set follows its pinned agents, and takes only an object that all can hold and that has room for all."""
        label, pinned, lists = self._set, self.data.pinned, domain.lists
        is_pinned, is_free = (label >= 0) & (pinned >= 0), (label >= 0) & (pinned < 0)
        pin = filled(len(label) + 1, -1)
        pin[label[is_pinned]] = pinned[is_pinned]
        if (pin[label[is_pinned]] != pinned[is_pinned]).any():
            return replace(domain, is_void=True)
        follows = np.where(is_free, pin[label], -1)[domain.voter]
        domain = domain.barring(lists.spread(follows >= 0) & (lists.item != lists.spread(follows))).placing(
            follows >= 0
        )
        entries, choice, sharing = self._choices(domain)
        size = np.bincount(label[is_free], minlength=len(label))[lists.spread(label[domain.voter])[entries]]
        barred = np.zeros(len(lists.item), np.bool_)
        barred[entries] = (sharing[choice] < size) | (domain.most[lists.item[entries]] < size)
        return domain.barring(barred)

    def pose(self, holdings: Holdings) -> None:
        """holds[e] = takes[set, object], for each entry of a set's agent."""
        entries, choice, sharing = self._choices(holdings.domain)
        component = np.zeros(len(sharing), np.int64)
        component[choice] = holdings.component[holdings.owner[entries]]
        takes, row = holdings.model.variables(component), filled(len(holdings.owner), NONE)
        row[entries] = np.arange(len(entries))
        holdings.model.exactly(np.zeros(len(entries)), *holdings.holds(row), Term(-1, takes[choice]))
        holdings.decisions.append(takes)

    def around(self, domain: Domain[Any], partner: Array, random: np.random.Generator | None) -> Domain[Any]:
        """Each set is fixed: where it is, or else at the first object on one member's list that still has room."""
        label, lists, seats = self._set[domain.voter], domain.options.lists, domain.market.seats
        agents = np.flatnonzero(label >= 0)
        agents = agents[np.argsort(label[agents], kind="stable")]
        sets = np.split(agents, np.flatnonzero(np.diff(label[agents])) + 1) if len(agents) else []
        room, group_room, fixed = domain.most.copy(), seats.limit.copy(), filled(lists.size, -1)
        moves = (
            np.zeros(len(sets), np.bool_)
            if random is None
            else random.random(len(sets)) * len(sets) < parameters.RULE_MOVES
        )
        for number in np.argsort(moves, kind="stable").tolist():
            members = sets[number]
            rows = [lists.item[lists.start[agent] : lists.start[agent + 1]].tolist() for agent in members]
            order = [*partner[members].tolist(), *rows[0], -1]
            if random is not None and moves[number]:
                order = [*rows[random.integers(len(rows))], -1]
                order = order[int((len(order) + 1) ** random.random()) - 1 :] + order  # The top is likelier.
            common = set(rows[0]).intersection(*rows)
            for place in order:
                if place < 0 and not domain.must_place[members].any():
                    break
                if place in common and min(room[place], group_room[seats.group[place]]) >= len(members):
                    fixed[members] = place
                    room[place] -= len(members)
                    group_room[seats.group[place]] -= len(members)
                    break
        whole = domain.lists
        return domain.barring(whole.spread(label >= 0) & (whole.item != whole.spread(fixed))).placing(fixed >= 0)
