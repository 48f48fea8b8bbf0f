"""The kinds of lists that the paper tells apart."""

import numpy as np

from kstable.market.csr import CsrMarket, SeatMarket

STRICT, TIES, SINGLE_TIE, DICHOTOMOUS = "strict", "ties", "single-tie", "dichotomous"


def is_complete(market: CsrMarket) -> bool:
    """Whether every possible pair is acceptable."""
    lists = market.lists
    if isinstance(market, SeatMarket):
        return len(lists.item) == lists.size * len(market.seats.capacity)
    if market.side is None:
        return len(lists.item) == lists.size * (lists.size - 1)
    return len(lists.item) == 2 * int(np.count_nonzero(market.side)) * int(np.count_nonzero(~market.side))


def kind_of_lists(market: CsrMarket) -> str:
    """The narrowest kind. Dichotomous lists are complete, with at most two classes."""
    classes = int(market.lists.tiers().max(initial=0)) + 1
    if classes == 1:
        return SINGLE_TIE
    if classes == 2 and is_complete(market):
        return DICHOTOMOUS
    return TIES if market.lists.has_ties() else STRICT
