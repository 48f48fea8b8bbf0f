"""A matching after some agents have moved."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array
from kstable.market.errors import InputError
from kstable.market.matching import Matching, matching_of_pairs
from kstable.market.timetable import Timetable

NOWHERE = -1


class Shift(NamedTuple):
    """A move by numbers. Without a `sitting`, one is chosen that has a seat and, if it can be, no clash."""

    agent: int
    was: int
    to: int
    sitting: int | None = None


def after(matching: Matching, shifts: Sequence[Shift]) -> Matching:
    """Refuses what the seats do not hold. All leave before any arrives."""
    data, (agent, place) = matching.data, matching.numbered()
    stays = agent < place if data.model == "roommates" else np.ones(len(agent), np.bool_)
    for shift in (shift for shift in shifts if shift.was != NOWHERE):
        if not (leaves := (agent == shift.agent) & (place == shift.was)).any():
            raise InputError(f"{data.voter_name(shift.agent)} does not hold that any more.")
        stays &= ~leaves & ~((agent == shift.was) & (place == shift.agent) & (data.model == "roommates"))
    agent, place = agent[stays], place[stays]
    sitting = None if matching.sitting is None else matching.sitting[matching.placed_voters][stays]
    for shift in (shift for shift in shifts if shift.to != NOWHERE):
        if sitting is not None and data.times is not None:
            chosen = _best_sitting(data.times, agent, place, sitting, shift) if shift.sitting is None else shift.sitting
            sitting = np.append(sitting, chosen)
        agent, place = np.append(agent, shift.agent), np.append(place, shift.to)
    return matching_of_pairs(data, agent, place, sitting)


def _best_sitting(times: Timetable, agent: Array, place: Array, sitting: Array, shift: Shift) -> int:
    own, held = times.sittings[shift.to], np.flatnonzero(agent == shift.agent).tolist()
    busy = {time for pair in held for time in times.sittings[place[pair]][sitting[pair]].times}
    load = np.bincount(sitting[place == shift.to], minlength=len(own))
    return min(range(len(own)), key=lambda one: (load[one] >= own[one].seats, not busy.isdisjoint(own[one].times)))
