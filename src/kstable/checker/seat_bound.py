"""One voting side: the cheapest options of agents, objects and groups.

Take a matching and its cover. Let before(i, j) be the sum of alpha[i, k] over the k that i strictly prefers to j.

    agent i is in the cover:                          1
      holds j, which is outside the cover:            before(i, j) + delta[g] + gamma[j]
      holds j, which is inside it:                    before(i, j) + delta[g] + alpha[i, j] + beta[j]
      holds the best h outside the part, or nothing:  before(i, h)
    object j is outside the cover:                    -seats[j] * gamma[j]
      is inside it:                                   seats[j] - seats[j] * beta[j] - the sum of alpha[i, j]
    group g:                                          -limit[g] * delta[g]
      is in the cover:                                limit[g] more, and its objects are inside at seats[j] less

The true options add up to at most the cover's size: an agent outside the cover envies only covered objects, and no
object or group is over its seats. An object has no more seats than its group, or than the part has pairs with it. A
group whose objects then fit within its limit is left out.

The only part may be priced. Then it holds every open pair, with no alpha on those that it does not list, and whoever
holds j also pays price(i, j) = epsilon[j] + the sum of rate * cost(i, j) over the limits of `budgets.py`.
An agent in the cover pays that and delta[g] too, for what it holds. Each limit gives -rate * limit, and each object
-seats[j] * epsilon[j].
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from kstable.checker.budgets import Sum
from kstable.checker.claims import Array, multipliers, named_multipliers, require
from kstable.checker.listings import Listings, keys
from kstable.market.lists import UNPLACED


@dataclass(frozen=True)
class SeatCase:
    """Pairs stand by agent and rank; `order` gives their places in the file. All numbers are the part's own."""

    order: Array
    first: Array  # For each agent, its first pair,
    outside: Array  # and the first that it does not prefer to what it could hold outside the part.
    agent: Array  # For each pair,
    place: Array
    tier: Array  # and the first pair of its tie class.
    seats: Array
    group: Array  # For each object; -1 for none.
    limit: Array
    objects: dict[str, int]
    groups: dict[str, int]
    may_be: dict[str, Array]  # For each kind of question, whether each object or group may answer no, and yes.
    listed: int  # So many pairs stand in the file.
    sums: Mapping[str, Sum] | None = None  # Of a part that is priced.

    def answered(self, question: Mapping[str, Any], answer: bool) -> Self:
        asks, about = str(question.get("asks")), question.get("about")
        index = {"object covered": self.objects, "group covered": self.groups}.get(asks, {})
        require(type(about) is str and about in index, "A case does not ask about an object or a group of its part.")
        narrower = self.may_be[asks].copy()
        narrower[int(not answer), index[str(about)]] = False
        return replace(self, may_be=self.may_be | {asks: narrower})

    def value(self, leaf: Mapping[str, Any], scale: int) -> int | None:
        alpha = np.pad(multipliers(leaf, "alpha", self.listed), (0, len(self.order) - self.listed))[self.order]
        beta, gamma = (named_multipliers(leaf, name, self.objects, len(self.seats)) for name in ("beta", "gamma"))
        delta = named_multipliers(leaf, "delta", self.groups, len(self.limit))
        running = np.cumsum(np.append(0, alpha))
        before = running[self.tier] - running[self.first][self.agent]
        price, limits = self._prices(leaf)
        held = price + np.append(delta, 0)[self.group[self.place]]
        seated = held + np.minimum(before + np.minimum(gamma[self.place], alpha + beta[self.place]), scale)
        agents = np.minimum(np.minimum.reduceat(seated, self.first), running[self.outside] - running[self.first])
        envy = np.zeros(len(self.seats), np.int64)
        np.add.at(envy, self.place, alpha)
        seats = self._seats_value(-self.seats * gamma, -self.seats * beta - envy, scale)
        return (
            None
            if seats is None
            else sum(np.minimum(agents, scale).tolist()) + seats - int(self.limit.dot(delta)) - limits
        )

    def _prices(self, leaf: Mapping[str, Any]) -> tuple[Array, int]:
        """Of holding each pair, and of all limits together."""
        if self.sums is None:
            return np.zeros(len(self.place), np.int64), 0
        epsilon = named_multipliers(leaf, "epsilon", self.objects, len(self.seats))
        rates = named_multipliers(leaf, "rates", {name: place for place, name in enumerate(self.sums)}, len(self.sums))
        price, limits = epsilon[self.place], int(self.seats.dot(epsilon))
        for rate, (cost, limit) in zip(rates.tolist(), self.sums.values(), strict=True):
            price, limits = price + rate * cost, limits + rate * limit
        return price, limits

    def _seats_value(self, uncovered: Array, covered: Array, scale: int) -> int | None:
        """`covered` leaves out the price of the seats."""
        may_stay_out, may_go_in = self.may_be["object covered"]
        if not (may_stay_out | may_go_in).all():
            return None
        inside = covered + self.seats * scale
        alone = np.minimum(np.where(may_stay_out, uncovered, inside), np.where(may_go_in, inside, uncovered))
        singly, whole = np.zeros((2, len(self.limit) + 1), np.int64)
        np.add.at(singly, self.group, alone)
        np.add.at(whole, self.group, covered)
        whole[:-1] += self.limit * scale
        may_be_singly, may_be_whole = self.may_be["group covered"]
        may_be_whole = may_be_whole & ~np.isin(np.arange(len(self.limit)), self.group[~may_go_in])
        if not (may_be_singly | may_be_whole).all():
            return None
        groups = np.minimum(
            np.where(may_be_singly, singly[:-1], whole[:-1]), np.where(may_be_whole, whole[:-1], singly[:-1])
        )
        return int(singly[-1]) + sum(groups.tolist())


def priced_part(rows: Listings, pairs: Array, sums: Mapping[str, Sum]) -> SeatCase:
    every = np.append(pairs, np.setdiff1d(np.flatnonzero(rows.is_open), pairs))
    (case,) = seat_parts(rows, [every], holds_unreturned=False)
    in_order = {name: Sum(cost[np.sort(every)], limit) for name, (cost, limit) in sums.items()}
    return replace(case, listed=len(pairs), sums=in_order)


def seat_parts(rows: Listings, parts: list[Array], holds_unreturned: bool) -> list[SeatCase]:
    market, is_inside = rows.market, np.zeros(len(rows.agent), np.bool_)
    for pairs in parts:
        is_inside[pairs] = True
    outside = np.full(len(rows.agents), UNPLACED)
    others = (rows.is_holdable if holds_unreturned else rows.is_open) & ~is_inside
    np.minimum.at(outside, rows.agent[others], rows.rank[others])
    listers = np.bincount(rows.place[is_inside], minlength=len(rows.objects))
    seats, group = np.minimum(np.minimum(rows.capacity, rows.limit[market.seats.group]), listers), market.seats.group
    group = np.where((np.bincount(group, seats, len(rows.limit)) > rows.limit)[group], group, -1)
    for column in (rows.agent, rows.place, group[rows.place]):
        members = np.concatenate([column[:0], *(np.unique(column[pairs]) for pairs in parts)])
        require(
            np.bincount(members[members >= 0]).max(initial=0) <= 1, "Two parts share an agent, an object or a group."
        )
    return [_part(rows, pairs, outside, seats, group) for pairs in parts]


def _part(rows: Listings, pairs: Array, outside: Array, seats: Array, group: Array) -> SeatCase:
    order = np.argsort(pairs)  # The rows stand by agent and rank.
    pairs = pairs[order]
    agents, first, agent = np.unique(rows.agent[pairs], return_index=True, return_inverse=True)
    objects, place = np.unique(rows.place[pairs], return_inverse=True)
    groups, key = np.setdiff1d(group[objects], [-1]), keys(rows.agent[pairs], rows.rank[pairs])
    return SeatCase(
        order=order,
        listed=len(pairs),
        first=first,
        outside=np.searchsorted(key, keys(agents, outside[agents])),
        agent=agent,
        place=place,
        tier=np.searchsorted(key, key),
        seats=seats[objects],
        group=np.where(group[objects] >= 0, np.searchsorted(groups, group[objects]), -1),
        limit=rows.limit[groups],
        objects={rows.market.objects.texts[number]: own for own, number in enumerate(objects.tolist())},
        groups={rows.market.groups.texts[number]: own for own, number in enumerate(groups.tolist())},
        may_be={
            "object covered": np.ones((2, len(objects)), np.bool_),
            "group covered": np.ones((2, len(groups)), np.bool_),
        },
    )
