"""The most voters who all do better in one other matching."""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, filled, indices
from kstable.graph.flow import maximum_flow
from kstable.graph.greedy import fill_pairs, fill_seats
from kstable.graph.weighted import WeightedMatching, bipartite_matching, general_matching
from kstable.market.csr import CsrMarket, PairMarket, SeatMarket
from kstable.market.lists import UNPLACED


class Improvement(NamedTuple):
    """`moves` is a matching in which `improvers` voters do better. The prices and odd sets show that no more can."""

    improvers: int
    moves: Array
    voter_price: Array
    object_price: Array
    group_price: Array
    odd_sets: list[Array]


def best_improvement(market: CsrMarket, held: Array) -> Improvement:
    """`held` is each voter's rank of what it has."""
    lists = market.lists
    better = lists.rank < lists.spread(held)
    if isinstance(market, SeatMarket):
        wanted = lists.keep(better)
        flow = maximum_flow(wanted.start, wanted.item, market.seats)
        return Improvement(flow.size, flow.seat, flow.covered_agents, flow.covered_objects, flow.covered_groups, [])
    entries = np.flatnonzero(better)
    twins = market.twin[entries]
    mutual = better[twins]
    once = ~mutual | (entries < twins)
    best = heaviest_matching(market, lists.item[twins[once]], lists.item[entries[once]], mutual[once] + np.int8(1))
    nothing = np.zeros(0, np.bool_)
    return Improvement(best.weight, best.mate, best.price, nothing, nothing, best.odd_sets)


def largest_with_cover(market: CsrMarket) -> Improvement:
    """A largest matching, with the prices that show that none has more pairs."""
    lists = market.lists
    if isinstance(market, SeatMarket):
        return best_improvement(market, filled(lists.size, UNPLACED))
    once, nothing = market.pair_entries(), np.zeros(0, np.bool_)
    best = heaviest_matching(market, lists.item[market.twin[once]], lists.item[once], np.ones(len(once), np.int8))
    return Improvement(2 * best.weight, best.mate, best.price, nothing, nothing, best.odd_sets)


def count_improvers(market: CsrMarket, partner: Array) -> int:
    return best_improvement(market, market.lists.rank_of(partner)).improvers


def heaviest_matching(market: PairMarket, tail: Array, head: Array, weight: Array) -> WeightedMatching:
    if market.side is None:
        return general_matching(market.lists.size, tail, head, weight)
    return bipartite_matching(market.side, tail, head, weight)


def whole_deviation(market: CsrMarket, moves: Array, partner: Array) -> Array:
    """The moves, with everyone else left in place where possible, and otherwise given the best that is left."""
    lists = market.lists
    others = np.flatnonzero((moves < 0) & (partner >= 0))
    if isinstance(market, PairMarket):
        return extend(market, fill_pairs(moves, others, partner[others]))
    movers = np.flatnonzero(moves >= 0)
    agent, place = np.concatenate([movers, others]), np.concatenate([moves[movers], partner[others]])
    return extend(market, fill_seats(lists.size, agent, place, market.seats))


def extend(market: CsrMarket, partner: Array | None = None) -> Array:
    """Let each unplaced voter in turn take the first partner on its list that is still free."""
    lists = market.lists
    if partner is None:
        partner = filled(lists.size, -1)
    waiting = lists.keep(lists.spread(partner < 0))
    if isinstance(market, PairMarket):
        return fill_pairs(partner, waiting.owners(), waiting.item)
    placed = indices(np.flatnonzero(partner >= 0))
    agent, place = np.concatenate([placed, waiting.owners()]), np.concatenate([partner[placed], waiting.item])
    return fill_seats(lists.size, agent, place, market.seats)
