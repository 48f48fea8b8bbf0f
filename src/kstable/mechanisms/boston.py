"""The Boston mechanism: everyone's first choices are settled for good, then second choices, and so on."""

import numpy as np

from kstable.graph.arrays import Array
from kstable.graph.greedy import fill_seats
from kstable.market.csr import SeatMarket


def boston(market: SeatMarket) -> Array:
    lists = market.lists
    turn = lists.positions() << 31
    order = np.argsort(turn if market.priority is None else turn + market.priority, kind="stable")
    return fill_seats(lists.size, lists.owners()[order], lists.item[order], market.seats)
