"""Several places each: the certificate of a lower bound.

Take a matching, with its cover and thresholds as in `places.py`, and leave out the pins. Agent i has d places. Then

    missing j costs    min(1, alpha[i, j]), if j is better than i's threshold
    holding j costs    min(gamma[j], alpha[i, j] + beta[j]) + the sum of tau[i, p] over the periods p of its sitting
    agent i pays       those costs, for up to d objects that are no worse than its threshold; and unless that is
                       infinite, d less the number of those objects
    object j pays      -seats[j] * gamma[j] outside the cover, and inside it
                       price[j] - seats[j] * beta[j] - the sum of alpha[i, j]
    each tau pays      -tau[i, p]

The true options add up to at most the improvers, since no object is over its seats and nobody is in a period twice.
So the cheapest options give a bound. A period is a set of times that all clash. An object has no more seats than its
group, or than agents list it. Its price is its seats, cut in proportion where its group's objects exceed the limit.
"""

from collections import Counter
from typing import Any

import numpy as np

from kstable.checker.claims import LARGEST_MULTIPLIER, Array, multipliers, named_multipliers, numbers, require
from kstable.checker.listings import find, keys
from kstable.checker.places import Bundles
from kstable.market.periods import moments_of

_NEVER = 1 << 50


def certified_place_bound(bundles: Bundles, certificate: Any) -> int:
    require(isinstance(certificate, dict), "The proof's bound is not a certificate.")
    claimed, scale = certificate.get("value"), certificate.get("scale")
    require(type(claimed) is int and claimed >= 0, "The certificate's value is not a count.")
    require(type(scale) is int and 1 <= scale <= LARGEST_MULTIPLIER, "The certificate's scale is out of range.")

    places, rows, seats, price = _beside_the_pins(bundles, scale)
    agent, place = bundles.agent[rows], bundles.place[rows]
    alpha = _alpha(bundles, certificate.get("alpha", {}), agent, place)
    beta, gamma = (named_multipliers(certificate, name, bundles.objects, len(seats)) for name in ("beta", "gamma"))
    for_times, every_tau = _cheapest_sittings(bundles, certificate, agent, place)
    holding = np.minimum(gamma[place], alpha + beta[place]) + for_times
    envy = np.zeros(len(seats), np.int64)
    np.add.at(envy, place, alpha)

    total = _agents_total(places, agent, bundles.rank[rows], np.minimum(alpha, scale), holding, scale)
    total += sum(np.minimum(-seats * gamma, price - seats * beta - envy).tolist()) - every_tau
    bound = max(-(-total // scale), 0)
    require(claimed <= bound, f"The certificate claims a bound of {claimed:,}, but gives {bound:,}.")
    return int(bound)


def _beside_the_pins(bundles: Bundles, scale: int) -> tuple[Array, Array, Array, Array]:
    """Each agent's places, the rows that can be held and envied, and each object's seats and price."""
    every, pins = bundles.market.seats, np.array([*bundles.pins], np.int64).reshape(-1, 2).T
    places = np.array(bundles.places) - np.bincount(pins[0], minlength=len(bundles.places))
    limit = every.limit - np.bincount(every.group[pins[1]], minlength=len(every.limit))
    room = np.minimum(every.capacity - np.bincount(pins[1], minlength=len(every.capacity)), limit[every.group])
    settled = np.array([*bundles.pins, *bundles.bans], np.int64).reshape(-1, 2).T
    is_open = ~np.isin(keys(bundles.agent, bundles.place), keys(*settled))
    rows = np.flatnonzero(is_open & (places[bundles.agent] > 0) & (room[bundles.place] > 0))
    seats, in_group = np.minimum(room, np.bincount(bundles.place[rows], minlength=len(room))), Counter[int]()
    for group, own in zip(every.group.tolist(), seats.tolist(), strict=True):
        in_group[group] += own
    share = [min(own, in_group[group]) * scale // max(in_group[group], 1) for group, own in enumerate(limit.tolist())]
    return places, rows, seats, seats * np.array(share, np.int64)[every.group]


def _alpha(bundles: Bundles, given: Any, agent: Array, place: Array) -> Array:
    is_lists = type(given) is dict and all(type(own) is dict for own in given.values())
    require(is_lists, "The certificate's alpha does not map agents and objects to numbers.")
    agents = numbers([name for name, own in given.items() for _ in own], bundles.agents, "certificate")
    objects = numbers([name for own in given.values() for name in own], bundles.objects, "certificate")
    row, alpha = find(keys(agent, place), keys(agents, objects)), np.zeros(len(agent), np.int64)
    require((row >= 0).all(), "The certificate holds a pair that is not acceptable, or not open.")
    alpha[row] = multipliers({"alpha": [value for own in given.values() for value in own.values()]}, "alpha", len(row))
    return alpha


def _cheapest_sittings(bundles: Bundles, certificate: dict[str, Any], agent: Array, place: Array) -> tuple[Array, int]:
    """For each row, the least that a sitting with seats costs in tau; and the sum of all tau."""
    times, periods, given = bundles.market.times, certificate.get("periods", []), certificate.get("tau", {})
    is_periods = type(periods) is list and all(type(own) is list and {*map(type, own)} == {str} for own in periods)
    require(is_periods and (times is not None or not periods), "The certificate's periods are not lists of times.")
    is_rows = type(given) is dict and all(type(own) is list and len(own) == len(periods) for own in given.values())
    require(is_rows, "The certificate's tau is not one number for each period.")
    if times is None or not given:
        return np.zeros(len(agent), np.int64), 0
    moments = moments_of(times.labels)
    for period in periods:
        shared = frozenset.intersection(*(moments.get(label, frozenset()) for label in period))
        require(shared, "A period of the certificate holds times that do not all clash.")
    values = multipliers({"tau": [value for own in given.values() for value in own]}, "tau", len(given) * len(periods))
    tau = np.vstack([values.reshape(len(given), len(periods)), np.zeros(len(periods), np.int64)])
    tau_row = np.full(len(bundles.places), -1)
    tau_row[numbers(list(given), bundles.agents, "certificate's tau")] = np.arange(len(given))

    cheapest, by_object = np.full(len(agent), _NEVER), np.argsort(place, kind="stable")
    ends = np.searchsorted(place[by_object], np.arange(len(times.sittings) + 1))
    for number, sittings in enumerate(times.sittings):
        rows = by_object[ends[number] : ends[number + 1]]
        for sitting in (sitting for sitting in sittings if sitting.seats):
            is_in = np.array([not set(sitting.times).isdisjoint(period) for period in periods], np.bool_)
            cheapest[rows] = np.minimum(cheapest[rows], tau[tau_row[agent[rows]]][:, is_in].sum(axis=1))
    return cheapest, sum(values.tolist())


def _agents_total(places: Array, agent: Array, rank: Array, missing: Array, holding: Array, scale: int) -> int:
    """All agents go down their lists together. Column h has the least cost with h objects held so far."""
    first, length = np.searchsorted(agent, np.arange(len(places))), np.bincount(agent, minlength=len(places))
    counts = np.arange(min(places.max(initial=0), length.max(initial=0)) + 1)
    is_too_many, unfilled = counts > places[:, None], (places[:, None] - counts) * scale
    all_better = np.tile(np.where(counts == 0, 0, _NEVER), (len(places), 1))  # The threshold is further down.
    at_threshold, cheapest = all_better.copy(), places * scale

    def with_row(costs: Array, own: Array, row: Array, if_missed: Array) -> Array:
        held = np.column_stack([np.full(len(own), _NEVER), costs[:, :-1] + holding[row, None]])
        return np.where(is_too_many[own], _NEVER, np.minimum(costs + if_missed[:, None], held))

    for position in range(length.max(initial=0)):
        own = np.flatnonzero(length > position)
        row = first[own] + position
        is_tied = (rank[row] == rank[row - 1]) & (position > 0)
        at_threshold[own] = with_row(np.where(is_tied[:, None], at_threshold[own], all_better[own]), own, row, row * 0)
        all_better[own] = with_row(all_better[own], own, row, missing[row])
        cheapest[own] = np.minimum(cheapest[own], (at_threshold[own] + unfilled[own]).min(axis=1))
    return int(sum(np.minimum(cheapest, all_better.min(axis=1)).tolist()))
