"""Greedy matchings: take each edge in turn if it still fits."""

import numpy as np

from kstable.graph.arrays import Array, filled, indices
from kstable.graph.flow import Seats
from kstable.graph.jit import Kernel


def fill_seats(agents: int, agent: Array, place: Array, seats: Seats) -> Array:
    """Each agent's object, or -1."""
    seat = filled(agents, -1)
    _fill_seats.sized(len(agent) // 4)(
        indices(agent), indices(place), seats.capacity.copy(), seats.group, seats.limit.copy(), seat
    )
    return seat


@Kernel
def _fill_seats(agent: Array, place: Array, room: Array, group: Array, group_room: Array, seat: Array) -> None:
    for edge in range(len(agent)):
        target = place[edge]
        if seat[agent[edge]] < 0 and room[target] > 0 and group_room[group[target]] > 0:
            seat[agent[edge]] = target
            room[target] -= 1
            group_room[group[target]] -= 1


def fill_pairs(mate: Array, tail: Array, head: Array) -> Array:
    """`mate`, with more pairs."""
    mate = mate.astype(np.int32)
    _fill_pairs.sized(len(tail) // 4)(indices(tail), indices(head), mate)
    return mate


@Kernel
def _fill_pairs(tail: Array, head: Array, mate: Array) -> None:
    for edge in range(len(tail)):
        if mate[tail[edge]] < 0 and mate[head[edge]] < 0:
            mate[tail[edge]], mate[head[edge]] = head[edge], tail[edge]
