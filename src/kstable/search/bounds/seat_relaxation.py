"""One voting side: the linear relaxation of `models/seats.py`. A case covers an object or a group, or does not."""

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from kstable.graph.arrays import Array, filled
from kstable.graph.clock import checkpoint
from kstable.market.csr import SeatMarket
from kstable.search import parameters
from kstable.search.bounds.linear import LinearRelaxation
from kstable.search.bounds.seat_leaf import Layout, SeatLeaf
from kstable.search.core.portfolio import Worker
from kstable.search.core.programme import NONE, values_of
from kstable.search.models.budgeted import Pricing
from kstable.search.models.cover import flow_work, matching_for_cover
from kstable.search.models.seats import SeatProgramme
from kstable.search.presolve.faces import Face
from kstable.search.problem import CaseQuestion, Problem
from kstable.search.rules.table import are_priced


class SeatRelaxation(LinearRelaxation):
    def __init__(
        self, problem: Problem[SeatMarket], posed: SeatProgramme, coverable: Array, faces: Sequence[Face]
    ) -> None:
        programme, holdings = posed.programme, posed.holdings
        super().__init__(programme)
        checkpoint()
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
        self._pricing, self._layout = Pricing(), None
        if posed.rows is not None and (not problem.rules or are_priced(problem.rules)):
            self._layout = Layout(problem, posed, coverable, faces)

    def rounded(self, worker: Worker, is_root: bool) -> Iterator[Array]:
        problem, values = self._problem, self.primal.image
        has_choices = any(rule.has_choices for rule in problem.rules)
        for threshold in parameters.ROUNDING_THRESHOLDS if is_root else (0.5,):
            cover = values_of(self._posed.covers, values) > threshold
            key = cover.tobytes() + (values[self._choices] > threshold).tobytes()
            work = flow_work(problem.domain, problem.rules)
            if key in self._tried:
                continue
            self._tried.add(key)
            near = self._posed.holdings.matching_near(values) if has_choices else filled(problem.domain.lists.size, -1)
            self._pricing.flows = 0
            partner = matching_for_cover(problem.domain, problem.rules, cover, near, pricing=self._pricing)
            worker.spend(work * max(self._pricing.flows, 1))
            if partner is not None:
                yield partner

    def split(self) -> tuple[CaseQuestion, Self, Self] | None:
        value = self.primal.image[self._choices]
        doubt = (np.minimum(value, 1 - value) + parameters.LEAST_DOUBT) * self._weight * self.is_free(self._choices)
        if not doubt.any():
            return None
        variable, objects = int(self._choices[np.argmax(doubt)]), len(self._problem.domain.most)
        pool = int(np.argmax(self._posed.covers == variable))  # A tree with rules' choices is never written down.
        question = (
            CaseQuestion("object covered", pool) if pool < objects else CaseQuestion("group covered", pool - objects)
        )
        return question, self.fixed(variable, 0), self.fixed(variable, 1)

    def answered(self, question: CaseQuestion, answer: int) -> Self | None:
        """None if this model has no variable of that object's own."""
        variable = self._posed.covers[question.about]
        return None if variable == NONE or self._layout is None else self.fixed(int(variable), answer)

    def leaf(self) -> SeatLeaf | None:
        return None if self._layout is None else self._layout.leaf(self._whole_multipliers())
