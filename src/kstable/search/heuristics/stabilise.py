"""Resolve blocking pairs one by one. That need not end, but from a good start it usually does."""

import numpy as np

from kstable.graph.arrays import indices
from kstable.graph.clock import checkpoint
from kstable.market.csr import SeatMarket
from kstable.market.matching import Matching
from kstable.market.rules.stable import seats_block
from kstable.search import parameters


def without_blocking_pairs(matching: Matching, random: np.random.Generator) -> Matching:
    """A random agent who blocks takes its best such object. If there is no room, the lowest holder leaves."""
    data, market, seat = matching.data, matching.data.csr, matching.open_part()
    assert isinstance(market, SeatMarket) and market.priority is not None
    lists, seats, owner = market.lists, market.seats, market.lists.owners()
    for _ in range(min(parameters.STABILISING_ENTRIES // max(len(owner), 1), 2 * len(owner))):
        checkpoint()
        is_held, wanted = lists.item == lists.spread(seat), lists.rank < lists.spread(lists.rank_of(seat))
        if not len(blocking := np.flatnonzero(wanted)[seats_block(market, seat, market.priority[is_held], wanted)]):
            break
        agent = owner[random.choice(blocking)]
        place = lists.item[blocking[owner[blocking] == agent][0]]
        rivals, group = np.flatnonzero(is_held & (owner != agent)), seats.group[place]
        here, in_group = rivals[lists.item[rivals] == place], rivals[seats.group[lists.item[rivals]] == group]
        if len(here) >= seats.capacity[place] or len(in_group) >= seats.limit[group]:
            pool = in_group if market.groups_rank and len(here) < seats.capacity[place] else here
            seat[owner[pool[np.argmax(market.priority[pool] + random.random(len(pool)))]]] = -1
        seat[agent] = place
    return Matching(data, indices(data.with_pins(seat)))
