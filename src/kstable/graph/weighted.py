"""Maximum-weight matching for small integer weights, with an integer dual.

Weights up to W take W maximum-cardinality matchings (Pettie, 2012). Each step contracts the blossoms, finds a largest
matching on the tight edges, and moves the dual by a half along that matching's Gallai-Edmonds decomposition.
"""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled
from kstable.graph.blossom import EVEN, ODD, Decomposition, maximum_matching


class WeightedMatching(NamedTuple):
    """`price` at an edge's two ends, plus 1 for each odd set that holds both, is at least the edge's weight.

    The prices, plus (size - 1) / 2 for each odd set, add up to `weight`. A bipartite graph has no odd sets.
    """

    weight: int
    mate: Array
    price: Array
    odd_sets: list[Array]


class _Blossoms(NamedTuple):
    """The blossoms formed in one step, each with dual value 1. A node is named after one vertex inside it."""

    blossom: Array  # For each vertex; -1 outside.
    child: Array  # The node that held each vertex before this step.
    tail: Array
    head: Array


def bipartite_matching(side: Array, tail: Array, head: Array, weight: Array) -> WeightedMatching:
    """The heaviest matching of a graph whose edges all join the two values of `side`."""
    mate, halves, _ = _primal_dual(len(side), tail, head, weight)
    # The vertices at half-integers are matched among themselves, so as many round up as round down.
    return WeightedMatching(_weight_of(mate, tail, head, weight), mate, (halves + side) // 2, [])


def general_matching(size: int, tail: Array, head: Array, weight: Array) -> WeightedMatching:
    """The heaviest matching of any simple graph."""
    mate, halves, odd_sets = _primal_dual(size, tail, head, weight)
    price, fractional = halves // 2, np.flatnonzero(halves % 2)
    if len(fractional):  # An even number of halves costs the same as one whole price and an odd set of the rest.
        price[fractional[0]] += 1
    if len(fractional) > 2:
        odd_sets.append(fractional[1:])
    return WeightedMatching(_weight_of(mate, tail, head, weight), mate, price, odd_sets)


def _weight_of(mate: Array, tail: Array, head: Array, weight: Array) -> int:
    return int(weight[mate[tail] == head].sum())


def _primal_dual(size: int, tail: Array, head: Array, weight: Array) -> tuple[Array, Array, list[Array]]:
    # No edge is underpriced, matched edges are tight, and the unmatched share the lowest price, which ends at 0.
    # Until a blossom is opened, `mate` holds no edge inside it.
    top = int(weight.max(initial=0))
    halves, mate = np.full(size, top, np.int8), filled(size, -1)
    layers: list[_Blossoms] = []
    for _ in range(top):
        node = _outermost(layers, size)
        tight = halves[tail] + halves[head] == 2 * weight
        tight_tail, tight_head = tail[tight], head[tight]
        outer = node[tight_tail] != node[tight_head] if layers else slice(None)
        tight_tail, tight_head = tight_tail[outer], tight_head[outer]
        found = _match_nodes(node, tight_tail, tight_head, mate, keep=True)
        label = found.label[node]
        halves += (label == ODD).astype(np.int8) - (label == EVEN)
        _open_outermost(layers, label == ODD, mate, mate >= 0)
        blossom = np.where(label == EVEN, found.base[node], -1)
        blossom[np.bincount(blossom + 1)[blossom + 1] == 1] = -1
        if (blossom >= 0).any():
            inner = (blossom[tight_tail] == blossom[tight_head]) & (blossom[tight_tail] >= 0)
            layers.append(_Blossoms(blossom, node, tight_tail[inner], tight_head[inner]))
            mate[(blossom >= 0) & (blossom == blossom[mate])] = -1
    odd_sets = [members for layer in layers for members in _members(layer.blossom)]
    node = _outermost(layers, size)
    stays_single = node == np.arange(size)  # An unmatched blossom is named after its vertex of price 0.
    stays_single[node[mate >= 0]] = False
    for layer in reversed(layers):
        _open(layer, layer.blossom >= 0, mate, stays_single | (mate >= 0))
    return mate, halves.astype(np.int32), odd_sets


def _outermost(layers: list[_Blossoms], size: int) -> Array:
    node = np.arange(size, dtype=np.int32)
    for layer in layers:
        np.copyto(node, layer.blossom, where=layer.blossom >= 0)
    return node


def _match_nodes(node: Array, tail: Array, head: Array, mate: Array, keep: bool) -> Decomposition:
    """Match contracted nodes, and write one real edge for each matched pair of nodes into `mate`."""
    node_mate = filled(len(node), -1)
    if keep:
        matched = np.flatnonzero(mate >= 0)
        node_mate[node[matched]] = node[mate[matched]]
        mate[:] = -1
    node_tail, node_head = node[tail], node[head]
    found = maximum_matching(len(node), node_tail, node_head, node_mate)
    used = np.flatnonzero(found.mate[node_tail] == node_head)
    edge_of_pair = np.full(len(node), -1)
    edge_of_pair[np.minimum(node_tail[used], node_head[used])] = used
    used = edge_of_pair[edge_of_pair >= 0]
    mate[tail[used]], mate[head[used]] = head[used], tail[used]
    return found


def _open_outermost(layers: list[_Blossoms], vertices: Array, mate: Array, taken: Array) -> None:
    for layer in reversed(layers):
        inside = vertices & (layer.blossom >= 0)
        _open(layer, inside, mate, taken)
        vertices = vertices & ~inside


def _open(layer: _Blossoms, inside: Array, mate: Array, taken: Array) -> None:
    """Dissolve blossoms. Each has one child with a `taken` vertex, and its other children pair off."""
    if not inside.any():
        return
    busy = np.zeros(len(mate), np.bool_)
    busy[layer.child[taken]] = True
    usable = inside[layer.tail] & ~busy[layer.child[layer.tail]] & ~busy[layer.child[layer.head]]
    _match_nodes(layer.child, layer.tail[usable], layer.head[usable], mate, keep=False)
    layer.blossom[inside] = -1


def _members(blossom: Array) -> list[Array]:
    inside = np.flatnonzero(blossom >= 0)
    start, vertices = bucket(blossom[inside], len(blossom), inside)
    return [vertices[start[name] : start[name + 1]] for name in np.flatnonzero(np.diff(start))]
