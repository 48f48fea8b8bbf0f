"""The search where both ends vote, which goes through partners and prices."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from kstable.criteria.improvers import extend
from kstable.graph.arrays import Array, components, two_colour
from kstable.market.csr import PairMarket
from kstable.market.lists import UNPLACED
from kstable.mechanisms.largest import maximum_size
from kstable.search import parameters
from kstable.search.bounds.counting import first_choice_bound
from kstable.search.bounds.pair_relaxation import PairRelaxation
from kstable.search.bounds.partner_branching import PartnerBranching
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.portfolio import Worker
from kstable.search.heuristics.anneal_pairs import PairAnnealer
from kstable.search.heuristics.local import annealing_runs
from kstable.search.models.exact import PartnerSearch
from kstable.search.models.pairs import pair_holdings
from kstable.search.presolve.largest_pairs import largest_covering, only_largest
from kstable.search.presolve.shapes import pair_shape
from kstable.search.presolve.truncation import labels, pair_tops
from kstable.search.problem import ExactSearch, Problem
from kstable.search.rules.table import are_kept, see_only_size


@dataclass(frozen=True)
class PairProblem(Problem[PairMarket]):
    HOPELESS_GAP: ClassVar[float] = parameters.HOPELESS_PAIR_GAP

    is_marriage: bool = False

    def tightened(self) -> Self:
        """Roommates whose acceptable pairs form a bipartite graph are searched as a marriage market."""
        market, owner, item = self.domain.market, self.domain.lists.owners(), self.domain.lists.item
        if market.side is not None:
            return self
        side = two_colour(market.lists.size, owner, item)[1]
        if (side[owner] == side[item]).any():
            return self
        return replace(self, domain=replace(self.domain, market=market._replace(side=side)))

    def loosest(self) -> Array | None:
        return largest_covering(self.domain)

    def mended(self, partner: Array, random: np.random.Generator | None) -> Array | None:
        return self.completed(partner)

    def completed(self, partner: Array, near: Array | None = None) -> Array | None:
        domain = self.domain
        if domain.options is not domain.market:
            partner = np.where(domain.options.lists.rank_of(partner) < UNPLACED, partner, -1)
        partner = extend(domain.options, partner)
        if not self._keeps(partner):
            partner = maximum_size(domain.options, partner)
        return partner if self._keeps(partner) else None

    def _keeps(self, partner: Array) -> bool:
        return bool((partner[self.domain.must_place] >= 0).all()) and are_kept(self.domain, self.rules, partner)

    def search_locally(self, worker: Worker, listens: bool) -> None:
        worker.check()
        seed = int(np.random.default_rng([self.seed, worker.number]).integers(1 << 62))
        annealer = PairAnnealer(self.domain, seed, is_strict=not see_only_size(self.rules))
        for run, _ in enumerate(annealing_runs(self, annealer, worker, listens)):
            if not annealer.size:
                return
            if run == 0 and self.entries <= parameters.GUIDED_ENTRIES:
                annealer.follow(self._guide(worker))

    def _guide(self, worker: Worker) -> Array:
        """How far the relaxation makes each pair. Its likeliest matching is offered too."""
        relaxation = self.presolved().relaxation(np.zeros(self.domain.lists.size, np.int64), False)
        while relaxation.iterations < parameters.GUIDE_ITERATIONS:
            worker.check()
            relaxation.advance(parameters.RESTART_CHECK_ITERATIONS)
            worker.spend(parameters.RESTART_CHECK_ITERATIONS * relaxation.work_per_iteration)
        self.submit(worker, relaxation.likeliest_matching())
        return relaxation.pair_chances()

    def polished(self, partner: Array, is_free: bool) -> Array:
        """Maximal: no two singles accept each other."""
        extended = extend(self.domain.options, partner)
        return extended if self._keeps(extended) else partner

    def tops(self, depth: int) -> Iterator[Self]:
        for market in pair_tops(self.domain.market, depth):
            yield replace(self, domain=Domain.of(market, self.domain.voter))

    def presolved(self) -> Self:
        if self.domain.is_largest and not any(rule.has_choices for rule in self.rules):
            return replace(self, domain=only_largest(self.domain)).tightened()
        return self.tightened()

    def lifted(self, presolved: Self, partner: Array) -> Array:
        return partner

    def components(self) -> Array:
        lists = self.domain.lists
        return labels(lists, components(lists.size, lists.owners(), lists.item))

    def part(self, voters: Array) -> Self:
        return replace(self, domain=self.domain.take(voters)).tightened()

    def shape(self) -> object:
        is_small = self.entries <= parameters.PAIR_SHAPE_ENTRIES and see_only_size(self.rules)
        return pair_shape(self.domain.market) if is_small else object()

    def first_bound(self) -> int:
        return first_choice_bound(self.domain.market)

    def relaxation(self, component: Array, is_for_certificate: bool) -> PairRelaxation:
        return PairRelaxation(self, component, may_split_prices=self.is_marriage)

    def suits_branching(self, component: Array) -> Array:
        entries = np.bincount(component, self.domain.lists.lengths)
        is_middling = (entries > parameters.SMALL) & (entries <= parameters.LARGEST_PAIR_TREE)
        return np.asarray(is_middling & (not self.domain.bars_blocking))

    def exact_search(self) -> ExactSearch:
        market, by_prices = self.domain.market, PartnerSearch(self.domain, self.rules)
        if self.rules or market.side is not None or market.lists.size > parameters.MOST_BRANCHED_ROOMMATES:
            return by_prices
        return PartnerBranching(market, by_prices)

    def holdings(self) -> Holdings:
        return pair_holdings(self.domain, self.rules)
