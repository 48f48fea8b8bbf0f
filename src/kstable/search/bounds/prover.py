"""The worker that proves lower bounds, and finds matchings on the way.

It goes round the truncations with ever more work, and spends it on the first that could prove what is needed. Each is
relaxed as a whole, and then its components go to CP-SAT or to branching.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from kstable.graph.arrays import Array
from kstable.search import parameters
from kstable.search.basis.portfolio import Incumbent, Worker
from kstable.search.bounds.branching import Case, Tree, converge
from kstable.search.bounds.component import Component
from kstable.search.presolve.truncation import Truncation, truncations
from kstable.search.problem import Leaf, Problem, Relaxation


class Prover:
    """When it `is_certifying`, it uses only what a checker can follow."""

    def __init__(self, problem: Problem[Any]) -> None:
        self.problem, self.is_certifying = problem, False
        self.provers: list[TruncationProver] = []

    def prove(self, worker: Worker) -> None:
        """Returns when nothing is left that it could do."""
        larger = itertools.islice(truncations(self.problem), len(self.provers), None)
        try:
            for number in itertools.count():
                if not self._round(
                    self._all(larger), parameters.FIRST_EFFORT * parameters.EFFORT_GROWTH**number, worker
                ):
                    return
        finally:
            for prover in self.provers:
                prover.release()

    def certify_up_to(self, goal: int) -> None:
        """Forget the bounds that have no certificate."""
        self.problem, self.is_certifying = replace(self.problem, k=goal), True
        for prover in self.provers:
            prover.keep_only_certified(goal)

    def _all(self, larger: Iterator[Truncation]) -> Iterator["TruncationProver"]:
        yield from list(self.provers)
        for truncation in larger:
            self.provers.append(TruncationProver(truncation, self.is_certifying))
            yield self.provers[-1]

    def _round(self, provers: Iterator["TruncationProver"], effort: float, worker: Worker) -> bool:
        """Returns whether there was anything to do."""
        has_worked, is_spent, is_rising = False, False, True
        for prover in provers:
            began, truncation, incumbent = worker.clock, prover.truncation, worker.incumbent()
            is_small = truncation.component_entries.max() <= parameters.SMALL
            # A truncation of small components always gets its turn, since any of them may settle it cheaply.
            if prover.is_promising(incumbent) and (is_small or not is_spent):
                self._work(prover, prover.work, effort, worker)
                is_spent |= worker.clock - began >= effort * parameters.SPENT_SHARE
            elif prover.is_new and is_small and worker.clock < parameters.GLANCE_EFFORT:
                self._work(prover, prover.work, parameters.GLANCE_EFFORT, worker)
            elif prover.is_new and is_rising and (is_spent or is_small) and truncation.upper.sum() > incumbent.bound:
                # With long and similar lists, each longer truncation's relaxation gives more than any search.
                self._work(prover, prover.relax, parameters.FIRST_EFFORT, worker)
                is_rising = not is_spent or truncation.lower.sum() > incumbent.bound
            has_worked |= worker.clock > began
            if is_spent and truncation.problem.entries > parameters.LARGEST_EXACT:
                break
        return has_worked

    def _work(
        self, prover: "TruncationProver", step: Callable[[float, Worker], None], effort: float, worker: Worker
    ) -> None:
        truncation, before, was_new = prover.truncation, prover.truncation.upper.sum(), prover.is_new
        try:
            step(min(worker.clock + effort, worker.portfolio.effort), worker)
        finally:  # Also when the time is up: what was found so far still counts.
            prover.is_new = False
            worker.prove(int(truncation.lower.sum()))
            if truncation.upper.sum() < before or (was_new and not self.problem.rules):
                self.problem.submit(worker, self.problem.lifted(truncation.problem, truncation.partner))


class TruncationProver:
    """Its certificate is `leaf`, which proves `leaf_bounds`, and for some components a tree in `cases`."""

    def __init__(self, truncation: Truncation, is_certifying: bool) -> None:
        self.truncation, self.is_new, self._is_certifying = truncation, True, is_certifying
        self.leaf: Leaf | None = None
        self.leaf_bounds = np.zeros_like(truncation.lower)
        self.cases: dict[int, list[Case]] = {}
        self._suits_branching = truncation.problem.suits_branching(truncation.component)
        self._is_relaxed = False
        self.release()

    def release(self) -> None:
        """Drop all but the bounds and their certificate."""
        self._absorbed: Array | None = None
        self._relaxation: Relaxation | None = None
        self._components: dict[int, Component] = {}
        self._trees: dict[int, Tree] = {}
        self._proven: dict[object, int] = {}

    def certified(self) -> Array:
        bounds = self.leaf_bounds.clip(0)
        for number, roots in self.cases.items():
            bounds[number] = max(bounds[number], *(root.certified for root in roots))
        return bounds

    def keep_only_certified(self, goal: int) -> None:
        truncation = self.truncation
        truncation.problem, truncation.lower = replace(truncation.problem, k=goal), self.certified()
        self._is_certifying, self._is_relaxed = True, self._is_relaxed and self.leaf is not None

    def is_promising(self, incumbent: Incumbent) -> bool:
        """Whether this truncation could prove nearly all that is left to prove."""
        truncation, k = self.truncation, self.truncation.problem.k
        if incumbent.partner is not self._absorbed:
            truncation.absorb(incumbent.partner)
            self._absorbed = incumbent.partner
        goal = incumbent.cost if k is None else min(k, incumbent.cost)
        may_lose = (goal - incumbent.bound) * parameters.PROMISING_GAP_SHARE if k is None else 0
        return truncation.is_last or bool(goal - truncation.upper.sum() <= may_lose)

    def work(self, until: float, worker: Worker) -> None:
        if self.is_new and self.truncation.problem.entries <= parameters.SMALL and not self._is_certifying:
            self._search_all(min(until, worker.clock + parameters.GLANCE_EFFORT), worker)
        if worker.clock < until and not self._is_relaxed and not self._suits_branching[self._open()].all():
            self.relax(until, worker)
        self._search_all(until, worker)

    def _search_all(self, until: float, worker: Worker) -> None:
        truncation = self.truncation
        numbers = self._open() if worker.clock < until else []
        remaining = int(truncation.component_entries[numbers].sum())
        for number in numbers:
            entries = int(truncation.component_entries[number])
            share = (until - worker.clock) * max(entries / remaining, parameters.LEAST_COMPONENT_SHARE)
            remaining -= entries
            if share > 0:
                self._search(number, entries, share, worker)

    def _open(self) -> list[int]:
        """The smallest first."""
        truncation = self.truncation
        numbers = np.flatnonzero(truncation.lower < truncation.upper)
        return list(map(int, numbers[np.argsort(truncation.component_entries[numbers], kind="stable")]))

    def _search(self, number: int, entries: int, effort: float, worker: Worker) -> None:
        branches = self._suits_branching[number] or (self._is_certifying and entries <= parameters.LARGEST_TREE)
        is_exact = entries <= parameters.LARGEST_EXACT and not self._is_certifying
        if not branches and not is_exact:
            return
        worker.check()
        component = self._components.pop(number, None) or Component(self.truncation, number)
        problem, gap = component.problem, component.ceiling - component.lower
        if self._is_relaxed and not problem.rules and gap > problem.HOPELESS_GAP:
            return
        if branches and component.is_open and (tree := self._tree(component)).can_grow:
            # Where rules make choices, rounding a case may miss the matching that CP-SAT finds.
            shares = is_exact and any(rule.has_choices for rule in component.problem.rules)
            shares &= entries <= parameters.LARGEST_SHARED
            tree.search(effort * (parameters.TREE_SHARE if shares else 1), worker)
            effort *= 1 - parameters.TREE_SHARE if shares else 0
        if is_exact and effort > 0:
            shape = component.problem.shape()
            component.prove(self._proven.get(shape, 0))
            component.search_exactly(effort, worker)
            self._proven[shape] = component.lower
        if component.is_open:
            self._components[number] = component
        else:
            self._trees.pop(number, None)

    def _tree(self, component: Component) -> Tree:
        if component.number not in self._trees:
            self._trees[component.number] = tree = Tree(component, self._is_certifying)
            self.cases.setdefault(component.number, []).append(tree.root)
        return self._trees[component.number]

    def relax(self, until: float, worker: Worker) -> None:
        truncation = self.truncation
        if self._relaxation is None and not worker.has_time_for(truncation.problem.relaxation_work):
            return
        relaxation = self._relaxation or truncation.problem.relaxation(truncation.component, self._is_certifying)
        self._relaxation = relaxation
        while not self._is_relaxed and worker.clock < until:
            goal = int(truncation.upper.sum())
            # Each component's bound is rounded up, so each further one may stand up to 1 from its estimate.
            tolerance = parameters.LEAST_TOLERANCE + goal * parameters.ROOT_TOLERANCE_SHARE + len(truncation.lower) - 1
            self._is_relaxed = converge(
                relaxation, worker, min(until, worker.clock + parameters.ROOT_SLICE), goal, tolerance
            )
            bounds = relaxation.bounds()
            if bounds.clip(0).sum() > self.leaf_bounds.clip(0).sum() and (leaf := relaxation.leaf()) is not None:
                self.leaf, self.leaf_bounds = leaf, bounds
            np.maximum(truncation.lower, bounds, out=truncation.lower)
            worker.prove(int(truncation.lower.sum()))
        worker.check()
        for partner in relaxation.rounded(worker, is_root=True):
            truncation.absorb(partner)
        if self._is_relaxed:
            self._relaxation = None
