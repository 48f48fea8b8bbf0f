"""The child process of a run."""

import _thread
import os
import signal
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from kstable.api.assign import assign
from kstable.api.solve import solve
from kstable.api.tradeoff import tradeoff
from kstable.formats.documents.json_files import json_bytes
from kstable.formats.join.rules import with_more_rules
from kstable.market.errors import Infeasible, InputError, Undecided
from kstable.market.market import Market
from kstable.market.progress import Progress
from kstable.search.compare import compare_with
from kstable.web import options
from kstable.web.pairs import as_rows, matching_in
from kstable.web.project import Findings
from kstable.web.searches import FAILED, TRACE, JobRequest

_PATIENCE_SECONDS = 0.5  # After Stop, for a search to hear it by itself.
_COMPARING_SECONDS = 10


class _Server:
    """The other end of the pipe."""

    def __init__(self, pipe: "Connection[Any, Any]") -> None:
        self._pipe, self._sending = pipe, threading.Lock()
        self._asks_to_stop, self.has_stopped = threading.Event(), threading.Event()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            self._pipe.recv()
            self._asks_to_stop.set()
            self.tell({"phase": "Stopping"})
            if not self.has_stopped.wait(_PATIENCE_SECONDS):
                _thread.interrupt_main()
            while True:
                self._pipe.recv()
        os._exit(1)  # The server is gone.

    def tell(self, news: dict[str, Any] | Findings) -> None:
        with self._sending, suppress(OSError):
            self._pipe.send(news)

    def progress(self, progress: Progress) -> None:
        if self._asks_to_stop.is_set():
            self.has_stopped.set()
            raise KeyboardInterrupt
        self.tell({"phase": "Searching", "best": progress.best, "bound": progress.bound})


def _search(request: JobRequest, market: Market, server: _Server, **keywords: Any) -> Findings:
    server.tell({"phase": "Finding a first allocation"})
    best = (solve if market.data.both_ends_vote else assign)(market, certify=True, **keywords)
    server.has_stopped.set()
    server.tell({"phase": "Comparing with the usual methods", "best": best.improvers, "bound": best.lower_bound})
    own = request.market.assigned
    seconds = 0 if best.interrupted or request.pins else _COMPARING_SECONDS
    table = compare_with(best, {} if own is None or request.pins else {"yours": own}, seconds)
    offered = (
        options.of_repair(best, request.market.data) if request.pins else options.of_comparison(table, request.keywords)
    )
    # The pins of a repair are no part of the user's market, so its proof would not hold there.
    proof = b"" if request.pins else json_bytes(best.proof())
    repeating = None if best.interrupted else request.keywords
    return Findings(request.digest, offered, repeating, request.start, request.pins, proof)


def _trace(request: JobRequest, market: Market, server: _Server, **keywords: Any) -> Findings:
    known = {} if request.known is None else {"known": matching_in(market.data, request.known)}
    return options.of_curve(tradeoff(market, known, **keywords), request.digest)


def work(pipe: "Connection[Any, Any]") -> None:
    try:
        request: JobRequest = pipe.recv()
    except (EOFError, KeyboardInterrupt):
        return
    signal.signal(signal.SIGINT, signal.default_int_handler)  # It may have been inherited as ignored.
    server = _Server(pipe)
    try:
        market = Market(request.market.data)  # Without the user's own allocation, as for the command that is shown.
        market = with_more_rules(market, request.pins) if request.pins else market
        start = None if request.start is None else as_rows(request.start)
        search = _trace if request.kind == TRACE else _search
        server.tell(search(request, market, server, start=start, progress=server.progress, **request.keywords))
    except (InputError, Infeasible, Undecided) as error:
        server.tell({"state": FAILED, "message": str(error)})
    except KeyboardInterrupt:
        server.tell({"state": FAILED, "message": "You stopped it before any allocation was found."})
