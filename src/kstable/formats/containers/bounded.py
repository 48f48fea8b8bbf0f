"""Run a program within a time and a memory limit, on any system.

Only Linux enforces the cap that a process sets on itself. So its memory is also watched from outside.
"""

import os
import subprocess
import threading
from contextlib import suppress

_WATCH_SECONDS = 0.02  # A program fills about 100 MB in that time at most.


def run_bounded(
    command: list[str], content: bytes, variables: dict[str, str], seconds: float, memory: int
) -> subprocess.CompletedProcess[bytes]:
    """Past `memory` it is killed, and its errors say MemoryError. Past `seconds`, `TimeoutExpired` is raised."""
    import psutil

    pipe, is_over, is_too_large = subprocess.PIPE, threading.Event(), threading.Event()

    def family() -> list[psutil.Process]:
        """On Windows, a virtual environment's Python is a launcher with the real one below it."""
        process = psutil.Process(child.pid)
        return [*(process.children(recursive=True) if os.name == "nt" else ()), process]

    def kill() -> None:
        with suppress(psutil.Error):
            for process in family():
                process.kill()

    def watch() -> None:
        with suppress(psutil.Error):  # It has ended.
            while not is_over.wait(_WATCH_SECONDS):
                if sum(process.memory_info().rss for process in family()) > memory:
                    is_too_large.set()
                    kill()

    # In a session of its own, so that it is the caller who decides what Ctrl-C ends.
    environment = os.environ | variables
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment, start_new_session=True
    ) as child:
        threading.Thread(target=watch, daemon=True).start()
        try:
            output, errors = child.communicate(content, seconds)
        except BaseException:
            kill()
            raise
        finally:
            is_over.set()
    return subprocess.CompletedProcess(
        command, child.returncode, output, b"MemoryError" if is_too_large.is_set() else errors
    )
