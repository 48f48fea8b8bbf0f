"""The proof of a matching's improvers, and of the size of the largest matching.

Let a pair's weight be the number of its voting ends that strictly prefer it to what they have. A deviation holds every
pin, so its improvers are the total weight of its open pairs, plus the voters who gain by a pin. The proof shows:

1. Its deviation is a feasible matching with `improvers` improvers, so the figure can be reached.
2. Its cover puts prices on agents, objects, groups and odd sets, so that every open pair costs at least its weight. A
   matching uses an agent once, an object or group up to its capacity, and at most (size - 1) / 2 pairs inside an odd
   set. No matching can therefore outweigh the cover's total, and that total is the deviation's weight too.

With a weight of 1 on every pair, a cover bounds the size of every matching in the same way.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kstable.checker.claims import Array, FalseClaim, numbers, require, same
from kstable.checker.listings import Listings
from kstable.market.errors import quoted

_HEAVIEST_PAIR = 2


def check_improvers(rows: Listings, proof: Mapping[str, Any], partner: Array) -> int:
    held, copies = rows.held(partner), 2 if rows.roommates else 1
    weight = (rows.rank < held[0][rows.agent]).astype(np.int8)
    if len(held) > 1:
        weight += rows.back_rank < held[1][rows.place]
    gain_by_pins = 0
    if (rows.pinned >= 0).any():
        gain_by_pins = (
            sum(int(np.sum(new < old)) for new, old in zip(rows.held(rows.pinned), held, strict=True)) // copies
        )
    reached = gain_by_pins + int(weight[_open_pairs(rows, proof.get("deviation"), "deviation")].sum()) // copies
    same(proof, "improvers", reached, "its deviation gives")
    total = gain_by_pins + _cover_total(rows, proof.get("cover"), weight)
    require(total == reached, f"The cover adds up to {total:,}, so it does not show that {reached:,} is the most.")
    return reached


def largest_size(rows: Listings, certificate: Any, partner: Array) -> tuple[int, int]:
    """In voters: a size that open and pinned pairs reach, and one that they cannot exceed."""
    require(isinstance(certificate, dict), "The proof's size is not a certificate.")
    pinned = rows.voters_in(np.count_nonzero(rows.pinned >= 0))
    witness = certificate.get("matching")
    used = rows.open_rows(partner) if witness is None else _open_pairs(rows, witness, "largest matching")
    pairs = _cover_total(rows, certificate.get("cover"), np.ones_like(rows.rank))
    return pinned + rows.voters_in(used.sum()), pinned + pairs * (2 if rows.market.both_ends_vote else 1)


def _open_pairs(rows: Listings, pairs: Any, what: str) -> Array:
    """The rows of a matching that holds every pin, and otherwise only open pairs."""
    partner, is_pinned = rows.feasible(pairs, what), rows.pinned >= 0
    require((partner == rows.pinned)[is_pinned].all(), f"The {what} does not hold every pin.")
    used = rows.open_rows(partner)
    require(
        used.sum() == (partner[~is_pinned] >= 0).sum(), f"The {what} holds a pair that is not acceptable, or banned."
    )
    return used


def _cover_total(rows: Listings, cover: Any, weight: Array) -> int:
    """The cover's total, once it is shown to pay for every open pair."""
    require(isinstance(cover, dict), "The proof has no cover.")
    market = rows.market
    agent_price, total = _prices(cover.get("agents", {}), rows.agents, np.ones(len(rows.agents), int))
    object_price, object_total = _prices(cover.get("objects", {}), rows.objects, rows.capacity)
    group_price, group_total = _prices(cover.get("groups", {}), rows.groups, rows.limit)
    if rows.roommates:
        require(not object_price.any(), "A roommates cover cannot price objects.")
        object_price = agent_price
    paid = agent_price[rows.agent] + (object_price + group_price[market.seats.group])[rows.place]
    odd_sets = cover.get("odd_sets", [])
    require(isinstance(odd_sets, list) and (rows.roommates or not odd_sets), "The cover's odd sets are misplaced.")
    start, is_inside = market.preferences.start, np.zeros(len(rows.agents), bool)
    for names in odd_sets:
        require(isinstance(names, list), "An odd set is not a list of names.")
        members = numbers(names, rows.agents, "cover")
        require(len(set(names)) == len(names) and len(names) % 2, "An odd set has an even size, or a name twice.")
        listed = np.concatenate([np.arange(start[member], start[member + 1]) for member in members])
        is_inside[members] = True
        paid[listed] += is_inside[rows.place[listed]]
        is_inside[members] = False
        total += len(members) // 2
    for row in np.flatnonzero(rows.is_open & (paid < weight))[:1]:
        pair = f"{quoted(market.agents[rows.agent[row]])} with {quoted(market.objects[rows.place[row]])}"
        raise FalseClaim(f"The cover does not pay for the improvement of pairing {pair}.")
    return total + object_total + group_total


def _prices(given: Any, index: dict[str, int], uses: Array) -> tuple[Array, int]:
    is_prices = isinstance(given, dict) and all(type(price) is int and price >= 0 for price in given.values())
    require(is_prices, "The cover's prices are not whole numbers of 0 or more.")
    priced, price = numbers(list(given), index, "cover"), np.zeros(len(uses), np.int32)
    price[priced] = [min(value, _HEAVIEST_PAIR) for value in given.values()]
    return price, sum(map(int.__mul__, given.values(), uses[priced].tolist()))
