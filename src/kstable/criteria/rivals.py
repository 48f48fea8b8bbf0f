"""The pairs that a rival matching may use, in the tests for Pareto optimality and popularity."""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, indices
from kstable.market.csr import CsrMarket, SeatMarket
from kstable.market.lists import UNPLACED


class RivalPairs(NamedTuple):
    """`head_rank` is empty where objects do not vote."""

    tail: Array
    head: Array
    tail_rank: Array
    head_rank: Array


def rival_pairs(market: CsrMarket, partner: Array, held: Array) -> RivalPairs:
    """Every acceptable pair, and the matching's own unacceptable ones: a rival need not break those up."""
    lists = market.lists
    kept = indices(np.flatnonzero((partner >= 0) & (lists.rank_of(partner) == UNPLACED)))
    if isinstance(market, SeatMarket):
        columns = [(lists.owners(), kept), (lists.item, partner[kept]), (lists.rank, held[kept]), (kept[:0],) * 2]
    else:
        entries, kept = market.pair_entries(), kept[kept < partner[kept]]
        twins = market.twin[entries]
        columns = [
            (lists.item[twins], kept),
            (lists.item[entries], partner[kept]),
            (lists.rank[entries], held[kept]),
            (lists.rank[twins], held[partner[kept]]),
        ]
    return RivalPairs(*map(np.concatenate, columns))
