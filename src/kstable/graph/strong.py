"""Strongly connected components, by Tarjan's method without recursion."""

from kstable.graph.arrays import Array, bucket, filled
from kstable.graph.jit import Kernel


def strong_components(size: int, tail: Array, head: Array) -> Array:
    """A label for each vertex; two labels are equal when each vertex reaches the other."""
    start, item = bucket(tail, size, head)
    component, number, low, path, pending = (filled(size, -1) for _ in range(5))
    _tarjan.sized(len(tail) + size)(start, item, start[:-1].copy(), number, low, path, pending, component)
    return component


@Kernel
def _tarjan(
    start: Array, item: Array, cursor: Array, number: Array, low: Array, path: Array, pending: Array, component: Array
) -> None:
    # `pending` holds the numbered vertices that have no component yet, in the order of their numbers.
    numbered = waiting = 0
    for root in range(len(component)):
        path[0], depth = root, int(number[root] < 0)
        while depth > 0:
            vertex = path[depth - 1]
            if number[vertex] < 0:
                number[vertex] = low[vertex] = numbered
                pending[waiting] = vertex
                numbered, waiting = numbered + 1, waiting + 1
            if cursor[vertex] < start[vertex + 1]:
                other = item[cursor[vertex]]
                if number[other] < 0:
                    path[depth] = other
                    depth += 1
                    continue
                if component[other] < 0:
                    low[vertex] = min(low[vertex], low[other])
                cursor[vertex] += 1
                continue
            depth -= 1
            while low[vertex] == number[vertex] and component[vertex] < 0:
                waiting -= 1
                component[pending[waiting]] = vertex
