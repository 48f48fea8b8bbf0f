"""The worker that proves lower bounds, and finds matchings on the way.

It goes round the truncations with ever more work, and spends it on the first that could prove what is needed. Each is
relaxed as a whole, and then its components go to CP-SAT or to branching.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from kstable.graph.arrays import Array
from kstable.graph.clock import checkpoint
from kstable.search import parameters
from kstable.search.bounds.branching import Case, Tree, converge
from kstable.search.bounds.component import Component
from kstable.search.core.portfolio import Incumbent, Worker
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
            self.provers.append(TruncationProver(truncation, self.is_certifying, tuple(self.provers)))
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
            if truncation.upper.sum() < before and self.problem.rules:  # There may be no time to complete it.
                self.problem.offer(worker, truncation.partner)
            if truncation.upper.sum() < before or (was_new and not self.problem.rules):
                self.problem.submit(worker, self.problem.lifted(truncation.problem, truncation.partner))


class TruncationProver:
    """Its certificate is `leaf`, which proves `leaf_bounds`, and for some components a tree in `cases`."""

    def __init__(self, truncation: Truncation, is_certifying: bool, shorter: Sequence["TruncationProver"] = ()) -> None:
        self._shorter = shorter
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
        suited = self._suits_branching[self._open()]
        if worker.clock < until and not self._is_relaxed and (not suited.all() or self._is_split):
            self.relax(until, worker)
        if self._is_split:
            self._branch_side_by_side(until, worker)
        self._search_all(until, worker)

    @property
    def _is_split(self) -> bool:
        """With a k, what one component must prove depends on the others, so they take turns."""
        return self.truncation.problem.k is None and self._suits_branching[self._open()].sum() > 1

    def _branch_side_by_side(self, until: float, worker: Worker) -> None:
        """Components share the work by their gaps. A turn that none uses leaves the rest to `_search_all`."""
        truncation, before = self.truncation, -1.0
        until -= (until - worker.clock) * self._gaps[~self._suits_branching].sum() / max(self._gaps.sum(), 1)
        while before < worker.clock < until and self._is_split:
            worker.check()
            gaps, before = self._gaps * self._suits_branching, worker.clock
            efforts = min(parameters.TURN_EFFORT, until - before) * parameters.COUNTED_CORES * gaps / gaps.sum()
            widest = np.argsort(-gaps, kind="stable")[: np.count_nonzero(gaps)].tolist()
            worker.together([partial(self._branch, number, efforts[number]) for number in widest])
            worker.prove(int(truncation.lower.sum()))

    @property
    def _gaps(self) -> Array:
        return np.subtract(self.truncation.upper, self.truncation.lower).clip(0)

    def _branch(self, number: int, effort: float, worker: Worker) -> None:
        worker.check()
        component = self._component(number)
        self._tree(component).search(effort, worker)
        self._forget_if_settled(component)

    def _component(self, number: int) -> Component:
        if number not in self._components:
            self._components[number] = Component(self.truncation, number)
        return self._components[number]

    def _forget_if_settled(self, component: Component) -> None:
        if not component.is_open:
            del self._components[component.number]
            self._trees.pop(component.number, None)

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
        component = self._component(number)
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
        self._forget_if_settled(component)

    def _tree(self, component: Component) -> Tree:
        if component.number not in self._trees:
            self._trees[component.number] = tree = Tree(component, self._is_certifying)
            self._hand_down(tree, component)
            self.cases.setdefault(component.number, []).append(tree.root)
        return self._trees[component.number]

    def _hand_down(self, tree: Tree, component: Component) -> None:
        """The best tree of a shorter truncation, if it proves most of what this one must."""
        if component.number in self._heirlooms:
            root, truncation, number = self._heirlooms[component.number]
            if component.ceiling - root.certified <= (root.certified - root.bound) * parameters.INHERITED_GAP_SHARE:
                tree.inherit(root, truncation.problem.domain.take(truncation.members(number)))

    @cached_property
    def _heirlooms(self) -> dict[int, tuple[Case, Truncation, int]]:
        earlier = [(root, one.truncation, n) for one in self._shorter for n, own in one.cases.items() for root in own]
        earlier.sort(key=lambda found: found[0].certified)
        return {int(self.truncation.component[own.members(n)[0]]): (root, own, n) for root, own, n in earlier}

    def relax(self, until: float, worker: Worker) -> None:
        truncation = self.truncation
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
            checkpoint()
            truncation.absorb(partner)
        if self._is_relaxed:
            self._relaxation = None
