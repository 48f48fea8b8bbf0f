"""Fill Numba's cache ahead of time, by doing each kind of job once: python -m kstable.cli.precompile

The set-up runs this on all cores. `serve` runs it with `--aside`, on one core and after all other work.
"""

import logging
import multiprocessing
import os
import signal
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path

import psutil

import kstable
from kstable.graph import jit
from kstable.graph.fingerprint import digest
from kstable.search.core.portfolio import cores

_LARGE, _MIDDLING = 110_000, 1_500  # Agents with ten choices: enough for the paths of large files, and of a search.
_EFFORT = 1.2


def _large_files() -> None:
    jit.nothing.compiled()
    with tempfile.TemporaryDirectory() as name:
        folder, market = Path(name), kstable.generate("house", _LARGE, seats=100, length=10)
        kstable.write(kstable.allocate(market, "serial-dictatorship"), folder / "matching.csv")
        kstable.write(kstable.Market.house(market.to_dict()["preferences"]), folder / "lists.csv")
        kstable.write(market, folder / "market.json")
        kstable.audit(kstable.read(folder / "lists.csv", capacities=100, matching=folder / "matching.csv"))
        kstable.allocate(kstable.read(folder / "market.json"), "maximum-size")


def _searches(model: str) -> None:
    seats = 30 if model in ("house", "admissions") else 1
    market = kstable.generate(model, _MIDDLING, length=10, culture="plackett-luce", seats=seats)
    kstable.check(market, kstable.solve(market, effort=_EFFORT).proof(), strict=True)
    kstable.compare(market, time_limit=0)


def _one_sided() -> None:
    _searches("house")
    _searches("admissions")


def _two_sided() -> None:
    _searches("marriage")
    _searches("roommates")
    triangle = {"vertices": 3, "edges": [[1, 2], [2, 3], [1, 3]], "size": 2}  # Its odd cycles call for branching.
    kstable.solve(kstable.reduce(triangle, "roommates", k="2/3").market, effort=_EFFORT)


def _several_places() -> None:
    lists = kstable.generate("house", 100, seats=10, length=6, culture="plackett-luce").to_dict()["preferences"]
    kstable.solve(kstable.Market.house(lists, capacities=20, places=2), effort=_EFFORT, certify=True)


_JOBS = {
    "Several places each": _several_places,
    "Partners and roommates": _two_sided,
    "Places with seats": _one_sided,
    "Large files": _large_files,
}


def _do(job: Callable[[], None]) -> None:
    jit.PLAIN_STEPS = 0
    logging.getLogger("kstable").setLevel(logging.ERROR)
    job()


def main(is_aside: bool) -> None:
    if is_aside:
        psutil.Process().nice(psutil.IDLE_PRIORITY_CLASS if os.name == "nt" else 19)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # So that its temporary files are removed.
    if (folder := jit.nothing.dispatcher.stats.cache_path) is None:
        return
    if (done := Path(folder, f"precompiled-{digest(kstable.__version__, version('numba'), sys.version)}")).exists():
        return
    if is_aside:
        for job in reversed(_JOBS.values()):
            _do(job)
    else:
        with ProcessPoolExecutor(min(cores(), len(_JOBS)), multiprocessing.get_context("spawn")) as pool:
            for number, (title, _) in enumerate(zip(_JOBS, pool.map(_do, _JOBS.values()), strict=True), 1):
                print(f"  {number} of {len(_JOBS)}: {title}", file=sys.stderr)
    done.touch()


if __name__ == "__main__":
    main("--aside" in sys.argv)
