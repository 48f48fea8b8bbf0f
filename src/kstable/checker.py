"""Verify a proof, using none of the code that made it.

Let a pair's weight be the number of its voting ends that strictly prefer it to what they have. A deviation's
improvers are then its total weight. The proof shows two things:

1. Its deviation is a feasible matching with `improvers` improvers, so the figure can be reached.
2. Its cover puts prices on agents, objects, groups and odd sets, so that every acceptable pair costs at least its
   weight. A matching uses an agent once, an object or group up to its capacity, and at most (size - 1) / 2 pairs inside
   an odd set. No matching can therefore outweigh the cover's total, and that total is `improvers` too.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kstable.market.data import MarketData
from kstable.market.errors import quoted
from kstable.market.lists import UNPLACED, Lists
from kstable.market.names import Names

Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class Verdict:
    """Whether a proof holds, and if not, why. `bound_confirmed` is None unless the file states a lower bound."""

    holds: bool
    reason: str
    bound_confirmed: bool | None = None

    def __bool__(self) -> bool:
        return self.holds

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


class _FalseClaim(Exception):
    pass


def verify(market: MarketData, proof: Mapping[str, Any]) -> Verdict:
    try:
        improvers = _Checker(market).check(proof)
    except _FalseClaim as claim:
        return Verdict(False, str(claim))
    return Verdict(True, f"Exactly {improvers:,} of {market.voters:,} could all do better at once.")


def _require(condition: Any, reason: str) -> None:
    if not condition:
        raise _FalseClaim(reason)


class _Checker:
    def __init__(self, market: MarketData) -> None:
        self.market, self.roommates = market, market.model == "roommates"
        self.agents, self.groups = _index(market.agents), _index(market.groups)
        self.objects = self.agents if self.roommates else _index(market.objects)
        # One row for each listing by an agent. `back_rank` is the other end's rank of that agent.
        self.agent, self.place, self.rank = _listings(market.preferences)
        self.back = market.preferences if self.roommates else market.other_side
        self.back_rank = np.zeros_like(self.rank)
        if self.back is not None:
            self.back_rank = _look_up(self.back, market.ranker[self.place], self.agent)
        self.acceptable = self.back_rank < UNPLACED

    def check(self, proof: Mapping[str, Any]) -> int:
        _require(proof.get("model") == self.market.model, f"The proof is not for a {self.market.model} market.")
        partner = self.feasible(proof.get("matching"), "matching")
        weight = (self.rank < _held(self.market.preferences, partner)[self.agent]).astype(np.int8)
        placed = np.count_nonzero(partner >= 0)
        if self.market.both_ends_vote and self.back is not None:
            holder = np.full(len(self.objects), -1)
            holder[partner[partner >= 0]] = np.flatnonzero(partner >= 0)
            weight += self.back_rank < _held(self.back, holder)[self.place]
            placed *= 1 if self.roommates else 2

        deviation = self.feasible(proof.get("deviation"), "deviation")
        used = (deviation[self.agent] == self.place) & self.acceptable
        _require(used.sum() == (deviation >= 0).sum(), "The deviation holds a pair that is not acceptable.")
        reached = int(weight[used].sum()) // (2 if self.roommates else 1)  # Roommates list each pair twice.
        _same(proof, "improvers", reached, "its deviation gives")
        total = self.cover_total(proof.get("cover"), weight)
        _require(total == reached, f"The cover adds up to {total:,}, so it does not show that {reached:,} is the most.")
        _check_figures(proof, self.market.voters, int(placed), reached)
        return reached

    def feasible(self, pairs: Any, what: str) -> Array:
        """Each agent's partner, once the pairs are shown to be a matching."""
        is_pairs = isinstance(pairs, list) and all(type(pair) is list and len(pair) == 2 for pair in pairs)
        _require(is_pairs, f"The {what} is not a list of [agent, partner].")
        agent = _numbers([pair[0] for pair in pairs], self.agents, what)
        place = _numbers([pair[1] for pair in pairs], self.objects, what)
        if self.roommates:
            _require((agent != place).all(), f"The {what} pairs someone with itself.")
            ends = np.sort(np.append(agent, place).astype(np.int64) << 32 | np.append(place, agent))
            agent, place = np.divmod(ends[np.diff(ends, prepend=-1) > 0], 1 << 32)  # Each pair both ways, once.
        market, seats = self.market, self.market.seats
        for names, uses, room in (
            (market.agents, agent, np.ones(len(self.agents))),
            (market.objects, place, seats.capacity),
            (market.groups, seats.group[place], seats.limit),
        ):
            for over in np.flatnonzero(np.bincount(uses, minlength=len(room)) > room)[:1]:
                raise _FalseClaim(f"The {what} uses {quoted(names[over])} more often than it can be used.")
        partner = np.full(len(self.agents), -1, np.int32)
        partner[agent] = place
        return partner

    def cover_total(self, cover: Any, weight: Array) -> int:
        """The cover's total, once it is shown to pay for every acceptable pair."""
        _require(isinstance(cover, dict), "The proof has no cover.")
        seats = self.market.seats
        agent_price, total = _prices(cover.get("agents", {}), self.agents, np.ones(len(self.agents), int))
        object_price, object_total = _prices(cover.get("objects", {}), self.objects, seats.capacity)
        group_price, group_total = _prices(cover.get("groups", {}), self.groups, seats.limit)
        if self.roommates:
            _require(not object_price.any(), "A roommates cover cannot price objects.")
            object_price = agent_price
        paid = agent_price[self.agent] + (object_price + group_price[seats.group])[self.place]
        odd_sets = cover.get("odd_sets", [])
        _require(isinstance(odd_sets, list) and (self.roommates or not odd_sets), "The cover's odd sets are misplaced.")
        start, inside = self.market.preferences.start, np.zeros(len(self.agents), bool)
        for names in odd_sets:
            _require(isinstance(names, list), "An odd set is not a list of names.")
            members = _numbers(names, self.agents, "cover")
            _require(len(set(names)) == len(names) and len(names) % 2, "An odd set has an even size, or a name twice.")
            rows = np.concatenate([np.arange(start[member], start[member + 1]) for member in members])
            inside[members] = True
            paid[rows] += inside[self.place[rows]]
            inside[members] = False
            total += len(members) // 2
        for row in np.flatnonzero(self.acceptable & (paid < weight))[:1]:
            pair = f"{quoted(self.market.agents[self.agent[row]])} with {quoted(self.market.objects[self.place[row]])}"
            raise _FalseClaim(f"The cover does not pay for the improvement of pairing {pair}.")
        return total + object_total + group_total


def _check_figures(proof: Mapping[str, Any], voters: int, placed: int, improvers: int) -> None:
    _same(proof, "voters", voters)
    _same(proof, "placed", placed)
    _same(proof, "smallest_k", improvers + 1)
    _same(proof, "majority_stable", improvers <= voters // 2)
    floor = improvers  # An audit answers for its own matching, and a search for all matchings.
    if "lower_bound" in proof or "optimal" in proof:
        floor = proof.get("lower_bound", -1)
        _require(type(floor) is int and 0 <= floor <= improvers, f"The lower bound is not from 0 to {improvers:,}.")
        _same(proof, "optimal", floor == improvers)
    if "k" in proof or "answer" in proof:
        k = proof.get("k", 0)
        _require(type(k) is int and k >= 1, "The proof's k is not a count of 1 or more.")
        _same(proof, "answer", "yes" if improvers < k else "no" if floor >= k else "unknown")


def _same(proof: Mapping[str, Any], key: str, value: Any, source: str = "it is") -> None:
    stated = proof.get(key)
    _require(
        type(stated) is type(value) and stated == value, f"The proof has {key} {quoted(stated)}, but {source} {value}."
    )


def _index(names: Names) -> dict[str, int]:
    return dict(zip(names.texts, range(len(names)), strict=True))


def _numbers(names: list[Any], index: dict[str, int], what: str) -> Array:
    try:
        return np.fromiter(map(index.__getitem__, names), np.int32, len(names))
    except (KeyError, TypeError):
        unknown = next(name for name in names if type(name) is not str or name not in index)
        raise _FalseClaim(f"The {what} names {quoted(unknown)}, which is not in the market.") from None


def _prices(given: Any, index: dict[str, int], uses: Array) -> tuple[Array, int]:
    is_prices = isinstance(given, dict) and all(type(price) is int and price >= 0 for price in given.values())
    _require(is_prices, "The cover's prices are not whole numbers of 0 or more.")
    numbers, price = _numbers(list(given), index, "cover"), np.zeros(len(uses), np.int32)
    price[numbers] = [min(value, 2) for value in given.values()]  # No pair weighs more than 2.
    return price, sum(map(int.__mul__, given.values(), uses[numbers].tolist()))


def _listings(lists: Lists) -> tuple[Array, Array, Array]:
    return np.repeat(np.arange(lists.size, dtype=np.int32), np.diff(lists.start)), lists.item, lists.rank


def _held(lists: Lists, partner: Array) -> Array:
    owner, item, rank = _listings(lists)
    held, holds = np.full(lists.size, UNPLACED, np.int32), item == partner[owner]
    held[owner[holds]] = rank[holds]
    return held


def _look_up(lists: Lists, owner: Array, item: Array) -> Array:
    """The rank that each owner gives each item, or `UNPLACED`."""
    listed_by, listed, rank = _listings(lists)
    keys = np.append(listed_by.astype(np.int64) << 32 | listed, 1 << 62)
    wanted = owner.astype(np.int64) << 32 | item
    by_key, by_wanted = np.argsort(keys, kind="stable"), np.argsort(wanted)  # Searching in order is far quicker.
    place = np.searchsorted(keys[by_key], ordered := wanted[by_wanted])
    found = np.empty(len(wanted), np.int32)
    found[by_wanted] = np.where(keys[by_key][place] == ordered, np.append(rank, 0)[by_key][place], UNPLACED)
    return found
