"""Keys that are equal only for markets that are the same under other names."""

from itertools import pairwise

import numpy as np

from kstable.market.csr import PairMarket, SeatMarket


def seat_shape(market: SeatMarket) -> object:
    lists, seats = market.lists, market.seats
    item, group = lists.item, seats.group[lists.item]
    # Objects and groups go by the entry where they first appear.
    firsts = (first[place] for _, first, place in (np.unique(names, True, True) for names in (item, group)))
    columns = (lists.start, lists.rank, seats.capacity[item], seats.limit[group], *firsts)
    return tuple(column.tobytes() for column in columns)


def pair_shape(market: PairMarket) -> object:
    """For a connected market: the least of its descriptions, breadth first from each voter."""
    lists = market.lists
    rows = [
        list(zip(lists.item[low:high].tolist(), lists.rank[low:high].tolist(), strict=True))
        for low, high in pairwise(lists.start)
    ]

    def from_root(root: int) -> tuple[tuple[tuple[int, int], ...], ...]:
        order = [root]
        for voter in order:
            order.extend(other for other, _ in rows[voter] if other not in order)
        return tuple(tuple((order.index(other), rank) for other, rank in rows[voter]) for voter in order)

    return min(map(from_root, range(lists.size)))
