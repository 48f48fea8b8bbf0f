"""Branch and bound on a relaxation. The tree of cases that it leaves behind is a certificate."""

import heapq
import itertools
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kstable.graph.clock import checkpoint
from kstable.search import parameters
from kstable.search.bounds.component import Component
from kstable.search.bounds.inheritance import InheritedLeaf, Lengthening
from kstable.search.bounds.seat_relaxation import SeatRelaxation
from kstable.search.core.domain import Domain
from kstable.search.core.portfolio import Worker
from kstable.search.problem import CaseQuestion, Converging, Leaf, Relaxation


def converge(
    relaxation: Converging, worker: Worker, until: float, enough: int, tolerance: float, loosest: float = 0
) -> bool:
    """Iterate until the bound reaches `enough`, or is within `tolerance` of the relaxation's value.

    The tolerance widens up to `loosest` where that value is far from enough. False if the work ran out.
    """
    affordable = int(parameters.BATCH_WORK / relaxation.work_per_iteration)
    batch = max(parameters.RESTART_CHECK_ITERATIONS, min(parameters.LONGEST_BATCH, affordable))
    before = -np.inf
    while worker.clock < until:
        for _ in range(max(1, parameters.BOUND_CHECK_ITERATIONS // batch)):
            worker.check()
            relaxation.advance(batch)
            worker.spend(batch * relaxation.work_per_iteration)
        checkpoint()
        bound, estimate = int(relaxation.bounds().sum()), relaxation.estimate()
        slack = max(tolerance, min((enough - 1 - estimate) * parameters.MARGIN_TOLERANCE, loosest))
        is_steady = abs(estimate - before) <= slack and -1 - slack <= estimate - bound <= slack
        if bound >= enough or is_steady or relaxation.iterations >= parameters.MOST_ITERATIONS:
            return True
        before = estimate
    return False


@dataclass
class Case:
    """The multipliers of `leaf` prove `bound` in this case. If it is split, its two parts may prove more."""

    bound: int = 0
    leaf: Leaf | None = None
    split: tuple[CaseQuestion, "Case", "Case"] | None = None

    @property
    def certified(self) -> int:
        return self.bound if self.split is None else max(self.bound, min(part.certified for part in self.split[1:]))


class _Open(NamedTuple):
    bound: int
    ticket: int  # Of two with one bound, the newer goes first.
    is_solved: bool
    depth: int
    relaxation: Relaxation
    case: Case


class Tree:
    """The open case with the lowest bound is split next."""

    def __init__(self, component: Component, is_for_certificate: bool) -> None:
        self._component, self._tickets = component, itertools.count(0, -1)
        relaxation = component.problem.relaxation(component.label, is_for_certificate)
        self.root = Case()
        self._open = [_Open(0, next(self._tickets), False, 0, relaxation, self.root)]
        self._most = parameters.OPEN_CASE_NUMBERS // max(relaxation.numbers, 1)
        self._kept_bytes = 0

    def inherit(self, proven: Case, shorter: Domain[Any]) -> None:
        """Begin from the cases of a tree on shorter lists. Most of them are closed already."""
        root, problem = self._open[0].relaxation, self._component.problem
        if not isinstance(root, SeatRelaxation) or (longer := Lengthening.between(shorter, problem.domain)) is None:
            return

        def adopted(old: Case, relaxation: SeatRelaxation | None, depth: int) -> Case:
            case = Case(old.bound, old.leaf and InheritedLeaf(old.leaf, longer))
            relaxation = relaxation if old.certified < self._upper else None
            if old.split is not None and old.bound < self._upper:
                question, *parts = old.split
                own = [relaxation and relaxation.answered(question, answer) for answer in (0, 1)]
                if relaxation is None or all(own):
                    no, yes = (adopted(*pair, depth + 1) for pair in zip(parts, own, strict=True))
                    case.split = question, no, yes
            if relaxation is not None and case.split is None:
                heapq.heappush(self._open, _Open(case.bound, next(self._tickets), False, depth, relaxation, case))
            return case

        self._open = []
        self.root = adopted(proven, root, 0)
        self._component.prove(min(self.root.certified, self._upper))

    @property
    def _upper(self) -> int:
        return int(self._component.truncation.upper[self._component.number])

    @property
    def can_grow(self) -> bool:
        return 0 < len(self._open) < self._most

    def search(self, effort: float, worker: Worker) -> None:
        component, until = self._component, worker.clock + effort
        while self.can_grow and component.is_open and worker.clock < until:
            lowest = self._open[0]
            if lowest.is_solved and self._split(lowest):
                continue
            if lowest.is_solved and lowest.relaxation.iterations >= parameters.MOST_ITERATIONS:
                self._most = 0  # The relaxation will not settle, so this case cannot be closed.
                return
            self._solve_lowest(worker, until)
            worker.prove(int(component.truncation.lower.sum()))

    def _split(self, lowest: _Open) -> bool:
        split = lowest.relaxation.split() if lowest.depth < parameters.DEEPEST_CASE else None
        if split is None:
            return False
        heapq.heappop(self._open)
        question, *relaxations = split
        parts = [Case(lowest.case.bound, lowest.case.leaf) for _ in relaxations]
        lowest.case.split = question, parts[0], parts[1]
        for relaxation, case in zip(split[1:], parts, strict=True):
            heapq.heappush(
                self._open, _Open(lowest.bound, next(self._tickets), False, lowest.depth + 1, relaxation, case)
            )
        return True

    def _solve_lowest(self, worker: Worker, until: float) -> None:
        """With the next, if that waits too: after a split, the two parts are solved side by side."""
        worker.check()
        cases = [heapq.heappop(self._open)]
        if self._open and not self._open[0].is_solved:
            cases.append(heapq.heappop(self._open))

        has_room = self._kept_bytes < parameters.KEPT_CERTIFICATE_BYTES

        def solve(place: int, own: Worker) -> None:
            is_solved = self._converge(cases[place], own, until)
            cases[place] = cases[place]._replace(is_solved=is_solved, bound=self._noted_bound(cases[place], has_room))

        try:
            worker.together([partial(solve, place) for place in range(len(cases))])
        finally:  # Also when the time is up: no case may be lost.
            for case in cases:
                self._kept_bytes += 0 if case.case.leaf is None else case.case.leaf.bytes
                heapq.heappush(self._open, case._replace(ticket=next(self._tickets)))
            self._component.prove(min(self._open[0].bound, self._component.ceiling + 1))
        for case in cases:
            for partner in case.relaxation.rounded(worker, is_root=False):
                self._component.record(partner)
        self._close_cases()

    def _converge(self, case: _Open, worker: Worker, until: float) -> bool:
        enough = self._component.ceiling + 1
        loose = min((enough - case.bound) * parameters.CASE_GAP_TOLERANCE, enough * parameters.CASE_TOLERANCE_SHARE)
        tolerance = max(parameters.LEAST_TOLERANCE, loose) * (parameters.CLOSER_TOLERANCE if case.is_solved else 1)
        loosest = enough * parameters.MARGIN_TOLERANCE_SHARE if case.depth and not case.is_solved else 0
        return converge(case.relaxation, worker, until, enough, tolerance, loosest)

    def _noted_bound(self, solved: _Open, has_room: bool) -> int:
        """Its multipliers are kept for the certificate, while there is room."""
        bound = int(solved.relaxation.bounds()[0])
        if bound > solved.case.bound and has_room and (leaf := solved.relaxation.leaf()) is not None:
            solved.case.bound, solved.case.leaf = bound, leaf
        return max(solved.bound, bound)

    def _close_cases(self) -> None:
        """A case that cannot beat the best matching known needs its relaxation no more."""
        self._open = [case for case in self._open if case.bound < self._upper]
        heapq.heapify(self._open)
