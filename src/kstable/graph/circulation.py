"""Minimum-cost flow by the primal-dual method, in steps short enough to be stopped.

Each node has a price, and no arc with room is cheaper than the difference of its ends' prices. A round raises the
prices until every surplus has a path of tight arcs to some demand, and then sends what it can along such arcs, as Dinic
does. Assignments have few distinct path lengths, so they take few rounds.
"""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, indices
from kstable.graph.clock import checkpoint
from kstable.graph.jit import Kernel, helper

_FAR = 1 << 62


class _Arcs(NamedTuple):
    """Each arc stands twice, once under each end. `tight` lists each node's arcs whose reduced cost is 0."""

    start: Array
    head: Array
    twin: Array
    room: Array
    back_room: Array  # That of its twin, kept beside it so that a search against the arcs reads in order.
    cost: Array
    surplus: Array
    price: Array
    distance: Array
    heap: Array
    heap_place: Array
    tight_start: Array
    tight: Array
    level: Array
    cursor: Array
    path: Array


def cheapest_flow(tail: Array, head: Array, room: Array, cost: Array, supply: Array) -> Array | None:
    """The flow on each arc, or None if the supplies cannot be met. No cost may be negative."""
    nodes, arcs = len(supply), len(tail)
    start, arc = bucket(np.concatenate([tail, head]), nodes)
    position = filled(2 * arcs, 0)
    position[arc] = np.arange(2 * arcs, dtype=np.int32)
    room, nothing = indices(np.minimum(room, supply.clip(0).sum())), filled(arcs, 0)
    net = _Arcs(
        start=start,
        head=indices(np.concatenate([head, tail])[arc]),
        twin=np.roll(position, arcs)[arc],
        room=np.concatenate([room, nothing])[arc],
        back_room=np.concatenate([nothing, room])[arc],
        cost=np.concatenate([cost, -cost]).astype(np.int64)[arc],
        surplus=supply.astype(np.int64),
        price=np.zeros(nodes, np.int64),
        distance=np.zeros(nodes, np.int64),
        heap=filled(nodes, 0),
        heap_place=filled(nodes, 0),
        tight_start=np.zeros(nodes + 1, np.int64),
        tight=filled(2 * arcs, 0),
        level=filled(nodes, 0),
        cursor=np.zeros(nodes, np.int64),
        path=filled(nodes, 0),
    )
    while net.surplus.any():
        if not _raise_prices.compiled(net):
            return None
        while _send.compiled(net):
            checkpoint()
    return np.asarray(net.back_room[position[:arcs]])


@Kernel
def _raise_prices(net: _Arcs) -> bool:
    """Dijkstra's search, back from the demands until it has met every surplus. False if it cannot."""
    size, waiting, reach = 0, 0, 0
    for node in range(len(net.price)):
        net.distance[node], net.heap_place[node] = _FAR, -1
        waiting += net.surplus[node] > 0
    for node in range(len(net.price)):
        if net.surplus[node] < 0:
            size = _lower(net, node, 0, size)
    while size > 0 and waiting > 0:
        node, size = _nearest(net, size), size - 1
        reach, waiting = net.distance[node], waiting - (net.surplus[node] > 0)
        for arc in range(net.start[node], net.start[node + 1]):
            if net.back_room[arc] > 0:
                other = net.head[arc]
                distance = reach - net.cost[arc] + net.price[node] - net.price[other]
                if distance < net.distance[other]:
                    size = _lower(net, other, distance, size)
    for node in range(len(net.price)):
        net.price[node] += min(net.distance[node], reach)
    found = 0
    for node in range(len(net.price)):
        for arc in range(net.start[node], net.start[node + 1]):
            net.tight[found] = arc
            found += net.cost[arc] + net.price[net.head[arc]] == net.price[node]
        net.tight_start[node + 1] = found
    return waiting == 0


@helper
def _lower(net: _Arcs, node: int, distance: int, size: int) -> int:
    """Returns the heap's new size."""
    place = net.heap_place[node] if net.heap_place[node] >= 0 else size
    net.distance[node], size = distance, size + (place == size)
    while place > 0 and net.distance[net.heap[(place - 1) // 2]] > distance:
        net.heap[place] = net.heap[(place - 1) // 2]
        net.heap_place[net.heap[place]], place = place, (place - 1) // 2
    net.heap[place], net.heap_place[node] = node, place
    return size


@helper
def _nearest(net: _Arcs, size: int) -> int:
    nearest, last, place = net.heap[0], net.heap[size - 1], 0
    while 2 * place + 2 < size:
        child = 2 * place + 1
        child += child + 2 < size and net.distance[net.heap[child + 1]] < net.distance[net.heap[child]]
        if net.distance[net.heap[child]] >= net.distance[last]:
            break
        net.heap[place] = net.heap[child]
        net.heap_place[net.heap[place]], place = place, child
    net.heap[place], net.heap_place[last] = last, place
    return int(nearest)


@Kernel
def _send(net: _Arcs) -> bool:
    """Along the fewest tight arcs from each surplus to a demand. Returns whether there was any such path."""
    found, done, has_sent = 0, 0, False
    for node in range(len(net.level)):
        net.level[node], net.cursor[node] = -1, net.tight_start[node]
        if net.surplus[node] < 0:
            net.level[node], net.heap[found] = 0, node
            found += 1
    while done < found:
        node, done = net.heap[done], done + 1
        for slot in range(net.tight_start[node], net.tight_start[node + 1]):
            arc = net.tight[slot]
            if net.back_room[arc] > 0 and net.level[net.head[arc]] < 0:
                net.level[net.head[arc]], net.heap[found] = net.level[node] + 1, net.head[arc]
                found += 1
    for place in range(found):
        while net.surplus[net.heap[place]] > 0 and _send_from(net, net.heap[place]):
            has_sent = True
    return has_sent


@helper
def _send_from(net: _Arcs, source: int) -> bool:
    node, depth = source, 0
    while net.surplus[node] >= 0:
        if net.cursor[node] < net.tight_start[node + 1]:
            arc = net.tight[net.cursor[node]]
            if net.room[arc] > 0 and net.level[net.head[arc]] == net.level[node] - 1 >= 0:
                net.path[depth], node, depth = arc, net.head[arc], depth + 1
                continue
        elif depth == 0:
            return False
        else:
            depth -= 1
            node = net.head[net.twin[net.path[depth]]]
        net.cursor[node] += 1
    amount = min(net.surplus[source], -net.surplus[node])
    for step in range(depth):
        amount = min(amount, net.room[net.path[step]])
    for step in range(depth):
        arc, twin = net.path[step], net.twin[net.path[step]]
        net.room[arc] = net.back_room[twin] = net.room[arc] - amount
        net.back_room[arc] = net.room[twin] = net.back_room[arc] + amount
    net.surplus[source] -= amount
    net.surplus[node] += amount
    return True
