"""`manipulate`: who gets a partner that they truly prefer by handing in another list."""

import math
import time
from collections.abc import Hashable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from kstable.api.given import given_matching
from kstable.criteria.result import Result
from kstable.graph.arrays import Array
from kstable.market.arguments import Readable
from kstable.market.data import MarketData
from kstable.market.errors import Infeasible, InputError, Undecided
from kstable.market.lists import UNPLACED
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching
from kstable.market.progress import Listener, Progress
from kstable.market.rules.table import breaches
from kstable.market.settings import one_of, seconds, whole_number
from kstable.mechanisms.outcome import NoMatching
from kstable.mechanisms.table import mechanisms_for, run_mechanism
from kstable.research.misreports import Report, has_few_partners, reports, with_report
from kstable.search.solution import Settings
from kstable.search.solve import SEARCHES, search

_ALONE_SECONDS = 2.0  # A run that takes longer repays starting a process on each core.


class Method(NamedTuple):
    """A mechanism, or a search with its settings. `start` is the matching that it begins or trades from."""

    settings: Settings
    start: Array | None = None

    def run(self, data: MarketData) -> Array:
        """Raises `NoMatching`, `Infeasible` or `Undecided` where the command would give no matching."""
        settings = self.settings
        if settings.method in SEARCHES:
            best = search(data, settings, [] if self.start is None else [Matching(data, self.start)])
            if best.interrupted:
                raise KeyboardInterrupt
            return best.matching.partner
        mechanism = next(known for known in mechanisms_for(data.model) if known.name == settings.method)
        partner = run_mechanism(mechanism, data, settings.seed, self.start)
        for broken in breaches(Matching(data, partner), data.rules)[:1]:
            raise NoMatching(f"it breaks a rule. {broken.rstrip('.')}")
        return partner


@dataclass(frozen=True)
class Witness:
    """By handing in `report`, the voter gets `gained` in place of `honest`. `side` is where its list stands."""

    voter: Hashable
    report: tuple[Hashable, ...]
    honest: Hashable | None
    gained: Hashable
    side: str

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"report": list(self.report)}

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]


@dataclass(frozen=True)
class Manipulation(Result):
    """`gainers` is a lower bound unless the search was `exhaustive`. It finished with `tried` of the `voters`."""

    KEYS: ClassVar[tuple[str, ...]] = ("model", "method", "voters", "tried", "gainers", "exhaustive", "witnesses")

    model: str
    method: str
    voters: int
    tried: int
    gainers: int
    exhaustive: bool
    witnesses: tuple[Witness, ...]
    seed: int = field(repr=False)
    effort: float = field(repr=False)
    interrupted: bool = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return super().to_dict() | {"witnesses": [witness.to_dict() for witness in self.witnesses]}


class _Trial(NamedTuple):
    voter: int
    report: Report | None = None  # One that pays.
    gained: int = -1
    is_finished: bool = True


def manipulate(
    market: Market,
    method: str = "auto",
    voter: Hashable | None = None,
    seed: int = 0,
    time_limit: float = 100,
    *,
    effort: float = 10,
    start: Readable | None = None,
    workers: int | None = None,
    progress: Listener = None,
) -> Manipulation:
    """Look for voters who gain by another list, while everyone else's list and the seed stay the same.

    Ctrl-C returns what was found so far.

    Args:
        market: A market with one place each.
        method: A mechanism, or a method of `solve`.
        voter: The only one to try. By default, all.
        seed: Draws the lottery, and breaks ties.
        time_limit: In seconds, for the whole call.
        effort: Limits each trial of `solve`, in rough seconds of work, so that it can be replayed.
        start: The matching that top trading cycles trades from, or that a search begins from.
        workers: How many processes. By default, one for each core.
        progress: Is called now and then with a `Progress`.

    >>> market = Market.admissions({"a": ["x", "y"], "b": ["y", "x"]}, {"x": ["b", "a"], "y": ["a", "b"]})
    >>> manipulate(market, "deferred-acceptance-other-side").witnesses[0]
    Witness(voter='a', report=('x',), honest='y', gained='x', side='preferences')
    """
    data, deadline = require_market(market).with_one_place("manipulate"), time.time() + seconds(time_limit)
    method = "auto" if method == "solve" else method
    one_of(
        method,
        [*SEARCHES, *(known.name for known in mechanisms_for(data.model))],
        f"method for this {data.model} market",
    )
    given = market.assigned if start is None else given_matching(market, start)
    settings = Settings(method=method, seed=whole_number(seed, "seed"), effort=seconds(effort, "effort"))
    chosen = Method(settings, None if given is None else given.partner)
    try:
        honest = Matching(data, chosen.run(data))
    except NoMatching as reason:
        raise InputError(f"The mechanism {method} gives no matching: {reason}.") from None
    voters = range(data.voters) if voter is None else _voters_named(data, voter)
    hopeful = hopeful_voters(honest, voters)
    cores = None if workers is None else whole_number(workers, "number of workers", 1)
    trials, interrupted = list[_Trial](), False
    try:
        with closing(_trials(honest, chosen, hopeful, deadline, cores)) as running:  # type: ignore[type-var]
            for trial in running:
                trials.append(trial)
                if progress is not None:
                    gainers = sum(one.report is not None for one in trials)
                    progress(Progress(len(voters) - len(hopeful) + len(trials), len(voters), gainers))
    except KeyboardInterrupt:
        interrupted = True
    finished = [trial.voter for trial in trials if trial.is_finished]
    witnesses = tuple(_witness(honest, trial) for trial in sorted(trials) if trial.report is not None)
    return Manipulation(
        model=data.model,
        method=method,
        voters=len(voters),
        tried=len(voters) - len(hopeful) + len(finished),
        gainers=len(witnesses),
        exhaustive=len(finished) == len(hopeful) and all(has_few_partners(data, one) for one in hopeful),
        witnesses=witnesses,
        seed=settings.seed,
        effort=settings.effort,
        interrupted=interrupted,
    )


def count_gainers(honest: Matching, method: Method) -> int:
    hopeful = hopeful_voters(honest, range(honest.data.voters))
    return sum(_try(honest.data, method, voter, honest.held[voter], math.inf).report is not None for voter in hopeful)


def hopeful_voters(honest: Matching, voters: Sequence[int]) -> list[int]:
    """Those who would rather have something else, and are not pinned."""
    data = honest.data
    could_gain = (honest.held > 0) & (data.stated.lengths > 0) & (data.pinned < 0)
    return [voter for voter in voters if could_gain[voter]]


def _voters_named(data: MarketData, name: Hashable) -> list[int]:
    """In marriage, the two sides may each have that name."""
    if data.model != "marriage" or name not in data.objects.index:
        return [data.agents.number(name, "--voter", "voter")]
    own = [data.agents.index[name]] if name in data.agents.index else []
    return [*own, data.objects.index[name] + data.object_offset]


def _trials(
    honest: Matching, method: Method, voters: list[int], deadline: float, cores: int | None
) -> Iterator[_Trial]:
    data, began, waiting = replace(honest.data, origins=()), time.monotonic(), voters[::-1]
    while waiting and time.time() < deadline and (cores == 1 or time.monotonic() < began + _ALONE_SECONDS):
        voter = waiting.pop()
        yield _try(data, method, voter, honest.held[voter], deadline)
    if waiting and time.time() < deadline:
        from joblib import Parallel, delayed

        calls = (
            delayed(_try)(data, method, one, honest.held[one], deadline)
            for one in waiting[::-1]
            if time.time() < deadline
        )
        yield from Parallel(n_jobs=cores or -1, return_as="generator_unordered")(calls)


def _try(data: MarketData, method: Method, voter: int, held: int, deadline: float) -> _Trial:
    """The first report that pays. `deadline` is by the clock that all processes share."""
    truth = data.stated.rows(np.array([voter]))
    rank = dict(zip(truth.item.tolist(), truth.rank.tolist(), strict=True))
    for report in reports(data, voter, held):
        if time.time() >= deadline:
            return _Trial(voter, is_finished=False)
        with suppress(NoMatching, Infeasible, Undecided, InputError):
            gained = int(method.run(with_report(data, voter, report))[voter])
            if rank.get(gained, UNPLACED) < held:
                return _Trial(voter, report, gained)
    return _Trial(voter)


def _witness(honest: Matching, trial: _Trial) -> Witness:
    data, voter, partner = honest.data, trial.voter, int(honest.partner[trial.voter])
    is_agent = voter < len(data.agents)

    def named(number: int) -> Hashable:
        return data.objects[number - data.object_offset] if is_agent else data.agents[number]

    return Witness(
        voter=data.agents[voter] if is_agent else data.objects[voter - data.object_offset],
        report=tuple(map(named, trial.report or ())),
        honest=None if partner < 0 else named(partner),
        gained=named(trial.gained),
        side="preferences" if is_agent else "other_side",
    )
