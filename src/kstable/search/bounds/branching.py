"""Branch and bound on a relaxation. The tree of cases that it leaves behind is a certificate."""

import heapq
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kstable.search import parameters
from kstable.search.basis.portfolio import Worker
from kstable.search.bounds.component import Component
from kstable.search.problem import Converging, Leaf, Question, Relaxation


def converge(relaxation: Converging, worker: Worker, until: float, enough: int, tolerance: float) -> bool:
    """Iterate until the bound reaches `enough`, or is within `tolerance` of the relaxation's value.

    False if the work ran out.
    """
    affordable = int(parameters.BATCH_WORK / relaxation.work_per_iteration)
    batch = max(parameters.RESTART_CHECK_ITERATIONS, min(parameters.LONGEST_BATCH, affordable))
    before = -np.inf
    while worker.clock < until:
        for _ in range(max(1, parameters.BOUND_CHECK_ITERATIONS // batch)):
            worker.check()
            relaxation.advance(batch)
            worker.spend(batch * relaxation.work_per_iteration)
        bound, estimate = int(relaxation.bounds().sum()), relaxation.estimate()
        is_steady = abs(estimate - before) <= tolerance and -1 - tolerance <= estimate - bound <= tolerance
        if bound >= enough or is_steady or relaxation.iterations >= parameters.MOST_ITERATIONS:
            return True
        before = estimate
    return False


@dataclass
class Case:
    """The multipliers of `leaf` prove `bound` in this case. If it is split, its two parts may prove more."""

    bound: int = 0
    leaf: Leaf | None = None
    split: tuple[Question, "Case", "Case"] | None = None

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
            self._solve(lowest, worker, until)
            for partner in lowest.relaxation.rounded(worker, is_root=False):
                component.record(partner)
            self._close_cases()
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

    def _solve(self, lowest: _Open, worker: Worker, until: float) -> None:
        relaxation, enough = lowest.relaxation, self._component.ceiling + 1
        loose = min((enough - lowest.bound) * parameters.CASE_GAP_TOLERANCE, enough * parameters.CASE_TOLERANCE_SHARE)
        tolerance = max(parameters.LEAST_TOLERANCE, loose) * (parameters.CLOSER_TOLERANCE if lowest.is_solved else 1)
        is_solved = converge(relaxation, worker, until, enough, tolerance)
        bound = int(relaxation.bounds()[0])
        has_room = self._kept_bytes < parameters.KEPT_CERTIFICATE_BYTES
        if bound > lowest.case.bound and has_room and (leaf := relaxation.leaf()) is not None:
            lowest.case.bound, lowest.case.leaf = bound, leaf
            self._kept_bytes += leaf.bytes
        solved = lowest._replace(bound=max(lowest.bound, bound), ticket=next(self._tickets), is_solved=is_solved)
        heapq.heapreplace(self._open, solved)

    def _close_cases(self) -> None:
        """A case that cannot beat the best matching known needs its relaxation no more."""
        component = self._component
        component.prove(min(self._open[0].bound, component.ceiling + 1))
        upper = component.truncation.upper[component.number]
        self._open = [case for case in self._open if case.bound < upper]
        heapq.heapify(self._open)
