"""The pairs of an agent and a sitting that have a variable in the exact model: all, or those of a part."""

from typing import NamedTuple, Self

import numpy as np

from kstable.graph.arrays import Array, entries_of, filled, offsets, positions_in, row_of_entry
from kstable.search.timetables.plan import Plan


class Part(NamedTuple):
    """Only these agents may come or go, and only in these sittings. All else stays as in `seat`."""

    agents: Array
    sittings: Array
    seat: Array


class Options(NamedTuple):
    """In order of agent and sitting. `entry` is -1 off the lists."""

    agent: Array
    sitting: Array
    entry: Array
    is_fixed: Array

    @classmethod
    def of(cls, plan: Plan, part: Part) -> Self:
        choices, pairs = plan.choices, plan.pairs
        is_open = part.sittings & (choices.seats > 0)
        objects, strayers = np.unique(plan.object_of[is_open]), np.flatnonzero(plan.may_stray & part.agents)
        who, where = np.nonzero(pairs.may_stray[:, objects][pairs.kind[strayers]])
        is_stray = pairs.entry_of(strayers[who], objects[where]) < 0
        entries = np.flatnonzero(plan.allowed & part.agents[choices.agent])
        agent, place = np.append(choices.agent[entries], strayers[who][is_stray]), objects[where][is_stray]
        start, sitting = entries_of(choices.first_sitting, np.append(choices.item[entries], place))
        pair, entry = row_of_entry(start), np.append(entries, filled(len(place), -1))
        free = [column[is_open[sitting]] for column in (agent[pair], sitting, entry[pair])]
        held = plan.held_in(part.seat)
        stays = ~(part.agents[held[0]] & part.sittings[held[1]])
        agent, sitting, entry = (np.append(own, other[stays]) for own, other in zip(free, held, strict=True))
        order = np.argsort(agent.astype(np.int64) << 32 | sitting)
        return cls(agent[order], sitting[order], entry[order], order >= len(free[0]))

    def find(self, agent: Array, sitting: Array) -> Array:
        """Or -1."""
        keys, wanted = (one.astype(np.int64) << 32 | other for one, other in (self[:2], (agent, sitting)))
        return positions_in(keys, wanted)

    def of_each(self, agents: Array, size: int) -> tuple[Array, Array]:
        """Each position in `agents` beside each option of that agent. There are `size` agents in all."""
        start, option = entries_of(offsets(np.bincount(self.agent, minlength=size)), agents)
        return row_of_entry(start), option


def whole(plan: Plan) -> Part:
    choices = plan.choices
    return Part(
        np.ones(len(choices.places), np.bool_), np.ones(len(choices.seats), np.bool_), plan.data.nobody_placed()
    )
