"""Two voting ends: the largest matchings of a domain."""

import numpy as np

from kstable.criteria.improvers import heaviest_matching
from kstable.graph.arrays import Array
from kstable.graph.blossom import EVEN, ODD, maximum_matching
from kstable.market.csr import PairMarket
from kstable.mechanisms.largest import maximum_size
from kstable.search.core.domain import Domain


def largest_covering(domain: Domain[PairMarket]) -> Array | None:
    """A largest matching that places all who must be placed. Growing a matching never unplaces anyone."""
    market, must_place = domain.options, domain.must_place
    if not must_place.any():
        return maximum_size(market)
    once = market.pair_entries()
    tail, head = market.lists.item[market.twin[once]], market.lists.item[once]
    weight = must_place[tail].astype(np.int8) + must_place[head]
    mate = heaviest_matching(market, tail[weight > 0], head[weight > 0], weight[weight > 0]).mate
    return maximum_size(market, mate) if (mate[must_place] >= 0).all() else None


def only_largest(domain: Domain[PairMarket]) -> Domain[PairMarket]:
    """What every largest matching obeys (Gallai and Edmonds). A solver would hardly infer it from the count."""
    lists, owner = domain.lists, domain.lists.owners()
    once = domain.holdable & (owner < lists.item)
    label = maximum_matching(lists.size, owner[once], lists.item[once]).label
    return domain.barring((label[owner] == ODD) & (label[lists.item] != EVEN)).placing(label != EVEN)
