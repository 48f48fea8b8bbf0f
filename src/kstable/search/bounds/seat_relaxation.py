"""One voting side: the linear relaxation of `models/seats.py`. A case covers an object or a group, or does not."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from kstable.graph.arrays import Array, filled
from kstable.market.flat import SeatMarket
from kstable.market.lists import Lists
from kstable.search import parameters
from kstable.search.basis.portfolio import Worker
from kstable.search.basis.programme import NONE, values_of
from kstable.search.bounds.halpern import packed, unpacked
from kstable.search.bounds.linear import LinearRelaxation
from kstable.search.models.cover import flow_work, matching_for_cover
from kstable.search.models.seats import SeatProgramme
from kstable.search.problem import Multipliers, Problem, Question


class _Layout(NamedTuple):
    """Which multiplier belongs where. Agent `a` has the alphas of the `merged` list `leader[a]`."""

    lists: Lists
    merged: Lists
    leader: Array
    coverable: Array
    ends: Array


@dataclass(frozen=True)
class _Leaf:
    layout: _Layout
    content: bytes

    @property
    def bytes(self) -> int:
        return len(self.content)

    def unpacked(self) -> Multipliers:
        lists, merged, leader, coverable, ends = self.layout
        alpha, beta, gamma, delta = np.split(unpacked(self.content), ends)
        key = merged.owners().astype(np.int64) << 32 | merged.item
        order = np.argsort(key)
        alpha = alpha[order[np.searchsorted(key[order], lists.spread(leader).astype(np.int64) << 32 | lists.item)]]
        # Presolve never covers some objects. With these multipliers, a checker finds that covering them gains nothing.
        gamma = np.where(coverable, gamma, np.minimum(gamma, parameters.MULTIPLIER_SCALE))
        alpha = np.where(coverable[lists.item], alpha, gamma[lists.item])
        return Multipliers({"alpha": alpha}, {"beta": beta, "gamma": gamma}, {"delta": delta})


class SeatRelaxation(LinearRelaxation):
    def __init__(self, problem: Problem[SeatMarket], posed: SeatProgramme, coverable: Array) -> None:
        programme, holdings = posed.programme, posed.holdings
        super().__init__(programme)
        self._problem, self._posed = problem, posed
        choices = np.unique(np.concatenate([posed.covers, *holdings.decisions]))
        self._choices = choices[choices != NONE]
        # A choice matters as far as it has rows, and seats at stake.
        rows = np.bincount(programme.variable, minlength=len(programme.cost))[self._choices]
        stake = np.zeros(len(programme.cost))
        np.maximum.at(stake, programme.variable, np.abs(programme.coefficient))
        stake = np.where(programme.cost == 0, stake * parameters.RULE_CHOICE_WEIGHT, np.abs(programme.cost))
        self._weight = np.sqrt(rows * stake[self._choices])
        self._tried: set[bytes] = set()
        self._layout = None
        if posed.rows is not None and not problem.rules:
            ends = np.cumsum([len(rows) for rows in posed.rows[:-1]])
            self._layout = _Layout(problem.domain.lists, holdings.domain.lists, holdings.leader, coverable, ends)

    def rounded(self, worker: Worker, is_root: bool) -> Iterator[Array]:
        problem, values = self._problem, self.primal.image
        has_choices = any(rule.has_choices for rule in problem.rules)
        for threshold in parameters.ROUNDING_THRESHOLDS if is_root else (0.5,):
            cover = values_of(self._posed.covers, values) > threshold
            key = cover.tobytes() + (values[self._choices] > threshold).tobytes()
            work = flow_work(problem.domain, problem.rules)
            if key in self._tried or not worker.has_time_for(work):
                continue
            self._tried.add(key)
            near = self._posed.holdings.matching_near(values) if has_choices else filled(problem.domain.lists.size, -1)
            partner = matching_for_cover(problem.domain, problem.rules, cover, near)
            worker.spend(work)
            if partner is not None:
                yield partner

    def split(self) -> tuple[Question, Self, Self] | None:
        value = self.primal.image[self._choices]
        doubt = (np.minimum(value, 1 - value) + parameters.LEAST_DOUBT) * self._weight * self.is_free(self._choices)
        if not doubt.any():
            return None
        variable, objects = int(self._choices[np.argmax(doubt)]), len(self._problem.domain.most)
        pool = int(np.argmax(self._posed.covers == variable))  # Only a tree without rules is ever written down.
        question = Question("object covered", pool) if pool < objects else Question("group covered", pool - objects)
        return question, self.fixed(variable, 0), self.fixed(variable, 1)

    def leaf(self) -> _Leaf | None:
        if self._layout is None or self._posed.rows is None:
            return None
        return _Leaf(self._layout, packed(values_of(np.concatenate(self._posed.rows), self._whole_multipliers())))
