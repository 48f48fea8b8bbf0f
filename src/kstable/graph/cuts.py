"""A heavy cut of a weighted graph. The heaviest is NP-hard to find."""

import numpy as np

from kstable.graph.arrays import Array, row_of_entry, two_colour
from kstable.graph.jit import Kernel


def heavy_cut(start: Array, item: Array, weight: Array, sweeps: int) -> Array:
    """Each vertex's side. Every edge stands in both its rows, with one weight.

    A heaviest spanning forest is cut whole. Then vertices cross over, one at a time, while that gains.
    """
    tail = row_of_entry(start)
    once = np.flatnonzero(tail < item)
    order = once[np.argsort(-weight[once], kind="stable")]
    side = two_colour(len(start) - 1, tail[order], item[order])[1]
    _cross_over.sized(len(item))(start, item, weight.astype(np.float64), side, sweeps)
    return side


@Kernel
def _cross_over(start: Array, item: Array, weight: Array, side: Array, sweeps: int) -> None:
    for _ in range(sweeps):
        has_moved = False
        for vertex in range(len(side)):
            gain = 0.0
            for entry in range(start[vertex], start[vertex + 1]):
                gain += weight[entry] if side[item[entry]] == side[vertex] else -weight[entry]
            if gain > 0:
                side[vertex], has_moved = not side[vertex], True
        if not has_moved:
            return
