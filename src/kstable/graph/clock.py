"""One clock for a whole command, and the points at which a long step looks at it."""

import itertools
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

INSISTENT_PRESSES = 4

_watch: ContextVar[Callable[[], None] | None] = ContextVar("watch", default=None)
_end = ContextVar("end", default=math.inf)
_stood_still = 0.0, math.inf  # For how many seconds in the past, and since when now. One value, for all threads.


class TooLate(Exception):
    """A step was given up, because the time ran out."""


def now() -> float:
    """In seconds. It stands still while kernels are compiled, so that a first run finds what a later one would."""
    past, since = _stood_still
    return min(time.monotonic(), since) - past


def stand_still(is_still: bool) -> None:
    global _stood_still
    real = time.monotonic()
    _stood_still = real - now(), real if is_still else math.inf


def checkpoint() -> None:
    """May raise whatever ends this thread's work."""
    if (check := _watch.get()) is not None:
        check()


@contextmanager
def watched(check: Callable[[], None]) -> Iterator[None]:
    token = _watch.set(check)
    try:
        yield
    finally:
        _watch.reset(token)


@contextmanager
def if_time_until(deadline: float) -> Iterator[None]:
    """The block is left at the first checkpoint from then on."""

    def check() -> None:
        if now() >= deadline:
            raise TooLate

    with watched(check), suppress(TooLate):
        yield


@contextmanager
def ending_by(moment: float) -> Iterator[None]:
    """No time limit that is set within this reaches beyond the moment."""
    token = _end.set(min(moment, _end.get()))
    try:
        yield
    finally:
        _end.reset(token)


def end_of(limit: float) -> float:
    return min(now() + limit, _end.get())


@contextmanager
def defer_interrupt(tell: Callable[[], None] = lambda: None) -> Iterator[None]:
    """For a short step that a result depends on. Ctrl-C only calls `tell`, unless it is pressed again and again."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    presses = itertools.count(1)

    def hear(*_: object) -> None:
        if next(presses) >= INSISTENT_PRESSES:
            raise KeyboardInterrupt
        tell()

    before = signal.signal(signal.SIGINT, hear)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
