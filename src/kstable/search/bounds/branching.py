"""Branch and bound on the linear relaxation, for markets with few objects and many agents."""

import heapq
import itertools

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.flat import SeatMarket
from kstable.search.bounds.component import Component
from kstable.search.bounds.relaxation import Relaxation
from kstable.search.models.seats import seat_programme
from kstable.search.portfolio import Worker
from kstable.search.presolve.cover import content_matching

_MOST_NUMBERS = 40_000_000  # Variables and rows in all open branches: about 800 MB.


def converge(relaxation: Relaxation, worker: Worker, until: float, enough: int, tolerance: float) -> bool:
    """Iterate until the bound reaches `enough`, or is within `tolerance` of the relaxation's value.

    False if time ran out.
    """
    size, before = len(relaxation.programme.variable), -np.inf
    batch = max(20, min(100, 40_000_000 // (size + 1)))
    while worker.clock < until:
        for _ in range(max(1, 60 // batch)):
            worker.check()
            relaxation.advance(batch)
            worker.spend(batch * (size * 4e-9 + 1e-5))
        bound, estimate = int(relaxation.bounds().sum()), float(relaxation.estimates().sum())
        if bound >= enough or (abs(estimate - before) <= tolerance and -1 - tolerance <= estimate - bound <= tolerance):
            return True
        if relaxation.iterations >= 4000:
            return True
        before = estimate
    return False


class Tree:
    """Each open branch fixes some objects as covered or not. The one with the lowest bound is split next."""

    def __init__(self, component: Component, market: SeatMarket) -> None:
        self._component, self._market, self._tickets = component, market, itertools.count()
        programme, self._covers = seat_programme(
            market, component.label, component.truncation.coverable, component.placed
        )
        self._choices = np.unique(self._covers[self._covers >= 0])
        self._weight = np.sqrt(
            np.bincount(programme.variable, minlength=len(programme.cost))[self._choices]
            * np.abs(programme.cost[self._choices])
        )
        self._open: list[tuple[int, int, bool, Relaxation]] = [(0, 0, False, Relaxation(programme))]
        self._most = _MOST_NUMBERS // (len(programme.cost) + len(programme.limit))
        self._tried: set[bytes] = set()

    @property
    def can_grow(self) -> bool:
        return 0 < len(self._open) < self._most

    def search(self, effort: float, worker: Worker) -> None:
        component, until = self._component, worker.clock + effort
        while self.can_grow and component.is_open and worker.clock < until:
            bound, _, solved, node = self._open[0]
            variable = self._split_on(node) if solved else None
            if variable is not None:
                heapq.heappop(self._open)
                for value in (0, 1):
                    heapq.heappush(self._open, (bound, -next(self._tickets) - 1, False, node.fixed(variable, value)))
                continue
            gap = component.ceiling + 1 - bound
            solved = converge(
                node,
                worker,
                until,
                component.ceiling + 1,
                max(0.05, min(gap / 8, component.ceiling / 300)) / (1 + 9 * solved),
            )
            heapq.heapreplace(self._open, (max(bound, int(node.bounds()[0])), -next(self._tickets) - 1, solved, node))
            component.prove(min(self._open[0][0], component.ceiling + 1))
            self._round(node.values, worker)
            worker.prove(int(component.truncation.lower.sum()))
            if node.iterations >= 4000 and self._split_on(node) is None:
                self._most = 0  # The relaxation will not settle, so this branch cannot be closed.

    def _split_on(self, node: Relaxation) -> int | None:
        value = node.values[self._choices]
        doubt = (np.minimum(value, 1 - value) + 1e-3) * self._weight * node.is_free(self._choices)
        return int(self._choices[np.argmax(doubt)]) if doubt.any() else None

    def _round(self, values: Array, worker: Worker) -> None:
        cover = np.append(values, 0)[self._covers] > 0.5
        if cover.tobytes() not in self._tried:
            self._tried.add(cover.tobytes())
            self._component.record(content_matching(self._market, cover, self._component.placed is not None))
            worker.spend(len(self._market.lists.item) * 2e-7)
