"""One voting side: where a limit is the least cost possible, only the cheapest matchings are left.

The prices of one cheapest flow tell them all: they use no pair that is dearer than its agent's cheapest, and fill each
seat that has a price. A domain can say that, so the relaxation need not learn it from one long row.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kstable.graph.arrays import Array, totals
from kstable.market.csr import SeatMarket
from kstable.search.core.costs import Costs, Limit
from kstable.search.core.domain import Domain
from kstable.search.models.budgeted import assigned


class Face(NamedTuple):
    """The prices of each object's and each group's seats, under which the rule of this `name` narrowed a domain."""

    name: str
    object_price: Array
    group_price: Array


def narrowed_to_face(domain: Domain[SeatMarket], name: str, limit: Limit) -> tuple[Domain[SeatMarket], Face] | None:
    lists, seats, costs = domain.lists, domain.market.seats, limit.costs
    partner = assigned(domain, costs)
    if partner is None or costs.total(lists, partner) != limit.most:
        return None
    objects, price = len(domain.most), _prices(domain, costs, partner)
    if price is None:
        return None
    nowhere = np.where(domain.may_stray, price[-1], price[-2]) + costs.unplaced
    listed = costs.entry + price[lists.item]
    paid = Costs(listed, nowhere).by_voter(lists, partner)
    object_price, group_price = price[:objects] - price[objects + seats.group], price[objects:-2] - price[-2]
    domain = domain.barring(listed > lists.spread(paid)).placing(nowhere > paid)
    least, most = (
        np.where(object_price > 0, domain.most, domain.least),
        np.where(object_price < 0, domain.least, domain.most),
    )
    return replace(domain, least=least, most=most), Face(name, object_price, group_price)


def _prices(domain: Domain[SeatMarket], costs: Costs, partner: Array) -> Array | None:
    """Of a seat in each object and group, of no seat, and of a stray's: so that no single move saves anything.

    That is price[to] + cost of the move >= price[from], by the method of Bellman and Ford. There are none if a stray
    landed on its own list, where it costs more than the flow reckoned.
    """
    lists, seats, objects = domain.lists, domain.market.seats, len(domain.most)
    groups, each = objects + np.arange(len(seats.limit)), np.arange(objects)
    nowhere, anywhere = groups[-1] + 1, groups[-1] + 2
    is_listed = np.bincount(lists.owners()[lists.item == lists.spread(partner)], minlength=lists.size) > 0
    outside = np.where(domain.may_stray, anywhere, nowhere)
    at, paid, may_leave = (
        np.where(is_listed, partner, outside),
        costs.by_voter(lists, partner),
        ~domain.must_place | domain.may_stray,
    )
    load = np.bincount(partner[partner >= 0], minlength=objects)
    spilled = np.bincount(partner[(partner >= 0) & ~is_listed], minlength=objects) > 0
    moves: list[tuple[Any, Any, Any, Array]] = [
        (lists.spread(at), lists.item, costs.entry - lists.spread(paid), domain.holdable),
        (at, outside, costs.unplaced - paid, may_leave),
        (each, groups[seats.group], 0, load < domain.most),
        (groups[seats.group], each, 0, (load > domain.least) | (domain.least == 0)),
        (groups, nowhere, 0, totals(seats.group, load, len(groups)) < seats.limit),
        (nowhere, groups, 0, np.ones(len(groups), np.bool_)),
        (anywhere, each, 0, np.ones(objects, np.bool_)),
        (each, anywhere, 0, spilled),
    ]
    tail, head, cost = (
        np.concatenate([np.broadcast_to(move[part], move[3].shape)[move[3]] for move in moves]) for part in range(3)
    )
    price = np.zeros(anywhere + 1, np.int64)
    for _ in range(len(price) + 1):
        if not (rising := np.flatnonzero(price[tail] - cost > price[head])).size:
            return price
        np.maximum.at(price, head[rising], price[tail[rising]] - cost[rising])
    return None
