"""Run a kernel as plain Python on small input, and compiled by Numba on large input.

A kernel allocates nothing: its caller passes every array. That lets Numba drop reference counting, which
otherwise dominates loops that call helpers.
"""

import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, Generic, ParamSpec, TypeVar, cast

from kstable.graph import clock
from kstable.graph.fingerprint import HELPERS, fingerprint

P = ParamSpec("P")
R = TypeVar("R")

PLAIN_STEPS = 100_000
"""How much a kernel may do in plain Python, over all its calls, before loading Numba is the quicker way."""

_OPTIONS = {"_nrt": False, "error_model": "numpy"}

_lock = threading.RLock()
_waiting_helpers: list[Callable[..., Any]] = []
_inlined_helpers: set[Callable[..., Any]] = set()
_kernels: set[Callable[..., Any]] = set()


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call."""
    HELPERS.add(function)
    _waiting_helpers.append(function)
    return function


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a helper whose tuples hold so many arrays that passing them would take longer than its work."""
    _inlined_helpers.add(function)
    return helper(function)


class Kernel(Generic[P, R]):
    """A decorator. `kernel.sized(steps)(*arguments)` picks the plain or the compiled form of the function."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.plain = function
        self._dispatcher: Any = None
        self._steps = 0

    def sized(self, steps: int) -> Callable[P, R]:
        self._steps += steps
        allowed = PLAIN_STEPS / 10 if _numba.cache_info().currsize else PLAIN_STEPS
        return self.plain if self._steps <= allowed else self.compiled

    def compiled(self, *arguments: P.args, **keywords: P.kwargs) -> R:
        """A kernel raises none of these errors itself. They come from Numba's cache, before the kernel has run."""
        try:
            return cast("R", self.dispatcher(*arguments, **keywords))
        except (EOFError, pickle.UnpicklingError, OSError):
            try:
                self.dispatcher.recompile()  # It empties a damaged cache.
                return cast("R", self.dispatcher(*arguments, **keywords))
            except OSError:  # The disk may be full.
                self._dispatcher = _dispatcher_of(self.plain, is_cached=False)
        return cast("R", self.dispatcher(*arguments, **keywords))

    @property
    def dispatcher(self) -> Any:
        with _lock:
            if self._dispatcher is None:
                try:
                    self._dispatcher = _dispatcher_of(self.plain, is_cached=True)
                except RuntimeError:  # Neither the package's folder nor the user's cache folder can be written.
                    self._dispatcher = _dispatcher_of(self.plain, is_cached=False)
            return self._dispatcher


def _dispatcher_of(function: Callable[..., Any], is_cached: bool) -> Any:
    numba = _numba()
    while _waiting_helpers:
        waiting = _waiting_helpers.pop()
        numba.extending.register_jitable(forceinline=waiting in _inlined_helpers, **_OPTIONS)(waiting)
    if not is_cached:
        _say_once("No folder for compiled code can be written. Set NUMBA_CACHE_DIR to one, to compile only once.")
    _kernels.add(function)
    # Numba names a function's cache by this, so a change in any of its sources starts a new one. Its own hook for
    # that, NUMBA_CACHE_LOCATOR_CLASSES, would also apply to the functions of a program that imports kstable.
    function.__qualname__ = f"{function.__name__}_{fingerprint(function.__module__)}"
    return numba.njit(cache=is_cached, nogil=True, **_OPTIONS)(function)


@Kernel
def nothing() -> None:
    """Its first call loads all that Numba needs for any kernel."""


def load_compiler_aside() -> None:
    """For a caller that is about to wait for a file, and will then need kernels."""

    def load() -> None:
        with suppress(Exception):  # The first kernel meets the same failure, and reports it.
            nothing.compiled()

    threading.Thread(target=load).start()


@cache
def _numba() -> Any:
    import numba
    import numba.extending
    from numba.core import event

    class Compiling(event.Listener):  # type: ignore[misc]
        """Numba compiles one function at a time, and what that calls within it."""

        def on_start(self, started: Any) -> None:
            if _is_kernel(started):
                _say_once("Compiling the fast routines for this task. This happens once, outside any time limit.")
                clock.stand_still(True)

        def on_end(self, ended: Any) -> None:
            if _is_kernel(ended):
                clock.stand_still(False)

    event.register("numba:compile", Compiling())
    return numba


def _is_kernel(event: Any) -> bool:
    return event.data["dispatcher"].py_func in _kernels


@cache
def _say_once(message: str) -> None:
    import logging

    logging.getLogger("kstable").warning(message)
