"""Time whole commands and single calls."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parent.parent
WORK = ROOT / "build" / "benchmarks"
REAL_DATA = Path(os.environ.get("KSTABLE_DATA", ROOT.parent / "shared" / "data"))
Table = Iterator[tuple[Any, ...]]

# A child reports its own peak, because on Linux the figure from wait4 includes its parent's.
_REPORTING = (
    "import atexit, runpy, sys;"
    "atexit.register(lambda: print(open('/proc/self/status').read(), file=sys.stderr));"
    "runpy.run_module(sys.argv.pop(1), run_name='__main__', alter_sys=True)"
)


class Run(NamedTuple):
    seconds: float
    megabytes: int
    output: str

    @property
    def time(self) -> str:
        return f"{self.seconds:.2f} s"

    def __getattr__(self, key: str) -> Any:
        return json.loads(self.output)[key]


def run(module: str, *arguments: object, repeats: int = 1, **variables: str) -> Run:
    """The median run of `python -m module`."""
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"} | variables
    launch = ["-c", _REPORTING] if sys.platform == "linux" else ["-m"]
    runs = []
    for _ in range(repeats):
        began = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *launch, module, *map(str, arguments)],
            capture_output=True,
            text=True,
            cwd=ROOT,
            env=environment,
        )
        seconds = time.perf_counter() - began
        if done.returncode not in (0, 1, 3) or "Traceback" in done.stderr:
            raise RuntimeError(done.stderr)
        peak = next((int(line.split()[1]) for line in done.stderr.splitlines() if line.startswith("VmHWM")), 0)
        runs.append(Run(seconds, peak * 1024 // 10**6, done.stdout))
    return sorted(runs)[len(runs) // 2]


def warm(*arguments: object, repeats: int = 3) -> Run:
    """A kstable command, after one run that fills the caches."""
    run("kstable", *arguments)
    return run("kstable", *arguments, repeats=repeats)


def in_turn(*commands: Sequence[object], rounds: int = 3) -> list[Run]:
    """The median run of each command. They take turns, so that a slow spell of the machine falls on all of them."""
    for module, *arguments in commands:
        if module == "kstable":
            run(module, *arguments)
    runs = [[run(str(module), *arguments) for module, *arguments in commands] for _ in range(rounds)]
    return [sorted(of_one)[rounds // 2] for of_one in zip(*runs, strict=True)]


def timed(call: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The median seconds, and the result."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = call()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), result
