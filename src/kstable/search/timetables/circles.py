"""One place each, in small rooms: the most wishes for a friend that could be met if anyone could go anywhere.

Those who share a sitting fall into circles, each connected by wishes. So it is enough to pack disjoint circles into the
sittings by their sizes. That leaves out which sitting is which, a symmetry that keeps the exact model from any proof.
"""

from collections import defaultdict
from itertools import combinations_with_replacement

import numpy as np

from kstable.graph.arrays import Array, filled, indices
from kstable.search import parameters
from kstable.search.core.portfolio import Worker
from kstable.search.core.programme import Builder, Term
from kstable.search.models.cpsat import Task, minimise
from kstable.search.timetables.links import ASKS
from kstable.search.timetables.plan import Plan


def packed_circles(plan: Plan, worker: Worker) -> tuple[int, Array, Array] | None:
    """A bound on the sum of friends, and the agents and sittings of the best packing found."""
    seats = plan.choices.seats
    largest = int(seats.max(initial=0))
    if plan.data.has_several_places or largest > parameters.LARGEST_CIRCLE or not (circles := _circles(plan, largest)):
        return None
    members, sizes = list(circles), np.array(list(map(len, circles)))
    layouts = [
        (room, parts)
        for room in np.unique(seats).tolist()
        for count in range(1, room // 2 + 1)
        for parts in combinations_with_replacement(range(2, room + 1), count)
        if sum(parts) <= room
    ]
    model, rooms = Builder(), np.bincount(seats)
    meets = model.switches(len(members), -np.array(list(circles.values())))
    room = np.array([room for room, _ in layouts])
    laid_out = model.variables(room * 0, rooms[room])
    everyone = indices([agent for circle in members for agent in circle])
    model.at_most(np.ones(len(plan.choices.places)), Term(1, np.repeat(meets, sizes), everyone))
    model.at_most(rooms, Term(1, laid_out, room))
    for size in range(2, largest + 1):
        uses = np.array([parts.count(size) for _, parts in layouts])
        model.at_most(np.zeros(1), Term(1, meets[sizes == size], 0), Term(-uses, laid_out, 0))
    task = Task(-len(plan.choices.places), 0, parameters.CIRCLE_EFFORT, any_will_do=False)
    bound, values = minimise(model.finish(np.zeros(1, np.int64)), task, (filled(0, 0), filled(0, 0)), worker)
    pairs = []
    if values is not None:
        waiting = {size: np.flatnonzero(values[meets] * (sizes == size)).tolist() for size in range(largest + 1)}
        empty = {own: np.flatnonzero(seats == own).tolist() for own in range(largest + 1)}
        for own, parts in (layouts[at] for at in np.repeat(np.arange(len(layouts)), values[laid_out])):
            sitting = empty[own].pop()
            pairs += [(agent, sitting) for size in parts if waiting[size] for agent in members[waiting[size].pop()]]
    return bound, indices([agent for agent, _ in pairs]), indices([sitting for _, sitting in pairs])


def _circles(plan: Plan, largest: int) -> dict[frozenset[int], int]:
    """Each with the wishes that it meets. None at all if there are too many."""
    named, near = defaultdict[int, set[int]](set), defaultdict[int, set[int]](set)
    for asker, friend in zip(*(side.tolist() for side in plan.links.of_kind(ASKS)), strict=True):
        named[asker].add(friend)
        near[asker].add(friend)
        near[friend].add(asker)
    found, latest = list[frozenset[int]](), {frozenset([agent]) for agent in near}
    for _ in range(largest - 1):
        latest = {circle | {other} for circle in latest for agent in circle for other in near[agent] - circle}
        found += sorted(latest, key=sorted)
        if len(found) > parameters.MOST_CIRCLES:
            return {}
    return {circle: sum(not named[agent].isdisjoint(circle) for agent in circle) for circle in found}
