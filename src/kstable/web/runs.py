"""A search in a child process, so that the page stays responsive and a crash there loses nothing."""

import multiprocessing
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from kstable.web.project import Findings
from kstable.web.searches import DONE, FAILED, RUNNING, JobRequest

_CRASHED = (
    "The search ended without a result; perhaps memory ran out. Your files and settings are kept, so you can try again."
)


class Run:
    """The child sends its progress, and last its findings. Any message to it asks it to stop."""

    def __init__(self, request: JobRequest, ended: Callable[["Run", Findings], None]) -> None:
        self.request, self._ended, self._began = request, ended, time.monotonic()
        self._progress: dict[str, Any] = {"state": RUNNING, "phase": "Starting"}
        self.was_stopped = False
        self._pipe, theirs = multiprocessing.Pipe()
        self._sending = threading.Lock()
        self._child = multiprocessing.get_context("spawn").Process(target=_work, args=(theirs,), daemon=True)
        self._child.start()
        theirs.close()
        self._sending.acquire()  # The request must be the first message.
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            try:
                self._pipe.send(self.request)
            finally:
                self._sending.release()
            while self._progress["state"] == RUNNING:
                if isinstance(news := self._pipe.recv(), Findings):
                    self._ended(self, news)
                    news = {"state": DONE}
                self._progress = self._progress | news
        if self._progress["state"] == RUNNING:
            self._progress = {"state": FAILED, "message": _CRASHED}
        self.close()

    @property
    def is_running(self) -> bool:
        return bool(self._progress["state"] == RUNNING)

    @property
    def progress(self) -> dict[str, Any]:
        return self._progress | {"seconds": round(time.monotonic() - self._began)}

    def stop(self) -> None:
        def ask() -> None:
            with self._sending, suppress(OSError):  # It has ended already.
                self._pipe.send("stop")

        self.was_stopped = True
        threading.Thread(target=ask, daemon=True).start()

    def close(self) -> None:
        self._child.kill()
        self._child.join()


def _work(pipe: "Connection[Any, Any]") -> None:
    from kstable.web.job import work  # The page starts sooner without the search.

    work(pipe)
