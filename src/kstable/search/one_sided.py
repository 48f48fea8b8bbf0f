"""The search with one voting side, which goes through covers."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from kstable.criteria.improvers import extend
from kstable.graph.arrays import Array, components, filled
from kstable.graph.clock import TooLate
from kstable.market.csr import SeatMarket, keep
from kstable.market.lists import UNPLACED
from kstable.mechanisms.largest import maximum_size
from kstable.search import parameters
from kstable.search.bounds.counting import first_choice_bound, shared_lists_bound
from kstable.search.bounds.seat_relaxation import SeatRelaxation
from kstable.search.core.costs import Aim
from kstable.search.core.domain import Domain
from kstable.search.core.holdings import Holdings
from kstable.search.core.portfolio import Worker
from kstable.search.heuristics.anneal_seats import SeatAnnealer
from kstable.search.heuristics.flow_search import search_by_flows, search_ties_by_flows
from kstable.search.heuristics.local import annealing_runs
from kstable.search.heuristics.polish import pareto_optimal, suits_costly_flows
from kstable.search.models.cover import (
    cheapest_matching,
    content_matching,
    cover_of,
    coverable_objects,
    flow_work,
    has_slow_flows,
    matching_for_cover,
    rank_costs,
)
from kstable.search.models.exact import CoverSearch
from kstable.search.models.seats import seat_holdings, seat_programme
from kstable.search.presolve.faces import Face, narrowed_to_face
from kstable.search.presolve.kernel import contested, trimmed, usable
from kstable.search.presolve.shapes import seat_shape
from kstable.search.presolve.truncation import labels, top_entries
from kstable.search.problem import Problem
from kstable.search.rules.table import are_kept, are_priced, has_budget, limits_of, see_only_size


@dataclass(frozen=True)
class SeatProblem(Problem[SeatMarket]):
    faces: tuple[Face, ...] = ()

    def tightened(self) -> Self:
        if see_only_size(self.rules) or are_priced(self.rules):
            return self._on(usable(self.domain.market))
        return self if self.domain.bars_blocking else replace(self, domain=trimmed(self.domain))

    def within_limits(self) -> Self:
        domain, faces = self.domain, []
        if not limits_of(domain, self.rules):
            return self
        for rule in self.rules:
            if (limit := rule.as_limit(domain)) and (found := narrowed_to_face(domain, rule.rules[0].name, limit)):
                domain = found[0]
                faces.append(found[1])
        for rule in (rule for rule in self.rules if rule.has_choices):  # They build on what is barred.
            domain = rule.narrow(domain)
        return replace(self, domain=domain if domain.bars_blocking else trimmed(domain), faces=tuple(faces))

    def _on(self, market: SeatMarket) -> Self:
        return replace(self, domain=replace(Domain.of(market, self.domain.voter), is_largest=self.domain.is_largest))

    @cached_property
    def _coverable(self) -> Array:
        return coverable_objects(self.domain.rivals, bool(self.rules))

    def _cover_of(self, partner: Array) -> Array:
        return cover_of(self.domain.rivals, self.domain.lists.rank_of(partner))

    @property
    def mending_work(self) -> float:
        return flow_work(self.domain, self.rules)

    @property
    def is_quickly_completed(self) -> bool:
        return not self.rules or (see_only_size(self.rules) and self.entries <= parameters.LARGEST_EXACT)

    def loosest(self) -> Array | None:
        domain = self.domain
        if domain.must_place.any() or domain.least.any() or domain.group_least.any():
            return cheapest_matching(replace(domain, is_largest=True), filled(domain.lists.size, UNPLACED))
        return maximum_size(domain.options)

    def mended(self, partner: Array, random: np.random.Generator | None) -> Array | None:
        everything = np.ones(len(self.domain.most) + len(self.domain.market.seats.limit), np.bool_)
        return matching_for_cover(self.domain, self.rules, everything, partner, random)

    def completed(self, partner: Array, near: Array | None = None) -> Array | None:
        domain = self.domain
        if see_only_size(self.rules):
            partner = extend(domain.market, partner)
            if are_kept(domain, self.rules, partner):
                return partner
            with suppress(TooLate):
                if not has_slow_flows(domain):
                    return matching_for_cover(domain, self.rules, self._cover_of(partner), partner)
            return maximum_size(domain.market, partner)
        found = matching_for_cover(domain, self.rules, self._cover_of(partner), partner if near is None else near)
        if near is None and has_budget(self.rules):  # Then `partner` keeps the rules, and the flow may do worse.
            is_better = found is not None and self.improvement(found).improvers < self.improvement(partner).improvers
            return found if is_better else partner
        return found

    def search_locally(self, worker: Worker, listens: bool) -> None:
        domain, random = self.domain, np.random.default_rng([self.seed, worker.number])
        worker.check()
        if not see_only_size(self.rules) and not listens:  # The annealer would ignore the rules.
            work = parameters.FIRST_FLOW_MOVES * flow_work(domain, self.rules)
            while True:
                search_by_flows(self, worker.own.partner, worker, random, work)
                work *= parameters.RUN_GROWTH
        # In a large market a flow is dear, so the annealer's covers are worth trying under any rules.
        annealer = SeatAnnealer(domain.rivals, int(random.integers(1 << 62)))
        for latest, work in annealing_runs(self, annealer, worker, listens):
            if not self.rules and not annealer.size:
                return
            if self.rules and not has_slow_flows(domain):
                work = max(work * parameters.FLOW_RUN_FACTOR, self.mending_work)
                search_by_flows(self, (worker.incumbent() if listens else worker.own).partner, worker, random, work)
            elif self.rules and see_only_size(self.rules):
                worker.spend(self.mending_work)
                exact = matching_for_cover(domain, self.rules, self._cover_of(latest), latest)
                self.submit(worker, latest if exact is None else exact)

    def polished(self, partner: Array, is_free: bool) -> Array:
        """Among the matchings that its cover serves as well: the most placed, and then the least total rank."""
        domain, is_plain = self.domain, see_only_size(self.rules)
        if suits_costly_flows(domain.market) and (is_free or not is_plain):
            domain = domain if is_free else domain.at_least(domain.lists.rank_of(partner))
            better = matching_for_cover(domain, self.rules, self._cover_of(partner), partner, by_rank=True)
            if better is not None and has_budget(self.rules):
                costs = rank_costs(domain)
                better = min(partner, better, key=lambda one: costs.total(domain.lists, one))
            partner = partner if better is None else better
        return pareto_optimal(domain.market, partner) if is_plain else partner

    def break_ties_locally(self, improvers: int, aim: Aim, worker: Worker) -> None:
        if suits_costly_flows(self.domain.market):
            search_ties_by_flows(self, improvers, aim, worker)

    def tops(self, depth: int) -> Iterator[Self]:
        yield self._on(keep(self.domain.market, top_entries(self.domain.lists, depth)))

    def presolved(self) -> Self:
        return self if self.rules else self._on(contested(self.domain.market))

    def lifted(self, presolved: Self, partner: Array) -> Array:
        if self.rules:
            return partner
        cover = presolved._cover_of(partner)
        cover[: len(self._coverable)] &= presolved._coverable
        return content_matching(self.domain.market, cover)

    def components(self) -> Array:
        lists, seats = self.domain.lists, self.domain.market.seats
        if self.domain.may_stray.any() or any(rule.joins_everyone for rule in self.rules):
            return np.zeros(lists.size, np.int64)
        objects = len(seats.capacity)
        pool = np.where(seats.grouped, seats.group + objects, np.arange(objects)) + lists.size
        leader = components(lists.size + objects + len(seats.limit), lists.owners(), pool[lists.item])
        return labels(lists, leader[: lists.size])

    def part(self, voters: Array) -> Self:
        domain = self.domain.take(voters)
        if (domain.least.any() or domain.group_least.any()) and not domain.may_stray.any():
            is_listed = np.bincount(domain.lists.item, minlength=len(domain.least)) > 0
            is_near = np.bincount(domain.market.seats.group[is_listed], minlength=len(domain.group_least)) > 0
            domain = replace(domain, least=domain.least * is_listed, group_least=domain.group_least * is_near)
        return replace(self, domain=domain)

    def shape(self) -> object:
        is_small = self.entries <= parameters.SEAT_SHAPE_ENTRIES and see_only_size(self.rules)
        return seat_shape(self.domain.market) if is_small else object()

    def first_bound(self) -> int:
        if not self.domain.acceptable.all():
            return 0
        return max(first_choice_bound(self.domain.market), shared_lists_bound(self.domain.market))

    def relaxation(self, component: Array, is_for_certificate: bool) -> SeatRelaxation:
        posed = seat_programme(self.domain, self.rules, component, self._coverable, not is_for_certificate)
        return SeatRelaxation(self, posed, self._coverable, self.faces)

    def suits_branching(self, component: Array) -> Array:
        """With few objects and many agents, or where rules make choices. The relaxation says little of cutoffs."""
        lists, of_object = self.domain.lists, filled(len(self._coverable), -1)
        of_object[lists.item] = lists.spread(component)
        entries = np.bincount(component, lists.lengths)
        objects = np.bincount(of_object[self._coverable & (of_object >= 0)], minlength=len(entries))
        if len(entries) > 1 and not self.rules and self.entries > parameters.LARGEST_EXACT:
            suits = (objects > 0) & (entries >= parameters.SPLIT_ENTRIES_PER_OBJECT * objects)
        else:
            suits = (entries > parameters.SMALL) & (objects > 0) & (entries >= parameters.ENTRIES_PER_OBJECT * objects)
        if any(rule.has_choices for rule in self.rules):
            suits |= entries > parameters.SMALLEST_RULED_TREE
        return np.asarray(suits & (entries <= parameters.LARGEST_TREE) & (not self.domain.bars_blocking))

    def exact_search(self) -> CoverSearch:
        return CoverSearch(self.domain, self.rules, self._coverable)

    def holdings(self) -> Holdings:
        return seat_holdings(self.domain, self.rules)
