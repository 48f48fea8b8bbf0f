"""Several places each: the proof of a matching's improvers.

1. The deviation is a feasible matching that holds every pin. What an agent holds in both cancels, and its new objects,
   each paired with a different worse place, improve `improvers` places. So the figure can be reached.
2. The cover is a set of objects and groups, and a threshold for each agent. An improved place is worse than its
   agent's threshold; or its new object is better than the threshold, and is either in the cover or not. So no
   deviation improves more places than

       the seats in the cover + for each agent: its places worse than the threshold
                              + the objects outside the cover that are better than it, and that it does not hold

A pin leaves the market with its seat and with a place: the one that holds it, or else the best that it improves, or
else the best of all. No deviation does better by pairing it otherwise.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from kstable.checker.claims import Array, FalseClaim, numbers, require, same
from kstable.checker.listings import find, index_of, keys, meets_conditions
from kstable.market.data import MarketData
from kstable.market.errors import InputError, quoted
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching, matching_of_pairs
from kstable.market.rules.forbid import Forbid
from kstable.market.rules.pin import Pin


class Bundles:
    """The market as this check sees it. An agent's holding maps each object to its rank."""

    def __init__(self, market: MarketData) -> None:
        assert market.places is not None
        self.market, self.places, lists = market, market.places.tolist(), market.preferences
        self.agents, self.objects, self.groups = map(index_of, (market.agents, market.objects, market.groups))
        self.agent, self.place, self.rank = (
            np.repeat(np.arange(lists.size), np.diff(lists.start)),
            lists.item,
            lists.rank,
        )
        self.pins, self.bans = ({(rule.agent, rule.place) for rule in market.rules_of(kind)} for kind in (Pin, Forbid))
        barred = ~meets_conditions(market, self.agent, self.place)
        self.bans |= set(zip(self.agent[barred].tolist(), self.place[barred].tolist(), strict=True)) - self.pins

    def numbered(self, pairs: Any, what: str) -> tuple[Array, Array]:
        """Once they are shown to be a matching."""
        is_pairs = isinstance(pairs, list) and all(type(pair) is list and len(pair) == 2 for pair in pairs)
        require(is_pairs, f"The {what} is not a list of [agent, object].")
        agent = numbers([pair[0] for pair in pairs], self.agents, what)
        place = numbers([pair[1] for pair in pairs], self.objects, what)
        require(len(np.unique(keys(agent, place))) == len(agent), f"The {what} holds a pair twice.")
        market, seats = self.market, self.market.seats
        for names, uses, room in (
            (market.agents, agent, np.array(self.places)),
            (market.objects, place, seats.capacity),
            (market.groups, seats.group[place], seats.limit),
        ):
            for over in np.flatnonzero(np.bincount(uses, minlength=len(room)) > room)[:1]:
                raise FalseClaim(f"The {what} uses {quoted(names[over])} more often than it can be used.")
        return agent, place

    def holdings(self, agent: Array, place: Array) -> defaultdict[int, dict[int, int]]:
        rank = np.append(self.rank, UNPLACED)[find(keys(self.agent, self.place), keys(agent, place))]
        held: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for one, own, own_rank in zip(agent.tolist(), place.tolist(), rank.tolist(), strict=True):
            held[one][own] = own_rank
        return held


def timetable_of(market: MarketData, proof: Mapping[str, Any]) -> Matching:
    """The proof's matching, which is known to be feasible, with its sittings if it has any."""
    rows, agents, objects = proof.get("timetable"), *(index_of(side) for side in (market.agents, market.objects))
    if rows is not None:
        is_rows = type(rows) is list and all(type(row) is list and len(row) == 3 for row in rows)
        require(is_rows and [row[:2] for row in rows] == proof["matching"], "The timetable is not the matching's.")
        require(all(type(row[2]) is int and 0 <= row[2] < UNPLACED for row in rows), "A sitting is no number.")
    agent, place = (
        numbers([pair[end] for pair in proof["matching"]], index, "matching")
        for end, index in enumerate((agents, objects))
    )
    try:
        return matching_of_pairs(
            market, agent, place, None if rows is None else np.array([row[2] for row in rows], np.int32)
        )
    except InputError as error:
        raise FalseClaim(str(error)) from None


def check_improved_places(bundles: Bundles, proof: Mapping[str, Any]) -> int:
    pairs = bundles.numbered(proof.get("matching"), "matching")
    old, new = bundles.holdings(*pairs), bundles.holdings(*bundles.numbered(proof.get("deviation"), "deviation"))
    made = {(agent, place) for agent, own in new.items() for place in own}
    require(bundles.pins <= made and not bundles.bans & made, "The deviation lacks a pin, or holds a banned pair.")
    is_listed = all(new[agent][place] < UNPLACED for agent, place in made - bundles.pins)
    require(is_listed, "The deviation holds a pair that is not acceptable.")
    reached = sum(_improved(bundles.places[agent], old[agent], own) for agent, own in new.items())
    same(proof, "improvers", reached, "its deviation gives")
    total = _cover_total(bundles, proof.get("cover"), old, new, pairs)
    require(total == reached, f"The cover adds up to {total:,}, so it does not show that {reached:,} is the most.")
    return reached


def most_places(bundles: Bundles, certificate: Any, matching: Any) -> tuple[int, int]:
    """A number of listed and pinned pairs that a matching reaches, and one that none exceeds, whatever the times."""
    require(isinstance(certificate, dict), "The proof's size is not a certificate.")
    held = bundles.holdings(*bundles.numbered(certificate.get("matching", matching), "largest matching"))
    listed = {(agent, place) for agent, own in held.items() for place, rank in own.items() if rank < UNPLACED}
    made = {(agent, place) for agent, own in held.items() for place in own}
    require(bundles.pins <= made, "The largest matching does not hold every pin.")
    agent, place = np.array([*bundles.pins], np.int64).reshape(-1, 2).T
    pins = bundles.holdings(agent, place)
    most = _cover_total(bundles, certificate.get("cover"), pins, pins, (agent, place))
    return len(listed - bundles.bans | bundles.pins), len(bundles.pins) + most


def _ranks(places: int, held: Mapping[int, int], without: Any) -> list[int]:
    """Of an agent's places, best first, but for those that hold these objects."""
    return sorted(rank for place, rank in held.items() if place not in without) + [UNPLACED] * (places - len(held))


def _improved(places: int, old: Mapping[int, int], new: Mapping[int, int]) -> int:
    left, count = _ranks(places, old, new), 0
    for rank in sorted((rank for place, rank in new.items() if place not in old), reverse=True):
        if left and rank < left[-1]:
            left.pop()
            count += 1
    return count


def _cover_total(bundles: Bundles, cover: Any, old: Any, new: Any, pairs: tuple[Array, Array]) -> int:
    require(type(cover) is dict, "The proof has no cover.")
    market, seats = bundles.market, bundles.market.seats
    parts = [cover.get(key, {}) for key in ("objects", "groups", "thresholds")]
    is_counts = all(
        type(part) is dict and all(type(n) is int and 0 <= n < UNPLACED for n in part.values()) for part in parts
    )
    require(is_counts, "The cover's prices and thresholds are not whole numbers of 0 or more.")
    objects, groups = (
        numbers([name for name in part if part[name]], index, "cover")
        for part, index in zip(parts, (bundles.objects, bundles.groups), strict=False)
    )
    threshold = np.full(len(bundles.places), UNPLACED)
    threshold[numbers(list(parts[2]), bundles.agents, "cover")] = np.array(list(parts[2].values()), np.int64) - 1
    taken = Counter(place for _, place in bundles.pins)
    total = sum(int(seats.capacity[place]) - taken[place] for place in objects.tolist())
    total += int(seats.limit[groups].sum()) - sum(
        count for place, count in taken.items() if seats.group[place] in groups
    )

    settled = np.array([*bundles.pins, *bundles.bans], np.int64).reshape(-1, 2).T
    is_open = ~np.isin(keys(bundles.agent, bundles.place), np.append(keys(*pairs), keys(*settled)))
    is_covered = np.isin(np.arange(len(market.objects)), objects) | np.isin(seats.group, groups)
    total += int(np.count_nonzero(is_open & ~is_covered[bundles.place] & (bundles.rank < threshold[bundles.agent])))

    pins = defaultdict(list)
    for agent, place in bundles.pins:
        pins[agent].append(place)
    for agent, (places, own) in enumerate(zip(bundles.places, threshold.tolist(), strict=True)):
        left = _ranks(places, old[agent], pins[agent])
        missing = sorted((new[agent][place] for place in pins[agent] if place not in old[agent]), reverse=True)
        idle = 0
        for rank in missing:
            if worse := [held for held in left if held > rank]:
                left.remove(worse[0])
            total, idle = total + bool(worse), idle + (not worse)
        total += sum(rank > own for rank in left[idle:])
    return total
