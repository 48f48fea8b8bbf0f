"""Maximum flow in any network, with its minimum cut, by Dinic's blocking flows."""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled, indices
from kstable.graph.jit import Kernel, helper

SOURCE, SINK = 0, 1


class Cut(NamedTuple):
    """The flow on each arc, and the nodes that the source still reaches."""

    flow: Array
    is_reached: Array


class _Residual(NamedTuple):
    """Arcs stand by their tails. `back` is the arc that undoes each."""

    start: Array
    head: Array
    back: Array
    room: Array
    level: Array
    cursor: Array
    stack: Array


def maximum_network_flow(nodes: int, tail: Array, head: Array, room: Array) -> Cut:
    """An arc's room must fit in 32 bits."""
    arcs = len(tail)
    start, order = bucket(indices(np.concatenate([tail, head])), nodes)
    place = np.empty(2 * arcs, np.int32)
    place[order] = np.arange(2 * arcs, dtype=np.int32)
    net = _Residual(
        start=start,
        head=indices(np.concatenate([head, tail]))[order],
        back=np.roll(place, arcs)[order],
        room=np.append(indices(room), filled(arcs, 0))[order],
        level=filled(nodes, -1),
        cursor=start[:-1].copy(),
        stack=filled(nodes, 0),
    )
    _saturate.sized(8 * arcs)(net)
    return Cut(net.room[place[arcs:]], net.level >= 0)


@Kernel
def _saturate(net: _Residual) -> None:
    while _find_levels(net):
        for node in range(len(net.cursor)):
            net.cursor[node] = net.start[node]
        _block(net)


@helper
def _find_levels(net: _Residual) -> bool:
    """Whether the sink is reached. Paths of every length are kept, which saves most phases."""
    for node in range(len(net.level)):
        net.level[node] = -1
    net.level[SOURCE], net.stack[0] = 0, SOURCE
    done, found, has_path = 0, 1, False
    while done < found:
        node = net.stack[done]
        done += 1
        for arc in range(net.start[node], net.start[node + 1]):
            head = net.head[arc]
            if net.room[arc] > 0 and head == SINK:
                has_path = True
            elif net.room[arc] > 0 and net.level[head] < 0:
                net.level[head], net.stack[found] = net.level[node] + 1, head
                found += 1
    return has_path


@helper
def _block(net: _Residual) -> None:
    """`stack` holds the arcs of the path so far."""
    node, depth = SOURCE, 0
    while True:
        if node == SINK:
            amount = net.room[net.stack[0]]
            for step in range(1, depth):
                amount = min(amount, net.room[net.stack[step]])
            for step in range(depth - 1, -1, -1):
                arc = net.stack[step]
                net.room[arc] -= amount
                net.room[net.back[arc]] += amount
                if net.room[arc] == 0:
                    node, depth = net.head[net.back[arc]], step
        arc = net.cursor[node]
        while arc < net.start[node + 1]:
            if net.room[arc] > 0 and (net.head[arc] == SINK or net.level[net.head[arc]] == net.level[node] + 1):
                break
            arc += 1
        net.cursor[node] = arc
        if arc < net.start[node + 1]:
            net.stack[depth] = arc
            node, depth = net.head[arc], depth + 1
        elif depth == 0:
            return
        else:
            net.level[node] = -1
            node, depth = net.head[net.back[net.stack[depth - 1]]], depth - 1
