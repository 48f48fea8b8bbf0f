"""Run a kernel as plain Python on small input, and compiled by Numba on large input.

A kernel allocates nothing: its caller passes every array. That lets Numba drop reference counting, which
otherwise dominates loops that call helpers. Numba's cache misses changes in other files, so a kernel and its
helpers share a file.
"""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, Generic, ParamSpec, TypeVar, cast

P = ParamSpec("P")
R = TypeVar("R")

PLAIN_STEPS = 60_000
"""How much a kernel may do in plain Python, over all its calls, before loading Numba is the quicker way."""

_lock = threading.RLock()
_waiting_helpers: list[Callable[..., Any]] = []


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels in the same file call."""
    _waiting_helpers.append(function)
    return function


class Kernel(Generic[P, R]):
    """A decorator. `kernel.sized(steps)(*arguments)` picks the plain or the compiled form of the function."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.plain = function
        self._compiled: Callable[P, R] | None = None
        self._steps = 0

    def sized(self, steps: int) -> Callable[P, R]:
        self._steps += steps
        allowed = PLAIN_STEPS / 10 if _numba.cache_info().currsize else PLAIN_STEPS
        return self.plain if self._steps <= allowed else self.compiled

    @property
    def compiled(self) -> Callable[P, R]:
        with _lock:
            if self._compiled is None:
                self._compiled = _compile(self.plain)
            return self._compiled


def _compile(function: Callable[P, R]) -> Callable[P, R]:
    numba = _numba()
    while _waiting_helpers:
        numba.extending.register_jitable(_nrt=False, error_model="numpy")(_waiting_helpers.pop())
    options = {"nogil": True, "_nrt": False, "error_model": "numpy"}
    try:
        compiled = numba.njit(cache=True, **options)(function)
        _rebuild_when_damaged(getattr(compiled, "_cache", None))
    except RuntimeError:  # Neither the package's folder nor the user's cache folder can be written.
        _say_once("No folder for compiled code can be written. Set NUMBA_CACHE_DIR to one, to compile only once.")
        compiled = numba.njit(**options)(function)
    return cast("Callable[P, R]", compiled)


def _rebuild_when_damaged(cache: Any) -> None:
    """Numba unpickles its cache with no guard, so a file that was cut short would crash every later run."""
    if cache is None:  # Compiling is switched off.
        return
    load, save = cache.load_overload, cache.save_overload

    def load_or_forget(signature: Any, context: Any) -> Any:
        try:
            return load(signature, context)
        except Exception:  # Unpickling can raise anything.
            with suppress(OSError):
                cache.flush()
            return None

    def save_if_possible(signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # The disk may be full, or the index damaged and read-only.
            save(signature, compiled)

    cache.load_overload, cache.save_overload = load_or_forget, save_if_possible


@cache
def _numba() -> Any:
    import numba
    import numba.extending
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func.__module__.startswith("kstable."):
                _say_once("Compiling the fast routines for this task. This happens once for each installation.")

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Announcer())
    return numba


@cache
def _say_once(message: str) -> None:
    logging.getLogger("kstable").warning(message)
