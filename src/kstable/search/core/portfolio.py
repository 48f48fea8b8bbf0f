"""Run searches side by side, with an outcome that does not depend on how the threads happen to be scheduled.

Each worker keeps a clock of the work that it has done, in rough seconds, and stamps its findings with it. A worker sees
only findings stamped before its own clock, and waits for the others to get there. The portfolio ends at the first stamp
at which the question is settled. Only the time limit and Ctrl-C look at the real clock.
"""

import math
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import NamedTuple

from kstable.graph import clock
from kstable.graph.arrays import Array
from kstable.graph.clock import TooLate, watched
from kstable.market.progress import Figures
from kstable.search import parameters


class Incumbent(NamedTuple):
    """The best matching and the best lower bound. `cost` is what the stage minimises, such as improvers."""

    partner: Array
    cost: int
    bound: int = 0

    def settles(self, k: int | None) -> bool:
        return self.bound >= self.cost or (k is not None and not self.bound < k <= self.cost)

    def joined(self, other: "Incumbent") -> "Incumbent":
        return (other if other.cost < self.cost else self)._replace(bound=max(self.bound, other.bound))


class TimeBudget(NamedTuple):
    """`deadline` limits the real clock, and `effort` each worker's."""

    deadline: float
    effort: float = math.inf

    @property
    def seconds(self) -> float:
        return max(self.deadline - clock.now(), 0)

    def share(self, share: float) -> "TimeBudget":
        """Of what is left."""
        return TimeBudget(clock.now() + self.seconds * share, self.effort * share)


class Stopped(Exception):
    """The portfolio is over."""


def _nothing() -> None:
    pass


class Portfolio:
    def __init__(
        self, start: Incumbent, k: int | None, time_budget: TimeBudget, progress: Figures | None = None
    ) -> None:
        self.start, self.k, self.progress = start, k, progress
        self.deadline, self.effort = time_budget
        self.changed = threading.Condition()
        self.findings: list[tuple[float, int, Incumbent]] = []
        self.crowded: list[tuple[float, float]] = []  # From when to when a worker used every core.
        self.workers: list[Worker] = []
        self.shown_bound = start.bound
        self.over = self.interrupted = False
        self._failure: BaseException | None = None

    @property
    def seconds(self) -> float:
        """That are left, or the work that is allowed."""
        return min(max(self.deadline - clock.now(), 0), self.effort)

    def as_of(self, stamp: float) -> Incumbent:
        """The incumbent just before this stamp, or at the moment when the question was settled."""
        incumbent = self.start
        for found_at, _, finding in sorted(self.findings, key=lambda finding: finding[:2]):
            if found_at >= stamp or incumbent.settles(self.k):
                break
            incumbent = incumbent.joined(finding)
        return incumbent

    def run(self, searches: Sequence[Callable[["Worker"], None]]) -> Incumbent:
        if clock.now() >= self.deadline:  # A quick worker would otherwise race the call that stops it.
            return self.start
        self.workers = [Worker(self, number) for number in range(len(searches))]
        threads = [
            threading.Thread(target=self._drive, args=pair, daemon=True)
            for pair in zip(searches, self.workers, strict=True)
        ]
        try:
            for thread in threads:
                thread.start()
            self._watch()
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self._stop(threads)
        if self._failure is not None:
            raise self._failure
        return self.as_of(math.inf)

    def _waits_only_for_a_library(self) -> bool:
        """The question is settled, and a call that reports no work is all that might have settled it sooner."""
        slowest = min((worker.clock for worker in self.workers if worker.interrupt is _nothing), default=math.inf)
        return self.effort == math.inf and self.as_of(slowest).settles(self.k)

    def _watch(self) -> None:
        patience = clock.now() + parameters.PATIENCE_SECONDS
        with self.changed:
            while clock.now() < self.deadline and self._failure is None:
                slowest = min(worker.clock for worker in self.workers)
                if slowest == math.inf or self.as_of(slowest).settles(self.k):
                    return
                if not self._waits_only_for_a_library():
                    patience = clock.now() + parameters.PATIENCE_SECONDS
                elif clock.now() >= patience:
                    return
                if self.progress is not None:
                    latest = self.as_of(math.inf)
                    self.progress(latest.cost, max(latest.bound, self.shown_bound))
                self.changed.wait(parameters.WATCH_SECONDS)

    def _stop(self, threads: list[threading.Thread]) -> None:
        with self.changed:
            self.over = True
            self.changed.notify_all()
        for worker, thread in zip(self.workers, threads, strict=True):
            while thread.is_alive():
                with suppress(KeyboardInterrupt):  # An impatient second Ctrl-C must not lose the result.
                    worker.interrupt()
                    thread.join(parameters.STOP_SECONDS)

    def stop_if_over(self) -> None:
        if self.over:
            raise Stopped

    def _drive(self, search: Callable[["Worker"], None], worker: "Worker") -> None:
        try:
            with watched(self.stop_if_over):
                search(worker)
        except (Stopped, TooLate):
            pass
        except BaseException as failure:
            self._failure = failure
        with self.changed:
            worker.clock = math.inf
            self.changed.notify_all()


class Worker:
    def __init__(self, portfolio: Portfolio, number: int) -> None:
        self.portfolio, self.number, self.clock = portfolio, number, 0.0
        self.own = portfolio.start
        self.interrupt: Callable[[], None] = _nothing

    def spend(self, seconds: float) -> None:
        with self.portfolio.changed:
            self.clock += seconds
            self.portfolio.changed.notify_all()

    def check(self) -> None:
        if self.portfolio.over or self.clock >= self.portfolio.effort or self.own.settles(self.portfolio.k):
            raise Stopped

    def incumbent(self) -> Incumbent:
        """All that any worker had found by this worker's clock."""
        portfolio = self.portfolio
        with portfolio.changed:
            portfolio.changed.wait_for(
                lambda: portfolio.over or all(worker.clock >= self.clock for worker in portfolio.workers)
            )
            self.own = self.own.joined(portfolio.as_of(self.clock))
        self.check()
        return self.own

    def offer(self, partner: Array, cost: int) -> None:
        if cost < self.own.cost:
            self._publish(Incumbent(partner.copy(), cost, self.own.bound))

    def prove(self, bound: int) -> None:
        if bound > self.own.bound:
            self._publish(self.own._replace(bound=bound))

    def show(self, bound: int) -> None:
        """For the progress line only."""
        self.portfolio.shown_bound = max(self.portfolio.shown_bound, bound)

    def _publish(self, finding: Incumbent) -> None:
        self.own = self.own.joined(finding)
        with self.portfolio.changed:
            self.portfolio.findings.append((self.clock, self.number, self.own))

    def together(self, tasks: Sequence[Callable[["Worker"], None]]) -> None:
        """Run tasks that share nothing, on every core. What they do must not depend on which ends first."""
        deputies = [_Deputy(self) for _ in tasks]
        try:
            with ThreadPoolExecutor(min(cores(), len(tasks)) or 1) as pool:
                list(pool.map(_Deputy.run, deputies, tasks))
        finally:
            spent = [deputy.clock - self.clock for deputy in deputies]
            span = max(sum(spent) / parameters.COUNTED_CORES, *spent, 0)
            self.portfolio.crowded += [(self.clock, self.clock + span)] * (len(tasks) > 1)
            self.spend(span)

    def give_way(self, since: float, seconds: float) -> None:
        """Rest, if another worker has had a use for every core since then."""
        self.incumbent()
        if any(began < self.clock and ended > since for began, ended in list(self.portfolio.crowded)):
            self.spend(seconds)

    @contextmanager
    def stopping(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """For a call that cannot look at `check` by itself."""
        self.check()
        self.interrupt = interrupt
        try:
            yield
        finally:
            self.interrupt = _nothing


class _Deputy(Worker):
    """It counts its own work, and leaves what it finds to its worker to publish."""

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker.portfolio, worker.number)
        self.clock, self.own = worker.clock, worker.own

    def run(self, task: Callable[[Worker], None]) -> None:
        # Its worker stops at its next check, with all that the others have done.
        with watched(self.portfolio.stop_if_over), suppress(Stopped):
            task(self)

    def prove(self, bound: int) -> None:
        self.show(bound)

    def together(self, tasks: Sequence[Callable[[Worker], None]]) -> None:
        for task in tasks:
            task(self)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
