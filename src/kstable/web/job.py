"""The child process of a run: it solves, compares, and writes what the page offers."""

import _thread
import json
import os
import pickle
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

from kstable.api.assign import assign
from kstable.api.solve import solve
from kstable.api.tradeoff import tradeoff
from kstable.formats.documents.json_files import json_bytes
from kstable.formats.write import comparison_bytes, csv_bytes
from kstable.market.errors import Infeasible, InputError, Undecided
from kstable.market.market import Market
from kstable.market.progress import Progress
from kstable.market.rules.changes import Changes
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import MeanRank
from kstable.market.rules.stable import Stable
from kstable.market.rules.total_score import TotalScore
from kstable.report.page import page_bytes
from kstable.report.words import changed, nouns_of
from kstable.search.compare import compare_with
from kstable.web import options
from kstable.web.allocation import in_order, matching_in
from kstable.web.basis import Basis
from kstable.web.runs import SOLVE, Errand

_MOST_MOVES = 200
_PATIENCE_SECONDS = 0.5  # After Stop, for a search to hear it by itself.
_COMPARING_SECONDS = 10
_LOOK_SECONDS = 0.1


class _Server:
    """The other end of the pipes."""

    def __init__(self) -> None:
        self._asks_to_stop, self.has_stopped = threading.Event(), threading.Event()
        signal.signal(signal.SIGINT, signal.default_int_handler)  # It may have been inherited as ignored.
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        while _read_without_blocking_others():
            if not self._asks_to_stop.is_set():
                self._asks_to_stop.set()
                threading.Thread(target=self._insist, daemon=True).start()
        os._exit(1)  # The server is gone.

    def _insist(self) -> None:
        self.tell(phase="Stopping")
        if not self.has_stopped.wait(_PATIENCE_SECONDS):
            _thread.interrupt_main()

    def tell(self, **news: Any) -> None:
        os.write(sys.stdout.fileno(), json.dumps(news).encode() + b"\n")

    def progress(self, progress: Progress) -> None:
        if self._asks_to_stop.is_set():
            self.has_stopped.set()
            raise KeyboardInterrupt
        self.tell(phase="Searching", best=progress.best, bound=progress.bound)


def _read_without_blocking_others() -> bytes:
    """On Windows a pending read holds a lock that native libraries need as they load. So there it looks first."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        try:
            while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(sys.stdin.fileno()))[0]:
                time.sleep(_LOOK_SECONDS)
        except BrokenPipeError:
            return b""
    return os.read(sys.stdin.fileno(), 100)


def _solve(task: Errand, market: Market, server: _Server) -> tuple[dict[str, Any], dict[str, bytes]]:
    inputs, data, files = task.inputs, market.data, {}
    keywords = inputs.keywords()
    if not data.both_ends_vote:  # Under a limit on changes, it would move people to make room.
        keywords.pop(MaxSize.name, None)
    if task.known is not None:
        width = 2 + (data.times is not None and all(pair[2] is not None for pair in task.known))
        published = [pair[:width] for pair in in_order(task.known)]
        files["published.csv"] = csv_bytes([("agent", "partner", "times")[:width], *published])
        keywords |= {"start": published, Changes.name: "best"}
    server.tell(phase="Finding a first allocation")
    best = (solve if data.both_ends_vote else assign)(market, progress=server.progress, certify=True, **keywords)
    server.has_stopped.set()
    server.tell(phase="Comparing, and writing the report", best=best.improvers, bound=best.lower_bound)
    name = inputs.uploads["matching"].name if "matching" in inputs.uploads else "yours"
    table = compare_with(
        best, {} if market.assigned is None else {name: market.assigned}, 0 if best.interrupted else _COMPARING_SECONDS
    )
    nouns = nouns_of(data, (inputs.choices.get("agents"), inputs.choices.get("objects")))
    found = {
        "moves": changed(best, most=_MOST_MOVES),
        "options": options.of_comparison(table),
        "basis": Basis.of(data),
        "has_seats": not data.both_ends_vote,
        "suits_curve": not (data.both_ends_vote or best.interrupted or best.moves is not None),
    }
    return found, files | {
        "proof.json": json_bytes(best.proof()),
        "report.html": page_bytes(table, False, nouns, is_about_best=True),
        "comparison.xlsx": comparison_bytes([(row.name, row.matching) for row in table], "comparison.xlsx"),
    }


def _trace(task: Errand, market: Market, server: _Server) -> tuple[dict[str, Any], dict[str, bytes]]:
    keywords = {
        name: value for name, value in task.inputs.keywords().items() if name not in (MeanRank.name, TotalScore.name)
    }
    keywords = {Stable.name: market.model == "admissions"} | keywords  # As in the run.
    known = {} if task.known is None else {"known": matching_in(market.data, task.known)}
    return options.of_curve(tradeoff(market, known, progress=server.progress, **keywords)), {}


def _work(task: Errand, folder: Path, server: _Server) -> None:
    read = task.inputs.inspected().market
    assert read is not None
    found, files = (_solve if task.kind == SOLVE else _trace)(task, task.inputs.amended(read)[0], server)
    for file, content in (files | {"found": pickle.dumps(found)}).items():
        (folder / file).write_bytes(content)


def main(folder: Path) -> None:
    server = _Server()
    try:
        _work(pickle.loads((folder / "inputs").read_bytes()), folder, server)
    except (InputError, Infeasible, Undecided) as error:
        server.tell(state="failed", message=str(error))
    except KeyboardInterrupt:
        server.tell(state="failed", message="You stopped it before any allocation was found.")
    else:
        server.tell(state="done")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
