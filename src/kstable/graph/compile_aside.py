"""A process that compiles kernels into Numba's cache, while a search with little time goes on in plain Python.

A thread could not be abandoned at the time limit, and would hold the interpreter's lock meanwhile.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any


class Compiler:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,
        )
        self._ordered: list[threading.Event] = []
        self._has_ended = False
        atexit.register(self._process.kill)
        threading.Thread(target=self._listen, daemon=True).start()

    def order(self, function: Any, signature: tuple[Any, ...]) -> threading.Event:
        """The event is set when the kernel is cached, or when that has failed."""
        assert self._process.stdin is not None
        self._ordered.append(done := threading.Event())
        with suppress(OSError):
            pickle.dump((function.__module__, function.__name__, signature), self._process.stdin)
            self._process.stdin.flush()
        if self._has_ended:
            done.set()
        return done

    def _listen(self) -> None:
        assert self._process.stdout is not None
        for number, _ in enumerate(self._process.stdout):
            self._ordered[number].set()
        self._has_ended = True
        for done in self._ordered:
            done.set()


def _serve() -> None:
    with suppress(EOFError):
        while True:
            module, name, signature = pickle.load(sys.stdin.buffer)
            getattr(import_module(module), name).dispatcher.compile(signature)
            print(flush=True)


if __name__ == "__main__":
    _serve()
