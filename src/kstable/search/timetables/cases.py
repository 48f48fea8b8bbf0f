"""Bounds from the relaxation of the exact model."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array
from kstable.search import parameters
from kstable.search.bounds.branching import converge
from kstable.search.bounds.linear import LinearRelaxation
from kstable.search.core.portfolio import Worker
from kstable.search.core.programme import NONE, values_of
from kstable.search.timetables.local import Local
from kstable.search.timetables.model import Model
from kstable.search.timetables.plan import Aim, Plan


class _OpenCase(NamedTuple):
    bound: int
    ticket: int
    is_solved: bool
    relaxation: LinearRelaxation


class Cases:
    """Branch and bound on the cover. The annealer tries each cover that a case suggests."""

    def __init__(self, plan: Plan, aim: Aim, model: Model, worker: Worker) -> None:
        self._plan, self._aim, self._model, self._worker = plan, aim, model, worker
        self._tickets, self._tried = itertools.count(0, -1), set[bytes]()
        self._open = [_OpenCase(worker.own.bound, next(self._tickets), False, LinearRelaxation(model.programme))]
        self._local, self._covers = Local(plan, aim, worker), model.covers[model.covers != NONE]
        self._most = parameters.OPEN_CASE_NUMBERS // max(self._open[0].relaxation.numbers, 1)

    def grow(self, until: float) -> bool:
        """False once there is nothing left to split."""
        worker = self._worker
        while worker.clock < until:
            worker.check()
            bound, _, is_solved, relaxation = self._open[0]
            if is_solved:
                value = relaxation.primal.image[self._covers]
                doubt = (np.minimum(value, 1 - value) + parameters.LEAST_DOUBT) * relaxation.is_free(self._covers)
                if not doubt.any() or len(self._open) >= self._most:
                    return False
                heapq.heappop(self._open)
                for answer in (0, 1):
                    part = relaxation.fixed(int(self._covers[np.argmax(doubt)]), answer)
                    heapq.heappush(self._open, _OpenCase(bound, next(self._tickets), False, part))
                continue
            tolerance = max(
                parameters.LEAST_TOLERANCE,
                min(worker.own.cost, self._plan.entries) * parameters.TIMETABLE_TOLERANCE_SHARE * self._aim.improvers,
            )
            is_solved = converge(
                relaxation, worker, min(until, worker.clock + parameters.ROOT_SLICE), worker.own.cost, tolerance
            )
            bound = max(bound, int(relaxation.bounds()[0]))
            heapq.heapreplace(self._open, _OpenCase(bound, next(self._tickets), is_solved, relaxation))
            worker.prove(min(self._open[0].bound, worker.own.cost))
            if self._aim.improvers and bound < worker.own.cost:
                self._try(values_of(self._model.covers, relaxation.primal.image)[: len(self._plan.data.objects)] > 0.5)
        return True

    def _try(self, is_covered: Array) -> None:
        if is_covered.tobytes() not in self._tried:
            self._tried.add(is_covered.tobytes())
            work = self._plan.entries * parameters.COVER_RUN_PER_ENTRY
            self._local.run(self._worker.own.partner, is_covered, work, 1)
