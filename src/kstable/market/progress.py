"""What a `progress` function is told."""

import inspect
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Progress:
    """How far a task has come. Every `progress` function is called with one of these.

    A function that takes two arguments gets two numbers instead: `best` and `bound` from a search, `done` and `best`
    from `manipulate`, and `done` and `total` from `simulate`.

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


Figures: TypeAlias = Callable[[int, int], object]
Listener: TypeAlias = Callable[[Progress], object] | Figures | None


def telling(listener: Listener, progress: Callable[[int, int], Progress]) -> Figures | None:
    """The listener as a function of a task's two figures."""
    if listener is None or accepts(listener, 2):
        return listener  # type: ignore[return-value]
    return lambda first, second: listener(progress(first, second))  # type: ignore[call-arg, arg-type]


def telling_of_search(listener: Listener, limit: float) -> Figures | None:
    began, total = time.monotonic(), None if limit == math.inf else limit
    return telling(listener, lambda best, bound: Progress(time.monotonic() - began, total, best, bound))


def accepts(function: Callable[..., object], arguments: int) -> bool:
    try:
        inspect.signature(function).bind(*range(arguments))
    except TypeError:
        return False
    except ValueError:  # A built-in may have no signature.
        pass
    return True
