"""Make a found matching fit for use, without raising its improvers."""

import numpy as np

from kstable.criteria.improvers import extend
from kstable.criteria.pareto import dominating
from kstable.graph.arrays import Array, indices
from kstable.market.csr import CsrMarket, SeatMarket, interchangeable, inverse
from kstable.mechanisms.trading import trade_holdings
from kstable.search import parameters


def suits_costly_flows(market: CsrMarket) -> bool:
    lists = market.lists
    return len(lists.item) <= parameters.QUICK_FLOW_ENTRIES and lists.size <= parameters.QUICK_FLOW_AGENTS


def pareto_optimal(market: SeatMarket, partner: Array) -> Array:
    """Nobody does worse than in `partner`."""
    partner = extend(market, trade_holdings(market, partner))
    better = dominating(market, partner, market.lists.rank_of(partner))
    return partner if better is None else better


def redrawn(market: CsrMarket, partner: Array, seed: int) -> Array:
    """Let a lottery share out the partners of voters who are interchangeable."""
    lists, alike = market.lists, interchangeable(market)
    source = np.empty(lists.size, np.int32)
    source[np.argsort(alike, kind="stable")] = np.lexsort((np.random.default_rng(seed).random(lists.size), alike))
    return indices(market.carried_back(partner[source], inverse(source, lists.size)))
