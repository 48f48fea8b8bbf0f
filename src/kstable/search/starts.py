"""The matchings that a search begins from."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from kstable.criteria.improvers import extend
from kstable.graph import clock
from kstable.graph.arrays import Array
from kstable.graph.clock import TooLate
from kstable.market.csr import Lottery
from kstable.market.data import MarketData
from kstable.market.matching import Matching
from kstable.mechanisms.outcome import NoMatching
from kstable.mechanisms.table import Mechanism, mechanisms_for, run_mechanism
from kstable.search import parameters
from kstable.search.heuristics.guarantees import constructions
from kstable.search.heuristics.polish import redrawn, suits_costly_flows
from kstable.search.problem import Problem
from kstable.search.rules.table import see_only_size


class Starts:
    """The mechanisms' matchings, each made once and only before `deadline`; then the user's, and first come."""

    def __init__(self, data: MarketData, seed: int, given: Sequence[Matching], deadline: float) -> None:
        self._data, self._seed, self._deadline = data, seed, deadline
        self.given = list(given)
        self._made: list[Matching] = []
        self._waiting = [
            mechanism
            for mechanism in mechanisms_for(data.model)
            if not data.has_several_places and mechanism.is_start and (mechanism.linear or _is_quick(mechanism, data))
        ]

    def _mechanisms(self) -> Iterator[Matching]:
        yield from list(self._made)
        while self._waiting and clock.now() < self._deadline:
            with suppress(NoMatching, TooLate):
                self._made.append(Matching(self._data, run_mechanism(self._waiting.pop(0), self._data, self._seed)))
                yield self._made[-1]

    def __iter__(self) -> Iterator[Matching]:
        yield from self._mechanisms()
        yield from self.given

    def promised(self) -> list[Array]:
        """The guarantees, which depend on the kind of the lists as they stand."""
        return [one.partner for one in constructions(Lottery(self._data.csr, self._seed, self._data.objects).market)]

    def drawn(self, problem: Problem[Any]) -> Iterator[Array]:
        """In the problem's numbers. Those that the order of the file may have shaped are drawn anew."""
        domain = problem.domain
        for matching in self._mechanisms():
            yield domain.drawn(matching.open_part())
        for partner in (*(matching.open_part() for matching in self.given), extend(self._data.csr)):
            drawn = domain.drawn(partner)
            yield redrawn(domain.market, drawn, self._seed) if see_only_size(problem.rules) else drawn


def _is_quick(mechanism: Mechanism, data: MarketData) -> bool:
    lists = data.csr.lists
    flows = int(lists.rank.max(initial=0)) + 1 if mechanism.flow_for_each_rank else 1
    return suits_costly_flows(data.csr) and flows * len(lists.item) <= parameters.QUICK_FLOWS_ENTRIES
