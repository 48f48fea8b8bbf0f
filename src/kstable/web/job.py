"""The child process of a run: it solves, compares, and writes what the page offers."""

import _thread
import json
import os
import pickle
import signal
import sys
import threading
from pathlib import Path
from typing import Any

from kstable.formats.documents.json_files import json_bytes
from kstable.formats.write import comparison_bytes, matching_bytes
from kstable.market.errors import Infeasible, InputError, Undecided
from kstable.report.page import page_bytes
from kstable.report.summary import summary
from kstable.report.words import nouns_of
from kstable.search.compare import compare_with
from kstable.search.solve import solve
from kstable.web.inputs import Inputs

_PATIENCE_SECONDS = 10  # After Stop, for a first matching to turn up.


class _Server:
    """The other end of the pipes."""

    def __init__(self) -> None:
        self._asks_to_stop, self.has_matching = threading.Event(), threading.Event()
        signal.signal(signal.SIGINT, signal.default_int_handler)  # It may have been inherited as ignored.
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        while os.read(sys.stdin.fileno(), 100):
            if not self._asks_to_stop.is_set():
                self._asks_to_stop.set()
                threading.Thread(target=self._insist, daemon=True).start()
        os._exit(1)  # The server is gone.

    def _insist(self) -> None:
        self.tell(phase="Stopping")
        if not self.has_matching.wait(_PATIENCE_SECONDS):
            _thread.interrupt_main()

    def tell(self, **news: Any) -> None:
        os.write(sys.stdout.fileno(), json.dumps(news).encode() + b"\n")

    def progress(self, best: int, bound: int) -> None:
        self.has_matching.set()
        if self._asks_to_stop.is_set():
            raise KeyboardInterrupt
        self.tell(phase="Searching", best=best, bound=bound)


def _work(inputs: Inputs, folder: Path, server: _Server) -> None:
    read = inputs.inspected().market
    assert read is not None
    market = inputs.ruled(read)
    server.tell(phase="Finding a first allocation")
    best = solve(market, progress=server.progress, certify=True, **inputs.keywords())
    server.has_matching.set()
    server.tell(phase="Comparing, and writing the report", best=best.improvers, bound=best.lower_bound)
    name = inputs.uploads["matching"].name if "matching" in inputs.uploads else "yours"
    table = compare_with(best, {} if market.assigned is None else {name: market.assigned})
    nouns = nouns_of(market.data, (inputs.choices.get("agents"), inputs.choices.get("objects")))
    written = {
        "allocation.xlsx": matching_bytes(best.matching, "allocation.xlsx"),
        "proof.json": json_bytes(best.proof()),
        "report.html": page_bytes(table, False, nouns),
        "comparison.xlsx": comparison_bytes([(row.name, row.matching) for row in table], "comparison.xlsx"),
        "summary": json.dumps(summary(table, nouns)).encode(),
    }
    for file, content in written.items():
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
