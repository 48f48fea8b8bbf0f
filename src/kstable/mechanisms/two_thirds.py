"""A matching of roommates in which at most two thirds can improve (P9; docs/two-thirds.md has the proof).

1. Replace each acceptable pair by two arcs. Each agent ranks its incoming arcs first, and then its outgoing ones.
2. Find a stable partition of this doubled market.
3. Pair neighbours along each cycle. From an odd one, leave out the tail of an arc of the partition.
"""

from kstable.graph.arrays import Array
from kstable.market.csr import PairMarket
from kstable.mechanisms.partition import pair_off, partition_with_entries


def two_thirds_matching(market: PairMarket) -> tuple[Array, int]:
    """The matching, and the most improvers that it can have. Ties break in list order."""
    successor, first = partition_with_entries(market, is_doubled=True)
    is_on_cycle = first >= 0
    is_first_incoming = is_on_cycle & (first < len(market.twin))  # The copy of a list holds the outgoing arcs.
    tails = successor[is_first_incoming]
    mate, odd_cycles = pair_off(successor, beginnings=successor[tails])
    return mate, (int(is_on_cycle.sum()) + odd_cycles) // 2
