"""What a `progress` function is told."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from kstable.graph import clock


@dataclass(frozen=True)
class Progress:
    """How far a task has come. Every `progress` function is called with one of these.

    Attributes:
        done: The seconds of a search, the voters that `manipulate` has tried, or the instances of a sweep.
        total: How many there are at most, or None if there is no limit.
        best: The fewest improvers so far, or the gainers found. None in a sweep.
        bound: A search's proven lower bound.
    """

    done: float
    total: float | None
    best: int | None = None
    bound: int | None = None


Listener: TypeAlias = Callable[[Progress], object] | None
Figures: TypeAlias = Callable[[int, int], object]
"""What a search reports as it goes: its best figure, and its bound."""


def telling_of_search(listener: Listener, limit: float) -> Figures | None:
    if listener is None:
        return None
    began, total = clock.now(), None if limit == math.inf else limit
    return lambda best, bound: listener(Progress(clock.now() - began, total, best, bound))
