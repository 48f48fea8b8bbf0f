"""Matchings that polynomial time can promise, with the bounds that they keep (P1 to P9 in docs/theory.md)."""

from typing import NamedTuple

import numpy as np

from kstable.criteria.improvers import count_improvers, extend, heaviest_matching
from kstable.graph.arrays import Array
from kstable.market.csr import CsrMarket, PairMarket, SeatMarket, keep
from kstable.mechanisms.deferred import applicants_propose
from kstable.mechanisms.largest import maximum_size
from kstable.mechanisms.partition import pair_off, stable_partition
from kstable.mechanisms.two_thirds import two_thirds_matching
from kstable.search.kinds import DICHOTOMOUS, SINGLE_TIE, kind_of_lists


class Guarantee(NamedTuple):
    """`partner` has at most `bound` improvers."""

    construction: str
    bound: int
    partner: Array
    is_stable: bool = False


def guarantee(market: CsrMarket) -> Guarantee:
    """The construction that leaves the fewest improvers. So it keeps the bounds of the others too."""
    found = _contenders(market)
    if len(found) == 1:
        return found[0]
    bound = min(one.bound for one in found)
    best = min(found, key=lambda one: (count_improvers(market, extend(market, one.partner)), one.bound))
    remark = ", which here beats the construction with the lower bound" * (bound < best.bound)
    return Guarantee(best.construction + remark, bound, best.partner)


def guaranteed_bound(market: CsrMarket) -> int:
    """That of `guarantee`, without an audit."""
    return min(one.bound for one in _contenders(market))


def _contenders(market: CsrMarket) -> list[Guarantee]:
    """A stable matching goes before any other."""
    found = constructions(market)
    return [one for one in found if one.is_stable] or found


def constructions(market: CsrMarket) -> list[Guarantee]:
    """Those that suit this kind of lists."""
    kind = kind_of_lists(market)
    if isinstance(market, SeatMarket):
        return [_for_seats(market, kind)]
    if market.side is None and kind not in (SINGLE_TIE, DICHOTOMOUS):
        return _for_roommates(market)
    return [_for_pairs(market, kind)]


def _for_seats(market: SeatMarket, kind: str) -> Guarantee:
    voters, seats = market.lists.size, market.seats.total
    if kind == SINGLE_TIE:
        partner = maximum_size(market)
        placed = int(np.count_nonzero(partner >= 0))
        return Guarantee("P1: a maximum matching", min(placed, voters - placed), partner)
    if kind == DICHOTOMOUS:
        partner = extend(market, maximum_size(keep(market, _liked(market))))
        if seats >= voters:
            return Guarantee("P2: a maximum matching of liked pairs, filled up", voters // 2, partner)
        return Guarantee("P3: a maximum matching of liked pairs, filled up", min(seats, 2 * voters // 3), partner)
    # The paper promises nothing here. Whoever chooses first cannot do better, and P8 shows that no more is possible.
    return Guarantee("serial dictatorship", min(voters - 1, seats), extend(market))


def _for_pairs(market: PairMarket, kind: str) -> Guarantee:
    lists, voters = market.lists, market.lists.size
    if kind == SINGLE_TIE:
        return Guarantee("P6: a maximum matching", voters // 3, maximum_size(market))
    smaller = None if market.side is None else int(min(market.side.sum(), (~market.side).sum()))
    if kind == DICHOTOMOUS and (smaller is None or 2 * smaller == voters):
        liked, once = _liked(market), market.pair_entries()
        weight = liked[once].astype(np.int8) + liked[market.twin[once]]
        once, weight = once[weight > 0], weight[weight > 0]
        mate = heaviest_matching(market, lists.item[market.twin[once]], lists.item[once], weight).mate
        return Guarantee("P7: a heaviest matching of likes, filled up", (voters + 1) // 2, extend(market, mate))
    assert smaller is not None
    return Guarantee("P5: deferred acceptance", smaller, applicants_propose(market))


def _for_roommates(market: PairMarket) -> list[Guarantee]:
    mate, odd_cycles = pair_off(stable_partition(market))
    doubled_mate, bound = two_thirds_matching(market)
    return [
        Guarantee("P4: a stable partition", market.lists.size // 2 + odd_cycles, mate, is_stable=not odd_cycles),
        Guarantee("P9: a stable partition of the doubled market", bound, doubled_mate),
    ]


def _liked(market: CsrMarket) -> Array:
    """The first class of each list that has two. Someone with one class is as well off with anyone."""
    lists = market.lists
    tiers = lists.tiers()
    return np.asarray((tiers == 0) & lists.spread(np.bincount(lists.owners(), tiers, lists.size) > 0))
