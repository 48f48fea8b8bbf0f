"""The certificates in a proof from `solve`: of its lower bound, and of the size of the largest matching."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import numpy as np

from kstable.criteria.audit import named_cover
from kstable.criteria.improvers import largest_with_cover
from kstable.graph import clock
from kstable.graph.arrays import Array, entries_of
from kstable.graph.clock import defer_interrupt
from kstable.market.constraints import Barring
from kstable.market.data import MarketData
from kstable.market.matching import Matching, named_pairs
from kstable.market.rules.budget import Budget
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.rule import Wish
from kstable.search import parameters
from kstable.search.bounds.branching import Case
from kstable.search.bounds.prover import Prover, TruncationProver
from kstable.search.core.domain import Domain
from kstable.search.core.portfolio import Incumbent, Portfolio, TimeBudget
from kstable.search.feasibility import required
from kstable.search.formulate import pose, pose_loosely
from kstable.search.problem import CaseQuestion, Multipliers, Problem


@dataclass
class Certifier:
    """`prover` holds what the search has certified already. The rest is built on demand, within `seconds`."""

    matching: Matching
    wishes: tuple[Wish, ...]
    goal: int
    seed: int
    seconds: float
    prover: Prover | None = None
    _bound: dict[str, Any] | None = field(default=None, repr=False)

    def bound(self) -> dict[str, Any]:
        if self._bound is None:
            best = self._best_prover() if self.goal else None
            with defer_interrupt():
                parts = [] if best is None else list(_parts(self.matching.data, best))
            value = min(sum(value for value, _ in parts), self.goal)
            self._bound = {"value": value, "scale": parameters.MULTIPLIER_SCALE, "parts": [part for _, part in parts]}
            self.prover = None
        return self._bound

    def _best_prover(self) -> TruncationProver | None:
        """Under a budget, a second certificate also prices that and the size. The higher of the two is taken."""
        time_budget, data, found = TimeBudget(clock.now() + self.seconds), self.matching.data, []
        is_usable = self.prover is not None and (self._may_price or not self.prover.problem.rules)
        provers = [self.prover if self.prover and is_usable else Prover(pose_loosely(data, self.wishes, self.seed))]
        if not provers[0].problem.rules and (priced := self._priced_problem(time_budget.deadline)) is not None:
            provers.insert(0, Prover(priced))
        for prover in provers:
            prover.certify_up_to(self.goal)
            found += prover.provers
        if max(map(_certified, found), default=0) < self.goal and (prover := provers[0]).problem.entries:
            partner = prover.problem.domain.drawn(self.matching.open_part())
            start = Incumbent(partner, self.goal, max(map(_certified, prover.provers), default=0))
            Portfolio(start, None, time_budget).run([prover.prove])
        return max((*found, *provers[0].provers), key=_certified, default=None)

    @property
    def _may_price(self) -> bool:
        """A certificate knows only the open pairs, so no other that may be held can have a cost."""
        data, budgets = self.matching.data, [wish for wish in self.wishes if isinstance(wish, Budget)]
        is_off_list = data.model != "house" or any(len(budget.charges_off_list(data)) for budget in budgets)
        return bool(budgets) and not (PlaceAll() in self.wishes and is_off_list)

    def _priced_problem(self, deadline: float) -> Problem[Any] | None:
        if not self._may_price:
            return None
        data = self.matching.data
        wishes = tuple(wish for wish in self.wishes if isinstance(wish, MaxSize | Budget))
        problem = pose(replace(data, rules=tuple(data.rules_of(Barring))), wishes, None, self.seed)
        return required(problem, problem.domain.drawn(self.matching.open_part()), deadline)

    def size(self, could_place: int) -> dict[str, Any]:
        """A largest matching is written only where the proof's own is smaller."""
        data = self.matching.data
        largest = largest_with_cover(data.csr)
        certificate: dict[str, Any] = {"cover": named_cover(data, largest, as_text=True)}
        if self.matching.size < could_place:
            certificate["matching"] = named_pairs(Matching(data, data.with_pins(largest.moves)))
        return certificate


def _certified(prover: TruncationProver) -> int:
    return int(prover.certified().sum())


def _parts(data: MarketData, prover: TruncationProver) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each component that adds to the bound, and how much. A tree that would outgrow the file is cut back."""
    truncation, room = prover.truncation, parameters.CERTIFICATE_BYTES
    whole, shared = truncation.problem.domain, None if prover.leaf is None else prover.leaf.unpacked()
    for number in np.flatnonzero(prover.certified() > 0).tolist():
        voters, value = truncation.members(number), int(prover.leaf_bounds[number])
        part, root = (
            _Part(data, whole.take(voters)),
            max(prover.cases.get(number, [Case()]), key=lambda case: case.certified),
        )
        tree = None
        for target in range(root.certified, max(value, 0), -1):
            if (tree := part.tree(root, target, room)) is not None:
                value = target
                break
        if tree is None and shared is not None and value > 0:
            tree = part.leaf(shared, voters, entries_of(whole.lists.start, voters)[1])
        if tree is not None:
            document = {"lists": part.lists(), "tree": tree} | ({"priced": True} if truncation.problem.rules else {})
            if (size := len(json.dumps(document))) <= room:
                room -= size
                yield value, document


class _Part:
    """A component by the user's names. Where both ends vote, a pair stands once, under its end that comes first."""

    def __init__(self, data: MarketData, domain: Domain[Any]) -> None:
        self._data, self._domain = data, domain
        self._agent, self._place = domain.lists.spread(domain.voter), domain.lists.item
        self._written = np.arange(len(self._place))
        if data.both_ends_vote:
            self._written = np.flatnonzero(self._agent < domain.voter[self._place])
            self._place = domain.voter[self._place]
        self._objects = np.unique(self._place)

    def _pair(self, agent: int, place: int) -> list[str]:
        return [self._data.agents.texts[agent], self._data.objects.texts[place - self._data.object_offset]]

    def lists(self) -> dict[str, list[str]]:
        pairs = map(self._pair, self._agent[self._written].tolist(), self._place[self._written].tolist())
        return {agent: [place for _, place in own] for agent, own in groupby(pairs, lambda pair: pair[0])}

    def tree(self, root: Case, target: int, room: int) -> dict[str, Any] | None:
        """As much of the tree as proves `target`, if it fits in so many bytes."""
        room -= len(json.dumps(self.lists()))

        def written(case: Case) -> dict[str, Any] | None:
            nonlocal room
            if case.bound >= target or case.split is None:
                assert case.leaf is not None
                leaf = self.leaf(case.leaf.unpacked(), slice(None), slice(None))
                room -= len(json.dumps(leaf))
                return leaf if room >= 0 else None
            question, no, yes = case.split
            node = {"case": self._question(question)}
            room -= len(json.dumps(node | {"no": {}, "yes": {}}))
            for word, part in (("no", no), ("yes", yes)):
                if (below := written(part)) is None:
                    return None
                node[word] = below
            return node

        return written(root)

    def _question(self, question: CaseQuestion) -> dict[str, Any]:
        asks, about = question
        if not self._data.both_ends_vote:
            return {
                "asks": asks,
                "about": (self._data.groups if asks == "group covered" else self._data.objects).texts[about],
            }
        voter, other = int(self._agent[about]), int(self._place[about])
        return {"asks": asks, "about": self._pair(*sorted((voter, other))), "end": int(voter > other)}

    def leaf(self, multipliers: Multipliers, voters: Any, entries: Any) -> dict[str, Any]:
        """`voters` and `entries` pick this component's own from multipliers that span several."""
        data = self._data
        leaf: dict[str, Any] = {
            name: values[entries][self._written].tolist() for name, values in multipliers.by_entry.items()
        }
        # Under a budget the part stands for the whole market, so it prices seats that it does not list.
        objects = np.flatnonzero(self._domain.market.seats.capacity) if multipliers.by_wish else self._objects
        for name, values in multipliers.by_object.items():
            leaf[name] = _named(data.objects.texts, values, objects)
        for name, values in multipliers.by_group.items():
            leaf[name] = _named(data.groups.texts, values, np.unique(self._domain.market.seats.group[objects]))
        if multipliers.side is not None and data.model == "roommates":
            leaf["side"] = [data.agents.texts[voter] for voter in self._domain.voter[multipliers.side[voters]].tolist()]
        leaf["rates"] = dict(multipliers.by_wish)
        return {name: values for name, values in leaf.items() if values}


def _named(names: list[str], values: Array, among: Array) -> dict[str, int]:
    return {names[number]: int(values[number]) for number in among[values[among] > 0].tolist()}
