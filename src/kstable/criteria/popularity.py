"""The unpopularity margin: the most by which another matching wins a vote against this one."""

import numpy as np

from kstable.criteria.improvers import heaviest_matching
from kstable.criteria.rivals import rival_pairs
from kstable.graph.arrays import Array
from kstable.graph.costs import cheapest_assignment
from kstable.market.csr import CsrMarket, SeatMarket
from kstable.market.lists import UNPLACED


def unpopularity_margin(market: CsrMarket, partner: Array, held: Array) -> int:
    """0 exactly when the matching is popular."""
    pairs, placed = rival_pairs(market, partner, held), held < UNPLACED

    def gain(voter: Array, rank: Array) -> Array:
        """The vote for this partner, less the vote for having none."""
        return np.asarray(np.sign(held[voter] - rank) + placed[voter])

    weight = gain(pairs.tail, pairs.tail_rank)
    if isinstance(market, SeatMarket):
        agent, place, weight = pairs.tail[weight > 0], pairs.head[weight > 0], weight[weight > 0]
        seat = cheapest_assignment(agent, place, -weight, np.zeros(len(held), np.int64), market.seats)
        assert seat is not None
        total = int(weight[seat[agent] == place].sum())
    else:
        weight += gain(pairs.head, pairs.head_rank)
        total = heaviest_matching(market, pairs.tail[weight > 0], pairs.head[weight > 0], weight[weight > 0]).weight
    return total - int(placed.sum())
