"""Make a found matching fit for use, without raising its improvers."""

import numpy as np

from kstable.criteria.improvers import extend
from kstable.criteria.pareto import dominating
from kstable.graph.arrays import Array, indices, row_classes
from kstable.market.flat import Flat, PairMarket, inverse
from kstable.mechanisms.trading import trade_holdings
from kstable.search.seat_programme import identical_lists


def polished(market: Flat, partner: Array) -> Array:
    """Pareto optimal with one voting side, and maximal with two."""
    if isinstance(market, PairMarket):
        return extend(market, partner)
    partner = extend(market, trade_holdings(market, partner))
    better = dominating(market, partner, market.lists.rank_of(partner))
    return partner if better is None else better


def redrawn(market: Flat, partner: Array, seed: int) -> Array:
    """Let a lottery share out the partners of voters who are interchangeable."""
    lists = market.lists
    if isinstance(market, PairMarket):
        order = np.argsort(np.cumsum(lists.tier_starts()) << 31 | lists.item, kind="stable")
        alike = row_classes(lists.start, lists.item[order], lists.tiers(), lists.rank[market.twin[order]])
    else:
        alike = identical_lists(market)
    source = np.empty(lists.size, np.int32)
    source[np.argsort(alike, kind="stable")] = np.lexsort((np.random.default_rng(seed).random(lists.size), alike))
    return indices(market.carried_back(partner[source], inverse(source, lists.size)))
