"""The worker that proves lower bounds, and finds matchings on the way."""

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.flat import SeatMarket
from kstable.search.bounds.branching import Tree, converge
from kstable.search.bounds.component import Component
from kstable.search.bounds.relaxation import Relaxation
from kstable.search.models.pairs import bipartition, pair_programme
from kstable.search.models.seats import seat_programme
from kstable.search.portfolio import Incumbent, Worker
from kstable.search.presolve.cover import content_matching
from kstable.search.presolve.truncation import Truncation, truncations
from kstable.search.problem import Problem

SMALL = 2_500
"""Up to this many entries, CP-SAT is tried before anything is compiled."""
LARGEST_EXACT = 40_000
FIRST_EFFORT = 1.0
_ENTRIES_PER_OBJECT = 30
"""From here on, our own branching on objects beats CP-SAT."""


def prove(problem: Problem, worker: Worker) -> None:
    """Returns when nothing is left that it could do."""
    built: list[_TruncationProver] = []
    higher = map(_TruncationProver, truncations(problem))

    def provers() -> Iterator[_TruncationProver]:
        yield from list(built)
        for prover in higher:
            built.append(prover)
            yield prover

    for round_number in itertools.count():
        effort, worked, is_spent = FIRST_EFFORT * 3**round_number, False, False
        for prover in provers():
            # Truncations of small components always get their turn, since any of them may settle it cheaply.
            began, is_small = worker.clock, prover.truncation.component_entries.max() <= SMALL
            if prover.is_promising(worker.incumbent()) and (is_small or not is_spent):
                worked |= prover.work(effort, worker)
                is_spent |= worker.clock - began >= effort * 0.9
            elif prover.is_new and is_small:
                worked |= prover.work(FIRST_EFFORT / 4, worker)
            if is_spent and prover.truncation.entries > LARGEST_EXACT:
                break
        if not worked:
            return


class _TruncationProver:
    def __init__(self, truncation: Truncation) -> None:
        self.truncation, self.is_new = truncation, True
        self._absorbed: Array | None = None
        self._relaxed = truncation.entries <= SMALL
        self._components: dict[int, Component] = {}
        self._trees: dict[int, Tree] = {}
        self._proven: dict[object, int] = {}

    def is_promising(self, incumbent: Incumbent) -> bool:
        """Whether this truncation could prove nearly all that is left to prove."""
        truncation, k = self.truncation, self.truncation.problem.k
        if incumbent.partner is not self._absorbed:
            truncation.absorb(incumbent.partner)
            self._absorbed = incumbent.partner
        goal = incumbent.improvers if k is None else k
        return truncation.is_last or bool(goal - truncation.upper.sum() <= (goal - incumbent.bound) // 8 * (k is None))

    def work(self, effort: float, worker: Worker) -> bool:
        """Returns whether there was anything to do."""
        truncation, until, before = (
            self.truncation,
            min(worker.clock + effort, worker.portfolio.effort),
            self.truncation.upper.sum() + self.is_new,
        )
        self.is_new, began = False, worker.clock
        try:
            if not self._relaxed and not all(map(self._suits_branching, self._open())):
                self._relax(worker, until)
            self._search(worker, until)
        finally:  # Also when the time is up: what was found so far still counts.
            worker.prove(int(truncation.lower.sum()))
            if truncation.upper.sum() < before:
                truncation.problem.submit(worker, truncation.lifted())
        return worker.clock > began

    def _open(self) -> list[int]:
        truncation = self.truncation
        numbers = np.flatnonzero(truncation.lower < truncation.upper)
        return [int(number) for number in numbers[np.argsort(truncation.component_entries[numbers], kind="stable")]]

    def _suits_branching(self, number: int) -> bool:
        entries = int(self.truncation.component_entries[number])
        return SMALL < entries <= 300_000 and entries >= _ENTRIES_PER_OBJECT * int(self._coverable_objects[number]) > 0

    @cached_property
    def _coverable_objects(self) -> Array:
        truncation = self.truncation
        component_of = np.full(len(truncation.coverable), -1)
        if isinstance(truncation.market, SeatMarket):
            component_of[truncation.market.lists.item] = truncation.market.lists.spread(truncation.component)
        return np.bincount(component_of[truncation.coverable & (component_of >= 0)], minlength=len(truncation.lower))

    def _search(self, worker: Worker, until: float) -> None:
        truncation, numbers = self.truncation, self._open() if worker.clock < until else []
        remaining = int(truncation.component_entries[numbers].sum())
        for number in numbers:
            entries = int(truncation.component_entries[number])
            share, remaining = (until - worker.clock) * max(entries / remaining, 0.25), remaining - entries
            if share <= 0 or (entries > LARGEST_EXACT and not self._suits_branching(number)):
                continue
            worker.check()
            component = self._components.pop(number, None) or Component(truncation, number)
            if component.is_open and self._suits_branching(number) and isinstance(component.market, SeatMarket):
                tree = self._trees[number] = self._trees.get(number) or Tree(component, component.market)
                if tree.can_grow:
                    tree.search(share, worker)
                    share = 0
            component.prove(self._proven.get(shape := component.shape(), 0))
            if component.is_open and share > 0 and entries <= LARGEST_EXACT:
                component.search(share, worker)
            self._proven[shape] = int(truncation.lower[number])
            if component.is_open:
                self._components[number] = component

    @cached_property
    def _relaxation(self) -> tuple[Relaxation, Array]:
        truncation = self.truncation
        if isinstance(truncation.market, SeatMarket):
            programme, covers = seat_programme(
                truncation.market, truncation.component, truncation.coverable, truncation.placed
            )
            return Relaxation(programme), covers
        programme = pair_programme(
            truncation.market, truncation.component, [bipartition(truncation.market)], truncation.placed, ceiling=None
        ).programme
        return Relaxation(programme), np.zeros(0, np.int32)

    def _relax(self, worker: Worker, until: float) -> None:
        truncation, (relaxation, covers) = self.truncation, self._relaxation
        while not self._relaxed and worker.clock < until:
            goal = int(truncation.upper.sum())
            self._relaxed = converge(
                relaxation, worker, min(until, worker.clock + 1), goal, 0.05 + goal / 20_000 + len(truncation.lower)
            )
            np.maximum(truncation.lower, relaxation.bounds(), out=truncation.lower)
            worker.prove(int(truncation.lower.sum()))
        if isinstance(truncation.market, SeatMarket) and not truncation.problem.has_slow_flows:
            for threshold in (0.4, 0.6):
                worker.check()
                truncation.absorb(
                    content_matching(
                        truncation.market,
                        np.append(relaxation.values, 0)[covers] > threshold,
                        truncation.placed is not None,
                    )
                )
        if self._relaxed:
            del self._relaxation
