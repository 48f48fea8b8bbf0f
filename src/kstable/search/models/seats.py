"""The exact model for one voting side.

Choose objects and groups to cover, at the cost of their seats. An agent walks down its list. At each tie class it may
take a seat and be content; it may pass on, if the whole class is covered; or it may give up, at a cost of 1. Passing
the last class is free. The least total cost is the optimum.

A seat is taken either `inside` the cover or `outside` it. For whole numbers that changes nothing, but it stops the
linear relaxation from counting one seat in both cases.
"""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, row_classes, totals
from kstable.market.flat import SeatMarket, interchangeable, keep, take
from kstable.search.models.programme import EACH, Builder, Programme


class SeatProgramme(NamedTuple):
    """`covers` holds the variable that covers each object and then each group, or -1."""

    programme: Programme
    covers: Array


def seat_programme(market: SeatMarket, component: Array, coverable: Array, placed: Array | None) -> SeatProgramme:
    """`component` labels the agents. `placed` is how many agents each component must place, if that is asked."""
    offset = np.bincount(component)
    market, leader = _merged_objects(market, coverable)
    market, count, component = _merged_agents(market, component)
    lists, seats, model = market.lists, market.seats, Builder()
    opens, owner = lists.tier_starts(), lists.owners()
    tier, tier_owner = np.cumsum(opens) - 1, owner[opens]
    is_first, is_last = np.diff(tier_owner, prepend=-1) != 0, np.diff(tier_owner, append=-1) != 0
    objects, item = np.unique(lists.item, return_inverse=True)
    object_component = filled(len(objects), 0)
    object_component[item] = component[owner]
    capacity, may_cover = np.minimum(seats.capacity[objects], offset[object_component]), coverable[objects]

    def variables(where: Array, component: Array, upper: Array, cost: Array) -> Array:
        numbers = filled(len(where), -1)
        numbers[where] = model.variables(component[where], upper[where], cost[where])
        return numbers

    covered = variables(may_cover, object_component, np.ones_like(capacity), capacity)
    most, gain = np.minimum(count[owner], capacity[item]), np.full(len(item), -1)
    inside = variables(may_cover[item], component[owner], most, gain)
    outside = model.variables(component[owner], most, gain)
    passable = np.bincount(tier[~may_cover[item]], minlength=len(tier_owner)) == 0
    passes = variables(passable, component[tier_owner], count[tier_owner], -is_last.astype(np.int64))
    arrives = np.where(is_first, -1, np.roll(passes, 1))
    model.rows(
        count[tier_owner] * is_first, (EACH, passes, 1), (tier, inside, 1), (tier, outside, 1), (EACH, arrives, -1)
    )
    model.rows(np.zeros(len(item)), (EACH, passes[tier], 1), (EACH, inside, 1), (EACH, covered[item], -count[owner]))
    model.rows(np.zeros(len(objects)), (item, inside, 1), (EACH, covered, -capacity))
    model.rows(capacity, (item, outside, 1), (EACH, covered, capacity))

    holdings = [inside, outside]
    if placed is not None:  # An agent may also hold a seat that does not content it.
        holdings.append(model.variables(component[owner], most))
        model.rows(count, *((owner, held, 1) for held in holdings))
        model.rows(capacity, *((item, held, 1) for held in holdings))
        model.rows(-placed, *((component[owner], held, -1) for held in holdings))

    # A covered group covers its members, and pays for its own limit in place of their seats.
    group, grouped = seats.group[objects], seats.grouped[objects]
    group_component, limit = filled(len(seats.limit), -1), seats.limit
    group_component[group[grouped]] = object_component[grouped]
    saving = totals(group, capacity, len(limit))
    covered_group = variables(group_component >= 0, group_component, np.ones_like(limit), limit - saving)
    model.rows(np.zeros(grouped.sum()), (EACH, covered_group[group[grouped]], 1), (EACH, covered[grouped], -1))
    model.rows(limit, *((group[item], np.where(grouped[item], held, -1), 1) for held in holdings))

    cover_of = filled(len(seats.capacity), -1)
    cover_of[objects] = covered
    offset -= totals(component, count * (lists.lengths == 0), len(offset))
    return SeatProgramme(model.finish(offset), np.concatenate([cover_of[leader], covered_group]))


def _merged_objects(market: SeatMarket, coverable: Array) -> tuple[SeatMarket, Array]:
    """Objects of one group that everyone ties act as one: covering only some of them gains nothing."""
    lists, seats = market.lists, market.seats
    leader = np.arange(len(seats.capacity))
    if not lists.has_ties():
        return market, leader
    start, entries = bucket(lists.item, len(leader))
    item = lists.item[entries]
    leader = row_classes(start, np.cumsum(lists.tier_starts())[entries], seats.group[item], coverable[item])
    merged = market._replace(seats=seats._replace(capacity=totals(leader, seats.capacity, len(leader))))
    return keep(merged, leader[lists.item] == lists.item), leader


def _merged_agents(market: SeatMarket, component: Array) -> tuple[SeatMarket, Array, Array]:
    """One agent for each distinct list, how many have that list, and its component."""
    first, count = np.unique(interchangeable(market), return_counts=True)
    return take(market, first), count, component[first]
