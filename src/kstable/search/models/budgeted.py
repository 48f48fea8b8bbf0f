"""One voting side: a cheap matching that stays within limits on other costs.

That is NP-hard, but nearly a flow. At a rate r, the flow that is cheapest in aim + r * cost proves that

    aim >= its aim + r * (its cost - the limit)

for every matching within the limit. Newton's method finds the best rate, at which one cheapest flow keeps the limit
and another exceeds it. They differ by cycles, and the first takes as many of those as the limit allows.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, totals
from kstable.graph.costs import FORBIDDEN, cheapest_assignment
from kstable.market.csr import SeatMarket
from kstable.search import parameters
from kstable.search.core.costs import Costs, Limit
from kstable.search.core.domain import Domain


class Cheapest(NamedTuple):
    """No matching within the limits has an aim below `bound`. With no `partner`, none was found."""

    partner: Array | None
    bound: float = -math.inf


def assigned(domain: Domain[SeatMarket], costs: Costs) -> Array | None:
    """The cheapest matching of the domain, if it has any."""
    unplaced = np.where(domain.must_place & ~domain.may_stray, FORBIDDEN, costs.unplaced)
    usable, seats = domain.holdable, domain.market.seats._replace(capacity=domain.most)
    agent, place = domain.lists.owners()[usable], domain.lists.item[usable]
    return cheapest_assignment(
        agent,
        place,
        costs.entry[usable],
        unplaced,
        seats,
        domain.least,
        domain.may_stray,
        domain.shares,
        domain.group_least,
    )


def longest_chain(domain: Domain[SeatMarket]) -> int:
    """No exchange moves more agents. An aim that weighs so many times the span of another comes before it."""
    return min(domain.lists.size, len(domain.most)) + 2


class Pricing:
    """It remembers each limit's last rate, which is usually right for the next cover too, and counts its `flows`."""

    def __init__(self) -> None:
        self._rates: dict[int, Fraction] = {}
        self.flows = 0

    def cheapest(
        self, domain: Domain[SeatMarket], aim: Costs, limits: Sequence[Limit], ceiling: float = math.inf
    ) -> Cheapest:
        """Among the largest, if the domain asks for that. It gives up once the aim is shown to exceed `ceiling`."""
        if not limits:
            return self._flow(domain, aim)
        lists, (costs, most), rate = domain.lists, limits[-1], self._rates.get(len(limits), Fraction(0))
        steepest, bound = Fraction(max(aim.span, 1) * longest_chain(domain)), -math.inf
        within = beyond = None
        for _ in range(parameters.MOST_RATES):
            found = self.cheapest(domain, aim.mixed(rate.denominator, costs, rate.numerator), limits[:-1])
            if found.partner is None:
                break
            if found.bound > -math.inf:
                bound = max(bound, -((rate.numerator * most - int(found.bound)) // rate.denominator))
            if bound > ceiling:
                return Cheapest(None, bound)
            point = _Point(found.partner, aim.total(lists, found.partner), costs.total(lists, found.partner))
            if within is not None and beyond is not None and point.at(rate) >= within.at(rate):
                break
            within, beyond = (point, beyond) if point.cost <= most else (within, point)
            if within is not None and (within.aim <= bound or (within is point and not rate)):
                beyond = None
                break
            if within is not None and beyond is not None:
                rate = max(Fraction(within.aim - beyond.aim, beyond.cost - within.cost), Fraction(0))
            elif within is None and rate >= steepest:
                break
            else:
                rate = steepest if within is None else Fraction(0)
        self._rates[len(limits)] = rate
        if within is None or beyond is None:
            return Cheapest(None if within is None else within.partner, bound)
        return Cheapest(_towards(domain, within.partner, beyond.partner, aim, limits), bound)

    def _flow(self, domain: Domain[SeatMarket], aim: Costs) -> Cheapest:
        """Costs that would overflow are rounded, and then prove nothing."""
        chain, nodes = longest_chain(domain), domain.lists.size + len(domain.most)
        coarser = 1 + aim.span * (chain + 1) * nodes // parameters.LARGEST_FLOW_COST
        costs = Costs(aim.entry // coarser, aim.unplaced // coarser)
        if domain.is_largest:
            costs = costs.mixed(1, Costs(~domain.acceptable, np.ones(domain.lists.size)), costs.span * chain + 1)
        self.flows += 1
        partner = assigned(domain, costs)
        return Cheapest(partner, -math.inf if partner is None or coarser > 1 else aim.total(domain.lists, partner))


class _Point(NamedTuple):
    partner: Array
    aim: int
    cost: int

    def at(self, rate: Fraction) -> Fraction:
        return self.aim + rate * self.cost


def _towards(domain: Domain[SeatMarket], within: Array, beyond: Array, aim: Costs, limits: Sequence[Limit]) -> Array:
    """`within`, with those of the exchanges that lead to `beyond` that gain the most and still fit."""
    lists, partner = domain.lists, within.copy()
    every = (aim, *(limit.costs for limit in limits))
    change = np.array([costs.by_voter(lists, beyond) - costs.by_voter(lists, within) for costs in every])
    room = np.array([limit.most - limit.costs.total(lists, within) for limit in limits])
    exchanges = [(change[:, agents].sum(axis=1), agents) for agents in _exchanges(domain, within, beyond)]
    for (gain, *spent), agents in sorted(exchanges, key=lambda exchange: exchange[0].tolist()):
        if gain < 0 and (room >= spent).all():
            partner[agents], room = beyond[agents], room - spent
    return partner


def _exchanges(domain: Domain[SeatMarket], before: Array, after: Array) -> Iterator[list[int]]:
    """Sets of agents, each of which can move without the others. They are the cycles between the two flows."""
    seats, objects = domain.market.seats, len(domain.most)
    arcs: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)  # To a node, by an agent. No place is node -1.
    for agent in np.flatnonzero(before != after).tolist():
        arcs[int(before[agent])].append((int(after[agent]), agent))
    gained = np.bincount(after[after >= 0], minlength=objects) - np.bincount(before[before >= 0], minlength=objects)
    gained = np.append(gained, totals(seats.group, gained, len(seats.limit)))
    above = np.append(seats.group + objects, np.full(len(seats.limit), -1))
    for node in np.flatnonzero(gained).tolist():
        tail, head = (node, int(above[node])) if gained[node] > 0 else (int(above[node]), node)
        arcs[tail] += [(head, -1)] * abs(int(gained[node]))
    for first in list(arcs):
        path, place, node = list[tuple[int, int]](), {first: 0}, first
        while arcs[node]:
            node, agent = arcs[node].pop()
            path.append((node, agent))
            if node in place:
                cycle, path = path[place[node] :], path[: place[node]]
                for passed, _ in cycle[:-1]:
                    del place[passed]
                yield [agent for _, agent in cycle if agent >= 0]
            else:
                place[node] = len(path)
