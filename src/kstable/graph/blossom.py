"""Maximum-cardinality matching in a general graph, with its Gallai-Edmonds decomposition.

Edmonds' search runs from all unmatched vertices at once, with Gabow's labels in place of shrinking. Only trees that
took part in an augmentation are torn down, and their vertices are grafted onto the trees that remain.
"""

from typing import NamedTuple

import numpy as np

from kstable.graph.arrays import Array, bucket, filled
from kstable.graph.jit import Kernel, helper

UNREACHED, EVEN, ODD = 0, 1, 2


class Decomposition(NamedTuple):
    """A largest matching and its dual. The `EVEN` vertices that share a `base` form one odd component."""

    mate: Array
    label: Array
    base: Array


class _Forest(NamedTuple):
    start: Array
    item: Array
    mate: Array
    label: Array
    root: Array
    next_in_tree: Array
    parent: Array  # The even vertex that reached an odd one.
    base: Array  # Union-find; a blossom's leader is its base.
    bridge: Array  # The edge that turned an odd vertex even, nearer end first.
    visit: Array
    cursor: Array
    queue: Array
    stack: Array
    spent: Array  # The roots of the trees that augmented.
    counter: Array


_HEAD, _QUEUED, _SPENT, _CLOCK = range(4)


def maximum_matching(size: int, tail: Array, head: Array, mate: Array | None = None) -> Decomposition:
    """A largest matching on the given edges. Whoever is matched in `mate` stays matched."""
    start, item = bucket(np.concatenate([tail, head]), size, np.concatenate([head, tail]))
    forest = _Forest(
        start=start,
        item=item,
        mate=filled(size, -1) if mate is None else mate.astype(np.int32),
        label=np.zeros(size, np.int8),
        root=filled(size, -1),
        next_in_tree=filled(size, -1),
        parent=filled(size, -1),
        base=np.arange(size, dtype=np.int32),
        bridge=np.full((size, 2), -1, np.int32),
        visit=np.zeros(size, np.int64),
        cursor=start[:-1].copy(),
        queue=filled(size + 1, 0),
        stack=np.zeros((size + 1, 2), np.int32),
        spent=filled(size, 0),
        counter=np.zeros(4, np.int64),
    )
    _search.sized(len(item) + size)(forest)
    return Decomposition(forest.mate, forest.label, forest.base)


@Kernel
def _search(forest: _Forest) -> None:
    # Every edge at an even vertex of a living tree has been handled, or lies at or after that vertex's cursor.
    _match_greedily(forest)
    for vertex in range(len(forest.mate)):
        if forest.mate[vertex] < 0:
            forest.root[vertex] = vertex
            _make_even(forest, vertex)
    while forest.counter[_QUEUED] > 0:
        while forest.counter[_QUEUED] > 0:
            vertex = forest.queue[forest.counter[_HEAD]]
            forest.counter[_HEAD] = (forest.counter[_HEAD] + 1) % len(forest.queue)
            forest.counter[_QUEUED] -= 1
            if _is_alive(forest, vertex):
                _scan(forest, vertex)
        _regraft(forest)
    for vertex in range(len(forest.mate)):
        forest.base[vertex] = _base_of(forest, vertex)


@helper
def _match_greedily(forest: _Forest) -> None:
    for leaves_only in (True, False):
        for vertex in range(len(forest.mate)):
            if forest.mate[vertex] >= 0 or (leaves_only and forest.start[vertex + 1] - forest.start[vertex] > 1):
                continue
            best, fewest = -1, len(forest.item) + 1
            for entry in range(forest.start[vertex], forest.start[vertex + 1]):
                other = forest.item[entry]
                if forest.mate[other] < 0 and forest.start[other + 1] - forest.start[other] < fewest:
                    best, fewest = other, forest.start[other + 1] - forest.start[other]
            if best >= 0:
                forest.mate[vertex], forest.mate[best] = best, vertex


@helper
def _is_alive(forest: _Forest, vertex: int) -> bool:
    return bool(forest.mate[forest.root[vertex]] < 0)


@helper
def _make_even(forest: _Forest, vertex: int) -> None:
    forest.label[vertex], forest.cursor[vertex] = EVEN, forest.start[vertex]
    _enqueue(forest, vertex)


@helper
def _enqueue(forest: _Forest, vertex: int) -> None:
    forest.queue[(forest.counter[_HEAD] + forest.counter[_QUEUED]) % len(forest.queue)] = vertex
    forest.counter[_QUEUED] += 1


@helper
def _scan(forest: _Forest, vertex: int) -> None:
    grown = 0
    for entry in range(forest.cursor[vertex], forest.start[vertex + 1]):
        other = forest.item[entry]
        if forest.label[other] == UNREACHED:
            if grown == 2:  # Trees take turns, or on a dense graph the first would swallow all and augment once.
                forest.cursor[vertex] = entry
                _enqueue(forest, vertex)
                return
            _grow(forest, vertex, other)
            grown += 1
        elif forest.label[other] == EVEN:
            if forest.root[other] == forest.root[vertex]:
                _shrink(forest, vertex, other)
            elif _is_alive(forest, other):
                for end, across in ((vertex, other), (other, vertex)):
                    forest.spent[forest.counter[_SPENT]] = forest.root[end]
                    forest.counter[_SPENT] += 1
                    _rematch(forest, end, across)
                return


@helper
def _grow(forest: _Forest, vertex: int, odd: int) -> None:
    root, even = forest.root[vertex], forest.mate[odd]
    forest.label[odd], forest.parent[odd] = ODD, vertex
    forest.root[odd] = forest.root[even] = root
    forest.next_in_tree[even], forest.next_in_tree[odd] = forest.next_in_tree[root], even
    forest.next_in_tree[root] = odd
    _make_even(forest, even)


@helper
def _base_of(forest: _Forest, vertex: int) -> int:
    while forest.base[vertex] != vertex:
        forest.base[vertex] = forest.base[forest.base[vertex]]
        vertex = forest.base[vertex]
    return vertex


@helper
def _shrink(forest: _Forest, first: int, second: int) -> None:
    if _base_of(forest, first) == _base_of(forest, second):
        return
    top = _common_base(forest, first, second)
    for near, far in ((first, second), (second, first)):
        below = _base_of(forest, near)
        while below != top:
            odd = forest.mate[below]
            forest.bridge[odd, 0], forest.bridge[odd, 1] = near, far
            forest.base[below] = forest.base[odd] = top
            _make_even(forest, odd)
            below = _base_of(forest, forest.parent[odd])


@helper
def _common_base(forest: _Forest, first: int, second: int) -> int:
    forest.counter[_CLOCK] += 1
    here, there = _base_of(forest, first), _base_of(forest, second)
    while True:
        if here >= 0:
            if forest.visit[here] == forest.counter[_CLOCK]:
                return here
            forest.visit[here] = forest.counter[_CLOCK]
            here = -1 if forest.mate[here] < 0 else _base_of(forest, forest.parent[forest.mate[here]])
        here, there = there, here


@helper
def _rematch(forest: _Forest, vertex: int, partner: int) -> None:
    """Match even `vertex` to `partner`, and flip the alternating path from it to its root."""
    forest.stack[0, 0], forest.stack[0, 1] = vertex, partner
    depth = 1
    while depth > 0:
        depth -= 1
        vertex, partner = forest.stack[depth, 0], forest.stack[depth, 1]
        former = forest.mate[vertex]
        forest.mate[vertex] = partner
        if former < 0 or forest.mate[former] != vertex:
            continue
        near, far = forest.bridge[vertex, 0], forest.bridge[vertex, 1]
        if near < 0:
            forest.mate[former] = forest.parent[former]
            forest.stack[depth, 0], forest.stack[depth, 1] = forest.parent[former], former
            depth += 1
        else:
            forest.stack[depth, 0], forest.stack[depth, 1] = far, near
            forest.stack[depth + 1, 0], forest.stack[depth + 1, 1] = near, far
            depth += 2


@helper
def _regraft(forest: _Forest) -> None:
    freed = 0
    for position in range(forest.counter[_SPENT]):
        vertex = forest.spent[position]
        while vertex >= 0:
            forest.label[vertex], forest.base[vertex], forest.bridge[vertex, 0] = UNREACHED, vertex, -1
            forest.stack[freed, 0] = vertex
            freed += 1
            vertex = forest.next_in_tree[vertex]
    forest.counter[_SPENT] = 0
    for position in range(freed):
        vertex = forest.stack[position, 0]
        degree = forest.start[vertex + 1] - forest.start[vertex]
        for step in range(degree if forest.label[vertex] == UNREACHED else 0):
            # Each vertex starts at another neighbour, so that the grafts spread over the trees.
            other = forest.item[forest.start[vertex] + (position + step) % degree]
            if forest.label[other] == EVEN:
                _grow(forest, other, vertex)
                break
