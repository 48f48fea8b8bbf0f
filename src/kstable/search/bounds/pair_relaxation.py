"""The relaxation for two voting ends. Each voter chooses its partner h, or none, and its price p together.

    minimise   the sum of the prices
    mu[u, v]:       u has price 0 and prefers v to h(u)
                    =>  h(v) != u, and v has price 2, or has price 1 and does not prefer u to h(v)
    lambda[u, v]:   h(u) = v  <=>  h(v) = u

Under multipliers mu >= 0 and lambda[u, v] = -lambda[v, u], voter u's options cost

    p = 0:   lambda[u, h] + the sum of mu[u, v] over the v that u prefers to h
    p = 1:   lambda[u, h] + 1 - the sum of mu[v, u] over the v != h that u does not prefer to h
    p = 2:   lambda[u, h] + 2 - the sum of mu[v, u] over all v != h

and the sum of each voter's cheapest option is a lower bound. Whole prices exist only on a bipartite graph, so on any
other, mu is positive only across a bipartition. That is chosen as a heavy cut under mu left free.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from kstable.graph.arrays import Array, filled, indices, totals
from kstable.graph.clock import checkpoint
from kstable.graph.cuts import heavy_cut
from kstable.graph.greedy import fill_pairs
from kstable.market.csr import PairMarket
from kstable.market.lists import UNPLACED, Lists
from kstable.search import parameters
from kstable.search.bounds.halpern import Halpern, packed, rounded_up, unpacked
from kstable.search.bounds.pair_kernel import Options, iterate
from kstable.search.core.portfolio import Worker
from kstable.search.models.pairs import bipartition
from kstable.search.problem import CaseQuestion, Multipliers, Problem

_PRICES = np.arange(3)
_NEVER = 1 << 40  # The cost of an option that is barred.


@dataclass(frozen=True)
class _Leaf:
    twin: Array
    content: bytes
    side: Array

    @property
    def bytes(self) -> int:
        return len(self.content) + len(self.side)

    def unpacked(self) -> Multipliers:
        mu, link = unpacked(self.content).reshape(2, -1)
        return Multipliers({"lambda": link, "mu": mu, "mu_back": mu[self.twin]}, side=self.side)


class PairRelaxation(Halpern):
    """`may_split_prices` only where every case has the same bipartition, since prices differ between bipartitions."""

    def __init__(self, problem: Problem[PairMarket], component: Array, may_split_prices: bool) -> None:
        market, lists = problem.domain.market, problem.domain.lists
        self._problem, self._component, self._may_split_prices = problem, component, may_split_prices
        self._owner = lists.owners()
        self._slot = np.arange(len(lists.item)) + self._owner
        self._slots = Lists(
            lists.start + np.arange(lists.size + 1),
            np.insert(lists.item, lists.start[1:], -1),
            np.insert(lists.rank, lists.start[1:], UNPLACED),
        )
        opens = self._slots.tier_starts()
        may_hold = np.insert(problem.domain.holdable, lists.start[1:], ~problem.domain.must_place)
        self._options = Options(
            start=lists.start,
            twin=market.twin,
            tier_start=indices(np.flatnonzero(opens)[np.cumsum(opens) - 1]),
            tier_end=self._slots.tier_ends(),
            is_allowed=np.repeat(may_hold, len(_PRICES)),
            crosses=np.ones(len(lists.item), np.bool_),
            chances=np.zeros((len(lists.item), 3), np.float32),
            sums=np.zeros((int(lists.lengths.max(initial=0)) + 2, 2), np.float32),
        )
        super().__init__(*self._steps(lists))
        self.work_per_iteration = parameters.ITERATION_WORK + len(lists.item) * parameters.PAIR_WORK_PER_ENTRY
        self._side, self._uncut_iterations = market.side, parameters.UNCUT_ITERATIONS

    def _steps(self, lists: Lists) -> tuple[Array, Array]:
        """Pock and Chambolle's, from how many multipliers touch an option, and how many options a multiplier."""
        length, place = lists.lengths, lists.positions()
        twin = self._options.twin
        mu_terms = lists.spread(length) - place + (lists.spread(length) + place)[twin]
        dual = np.column_stack([1 / np.maximum(mu_terms, 1), np.full(len(twin), 1 / (2 * len(_PRICES)))])
        primal = np.repeat(self._slots.spread(1 / (length + 1)), len(_PRICES))
        return primal * parameters.STEP_SAFETY, dual.ravel() * parameters.STEP_SAFETY

    def _branch(self) -> Self:
        branch, own = super()._branch(), self._options
        branch._options = own._replace(chances=own.chances.copy(), sums=own.sums.copy())
        return branch

    def _iterate(self, balance: float, age: int, iterations: int) -> float:
        return iterate.compiled(self._options, self.primal, self.dual, balance, age, iterations)

    def advance(self, iterations: int) -> None:
        if self._side is None and self.iterations >= self._uncut_iterations:
            self._side = self._cut()
            self._options = self._options._replace(crosses=self._crossing(self._side))
            self.restart()
        super().advance(iterations)

    def _cut(self) -> Array:
        if self._side is not None:
            return self._side
        problem, market = self._problem, self._problem.domain.market
        checkpoint()
        if self._question() is None:  # The matching is settled, so its own deviation shows the best sides.
            return bipartition(market, problem.improvement(self.likeliest_matching()).moves)
        checkpoint()
        mu = self.dual.image[::2]
        return heavy_cut(market.lists.start, market.lists.item, mu + mu[market.twin], parameters.CUT_SWEEPS)

    def _crossing(self, side: Array) -> Array:
        return np.not_equal(side[self._owner], side[self._problem.domain.lists.item])

    def _multipliers(self, side: Array) -> tuple[Array, Array]:
        whole, twin = self._whole_multipliers(), self._options.twin
        link = np.where(np.arange(len(twin)) < twin, whole[1::2], -whole[1::2][twin])
        return np.where(self._crossing(side), whole[::2], 0), link

    def bounds(self) -> Array:
        (mu, link), slots, scale = self._multipliers(self._cut()), self._slots, parameters.MULTIPLIER_SCALE
        ends = self._options.start[1:]
        asked, offered, link = (np.insert(column, ends, 0) for column in (mu, mu[self._options.twin], link))
        asked_before, offered_before = (np.cumsum(np.append(0, column)) for column in (asked, offered))
        first, last, preferred = slots.spread(slots.start[:-1]), slots.spread(slots.start[1:]), self._options.tier_start
        cost = link[:, None] + np.column_stack(
            [
                asked_before[preferred] - asked_before[first],
                scale - (offered_before[last] - offered_before[preferred] - offered),
                2 * scale - (offered_before[last] - offered_before[first] - offered),
            ]
        )
        cost = np.where(self._options.is_allowed, cost.ravel(), _NEVER)
        cheapest = np.minimum.reduceat(cost, len(_PRICES) * slots.start[:-1])
        return rounded_up(totals(self._component, cheapest, int(self._component.max()) + 1))

    def leaf(self) -> _Leaf | None:
        side = self._cut()
        return (
            None
            if self._problem.rules
            else _Leaf(self._options.twin, packed(np.append(*self._multipliers(side))), side)
        )

    @property
    def _chance(self) -> Array:
        """Of each slot and price."""
        return self.primal.image.reshape(-1, len(_PRICES))

    def estimate(self) -> float:
        if self._side is None:
            return np.inf  # Its value will yet fall.
        return float(self._chance.sum(axis=0, dtype=np.float64).dot(_PRICES))

    def pair_chances(self) -> Array:
        """For each entry, how far its pair is made."""
        holds = self._chance.sum(axis=1)[self._slot]
        return np.asarray((holds + holds[self._options.twin]) / 2)

    def likeliest_matching(self) -> Array:
        chance, lists = self.pair_chances(), self._problem.domain.lists
        order = np.flatnonzero((chance > 0) & self._problem.domain.holdable)
        order = order[np.argsort(-chance[order], kind="stable")]
        return fill_pairs(filled(lists.size, -1), self._owner[order], lists.item[order])

    def rounded(self, worker: Worker, is_root: bool) -> Iterator[Array]:
        worker.spend(parameters.AUDIT_WORK + self._problem.entries * parameters.AUDIT_WORK_PER_ENTRY)
        if (mate := self._problem.completed(self.likeliest_matching())) is not None:
            yield mate

    def _question(self) -> CaseQuestion | None:
        """The one whose answer is most in doubt, among those that part their voter's options."""
        slots, slot, chance = self._slots, self._slot, self._chance
        allowed = self._options.is_allowed.reshape(chance.shape)
        first, end = slots.start[self._owner], self._options.tier_end[slot]

        def sums(values: Array) -> dict[str, Array]:
            """Over the options that say yes to each question about each entry, and last over all of its voter's."""
            running = np.cumsum(np.vstack([np.zeros(len(_PRICES)), values]), axis=0)
            own = running[slots.start[self._owner + 1]] - running[first]
            prices = {"price at least 1": own[:, 1:].sum(axis=1), "price at least 2": own[:, 2]}
            partners = {"as good": (running[end] - running[first]).sum(axis=1), "made": values[slot].sum(axis=1)}
            return (prices if self._may_split_prices else {}) | partners | {"": own.sum(axis=1)}

        yes, options, best, most = sums(chance), sums(allowed), None, 0.0
        mu = self.dual.image[::2]
        stake = 1 + np.bincount(self._owner, mu + mu[self._options.twin], slots.size)[self._owner]
        for asks in filter(None, yes):
            is_open = (options[asks] > 0) & (options[asks] < options[""])
            doubt = (np.minimum(yes[asks], 1 - yes[asks]).clip(0) + parameters.LEAST_DOUBT) * is_open * stake
            doubt *= parameters.QUESTION_WEIGHTS[asks]
            if doubt.max(initial=0) > most:
                best, most = CaseQuestion(asks, int(np.argmax(doubt))), doubt.max()
        return best

    def split(self) -> tuple[CaseQuestion, Self, Self] | None:
        question = self._question()
        if question is None:
            return None
        voter, slot = self._owner[question.about], self._slot[question.about]
        own, says_yes = slice(*self._slots.start[voter : voter + 2]), np.zeros(self._chance.shape, np.bool_)
        if question.asks == "made":
            says_yes[slot] = True
        elif question.asks == "as good":
            says_yes[own.start : self._options.tier_end[slot]] = True
        else:
            says_yes[own, int(question.asks[-1]) :] = True
        says_no = np.zeros_like(says_yes)
        says_no[own] = ~says_yes[own]
        return question, self._barring(says_yes), self._barring(says_no)

    def _barring(self, options: Array) -> Self:
        branch = self._branch()
        branch._options = branch._options._replace(is_allowed=self._options.is_allowed & ~options.ravel())
        if self._problem.domain.market.side is None:
            branch._side, branch._uncut_iterations = None, parameters.UNCUT_CASE_ITERATIONS
            branch._options = branch._options._replace(crosses=np.ones_like(self._options.crosses))
        return branch
