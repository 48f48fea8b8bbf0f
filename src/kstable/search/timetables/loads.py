"""How many each agent, sitting and group must and may hold. At a given level, even sizes are just such limits."""

from itertools import islice, product
from typing import NamedTuple, Self

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.lists import UNPLACED
from kstable.market.rules.even import OBJECTS, PEOPLE, Even, Units
from kstable.market.rules.group_minimum import GroupMinimum, group_minimums
from kstable.market.rules.minimum import Minimum, sitting_minimums
from kstable.market.rules.must_run import MustRun
from kstable.market.rules.place_all import PlaceAll
from kstable.market.rules.unplaced import places_to_fill
from kstable.search.timetables.plan import NOTHING, SIZE, Plan

Level = tuple[str, int, int]
"""What is to be even, and its least and its greatest load."""


class Loads(NamedTuple):
    agent_least: Array
    agent_most: Array
    sitting_least: Array
    sitting_most: Array
    minimum: Array  # For each sitting, if it runs.
    group_least: Array
    group_most: Array

    @classmethod
    def of(cls, plan: Plan, levels: tuple[Level, ...] = ()) -> Self:
        data, choices = plan.data, plan.choices
        minimum = sitting_minimums(data, data.rules_of(Minimum))
        must_run = (MustRun() in plan.wishes) & (True if data.times is None else data.times.is_offered)
        least = np.bincount(plan.owner[plan.floors < UNPLACED], minlength=len(choices.places))
        if plan.held is not None:
            least = np.bincount(choices.agent[plan.held], minlength=len(least))
        columns = (
            *(places_to_fill(data) if PlaceAll() in plan.wishes else least, choices.places),
            *(minimum * must_run, choices.seats, minimum),
            *(group_minimums(data, data.rules_of(GroupMinimum)), choices.limit),
        )
        loads = cls(*(column.astype(np.int64) for column in columns))
        for kind, low, high in levels:
            units = Units.of(data, kind)
            floor, size = np.minimum(units.room, low), len(units.room)
            least, most = loads[2:4] if kind == OBJECTS else loads[:2] if kind == PEOPLE else loads[5:]
            least[:size] = np.maximum(least[:size], floor * (~units.may_close | (least[:size] > 0)))
            most[:size] = np.minimum(most[:size], high)
            if kind == OBJECTS:
                loads.minimum[:] = np.maximum(loads.minimum, floor)
        return loads


def spreads(plan: Plan) -> list[tuple[Units, int]]:
    wish = plan.wish(Even)
    return [(Units.of(plan.data, kind), spread) for kind, spread in wish.settled.items()] if wish else []


def possible_levels(plan: Plan, most: int) -> list[tuple[Level, ...]]:
    """Up to so many, of those whose loads can add up to as many as are placed."""
    data, each = plan.data, []
    fewest = (
        places_to_fill(data).sum()
        if PlaceAll() in plan.wishes
        else 0
        if plan.limit[SIZE] == NOTHING
        else -plan.limit[SIZE]
    )
    fullest = min(data.voters, data.seats.total)
    for units, spread in spreads(plan):
        room = np.minimum(units.room, fullest)
        elsewhere = 0 if units.kind in (OBJECTS, PEOPLE) else data.seats.capacity[~data.seats.grouped].sum()
        levels = (
            (units.kind, low, low + spread)
            for low in range(max(int(room.max(initial=0)) - spread, 0) + 1)
            if np.minimum(room, low + spread).sum() + elsewhere >= fewest
            and np.minimum(room, low)[~units.may_close].sum() <= fullest
        )
        each.append(list(islice(levels, most)))
    return list(islice(product(*each), most))


def nearest_levels(plan: Plan, seat: Array, random: np.random.Generator | None = None) -> tuple[Level, ...]:
    """Those at which the fewest would have to move. With `random`, now and then the next."""
    found = []
    for units, spread in spreads(plan):
        load = units.loads(plan.matching(seat))
        room, load = (column[~units.may_close | (load > 0)] for column in (units.room, load))
        lows = np.unique(np.concatenate([[0], load, load - spread, [load.sum() // max(len(load), 1)]]).clip(0))
        moved = [
            max((load - low - spread).clip(0).sum(), (np.minimum(room, low) - load).clip(0).sum()) for low in lows[::-1]
        ]
        low = int(lows[::-1][np.argmin(moved)])
        low = low if random is None else max(low + int(random.choice([-1, 0, 0, 0, 1])), 0)
        found.append((units.kind, low, low + spread))
    return tuple(found)
