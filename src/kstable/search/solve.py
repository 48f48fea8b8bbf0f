"""`solve`: the matching with the fewest improvers, and a proven bound."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from kstable.criteria.audit import Audit, audit_fields
from kstable.criteria.improvers import acceptable_part, count_improvers, extend
from kstable.graph.arrays import Array
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.flat import Lottery
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching, MatchingLike, as_matching
from kstable.market.settings import Threshold, one_of, seconds, threshold, whole_number
from kstable.mechanisms.largest import maximum_size
from kstable.mechanisms.outcome import NoMatching
from kstable.mechanisms.table import allocate, mechanisms_for, run_mechanism
from kstable.search.guarantees import Guarantee, guarantee
from kstable.search.kinds import is_complete
from kstable.search.local import search_locally
from kstable.search.polish import polished, redrawn
from kstable.search.problem import Problem, first_choice_bound, pose
from kstable.search.prover import FIRST_EFFORT, LARGEST_EXACT, SMALL, prove
from kstable.search.race import Lane, Progress, Race, Standing

SEARCHES = ("auto", "guarantee", "local", "exact")
_SLOW_MECHANISM_ENTRIES = 300_000
_EXTRA_LANES_JOIN = 5.0
"""Lanes beyond two wait this long, so that quick results are the same on every machine."""


@dataclass(frozen=True)
class Solution(Audit):
    """The audit of the best matching found. No matching has fewer than `lower_bound` improvers.

    `answer` says whether any k-stable matching exists. `construction` and `guaranteed` name the polynomial-time
    construction and its bound, if `method` is "guarantee". With `max_size`, all of this is among the largest matchings.
    """

    KEYS: ClassVar[tuple[str, ...]] = (
        *Audit.KEYS,
        *("lower_bound", "optimal", "method", "max_size", "could_place", "construction", "guaranteed"),
    )
    OPTIONAL_KEYS: ClassVar[tuple[str, ...]] = (*Audit.OPTIONAL_KEYS, "construction", "guaranteed")

    lower_bound: int
    optimal: bool
    method: str
    max_size: bool
    could_place: int
    construction: str | None
    guaranteed: int | None
    found_by: str = field(repr=False)
    seed: int = field(repr=False)
    interrupted: bool = field(repr=False)


class Start(NamedTuple):
    """A matching to begin from. `in_file_order` says that the order of the rows shaped it."""

    name: str
    partner: Array
    in_file_order: bool = False


class Settings(NamedTuple):
    k: int | None
    max_size: bool
    method: str
    time_limit: float
    seed: int
    progress: Progress | None = None
    effort: float = math.inf


def solve(
    market: Market,
    k: Threshold = None,
    max_size: bool = False,
    method: str = "auto",
    time_limit: float = 30,
    seed: int = 0,
    *,
    majority: bool = False,
    start: MatchingLike | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Solution:
    """Find the matching with the fewest improvers. This is NP-hard, so the result comes with a proven lower bound.

    With `k` or `majority`, stop as soon as it is known whether a k-stable matching exists. `start` is a matching to
    begin from, and `progress` is called with the best figure and the bound. Ctrl-C returns the best so far.

    >>> best = solve(Market.house({agent: ["x", "y", "z"] for agent in "abc"}))
    >>> best.improvers, best.optimal
    (2, True)
    """
    data = require_market(market)
    one_of(
        method,
        [*SEARCHES, *(known.name for known in mechanisms_for(data.model))],
        f"method for this {data.model} market",
    )
    settings = Settings(
        threshold(k, majority, data.voters),
        bool(max_size),
        method,
        seconds(time_limit),
        whole_number(seed, "seed"),
        progress,
    )
    given = market.assigned if start is None else as_matching(data, start)
    if method not in SEARCHES:
        partner = allocate(market, method, seed, start=given).partner
        return _solution(data, settings, Standing(partner, 0, method, first_choice_bound(data.flat)))
    return search(data, settings, [] if given is None else [Start("your matching", given.partner)])


def search(data: MarketData, settings: Settings, given: Sequence[Start], with_mechanisms: bool = True) -> Solution:
    deadline = time.monotonic() + max(
        0.9 * settings.time_limit, settings.time_limit - len(data.stated.item) * 1e-6
    )  # The polish needs time too.
    if not len(data.flat.lists.item):
        return _solution(data, settings, Standing(data.nobody_placed(), 0, "leaving everyone unplaced"))
    lottery = Lottery(data.flat, settings.seed)
    promise = guarantee(lottery.market)
    # With complete lists, every matching that cannot be extended is a largest one.
    problem = pose(lottery.market, settings.max_size and not is_complete(data.flat), settings.k, settings.seed)
    best, interrupted = (
        _started(problem, promise.partner, promise.construction)._replace(bound=first_choice_bound(problem.market)),
        False,
    )
    if settings.method != "guarantee":
        try:
            for name, partner, in_file_order in _starts(
                data, settings.seed, given, deadline if with_mechanisms else -math.inf
            ):
                partner = lottery.drawn(acceptable_part(data.flat, partner))
                best = best.joined(
                    _started(
                        problem, redrawn(lottery.market, partner, settings.seed) if in_file_order else partner, name
                    )
                )
        except KeyboardInterrupt:
            interrupted = True
        if not interrupted and not best.settles(settings.k) and time.monotonic() < deadline:
            race = Race(best, settings.k, deadline, settings.progress, settings.effort)
            best, interrupted = race.run(_lanes(problem, settings)), race.interrupted
    best = best._replace(partner=lottery.undrawn(polished(problem.market, best.partner)))
    kept = settings.method == "guarantee" and (
        problem.size is None or problem.size == np.count_nonzero(extend(problem.market, promise.partner) >= 0)
    )
    return _solution(data, settings, best, promise if kept else None, interrupted)


def _started(problem: Problem, partner: Array, name: str) -> Standing:
    partner = problem.completed(partner)
    return Standing(partner, count_improvers(problem.market, partner), name)


def _starts(data: MarketData, seed: int, given: Sequence[Start], deadline: float) -> Iterator[Start]:
    yield from given
    for mechanism in mechanisms_for(data.model):
        affordable = mechanism.linear or len(data.stated.item) <= _SLOW_MECHANISM_ENTRIES
        if affordable and not mechanism.file_order and time.monotonic() < deadline:
            with suppress(NoMatching):
                yield Start(mechanism.name, run_mechanism(mechanism, data, seed))
    yield Start("first come, first served", extend(data.flat), in_file_order=True)


def _lanes(problem: Problem, settings: Settings) -> list[Callable[[Lane], None]]:
    method, listens = settings.method, problem.entries > LARGEST_EXACT

    def local(wait: float, lane: Lane) -> None:
        lane.spend(wait)
        lane.standing()
        search_locally(problem, lane, listens)

    def prove_then_local(lane: Lane) -> None:
        prove(problem, lane)
        search_locally(problem, lane, listens)

    if method == "exact":
        return [partial(prove, problem)]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    extra = (
        [partial(local, _EXTRA_LANES_JOIN)]
        * (min(cores, 2 + 20_000_000 // (problem.entries + 1)) - 2)
        * (settings.effort == math.inf)
    )
    if method == "local":
        return [partial(local, 0), partial(local, 0), *extra]
    return [prove_then_local, partial(local, FIRST_EFFORT * (problem.entries <= SMALL)), *extra]


def _solution(
    data: MarketData, settings: Settings, best: Standing, promise: Guarantee | None = None, interrupted: bool = False
) -> Solution:
    fields: dict[str, Any] = audit_fields(Matching(data, best.partner), settings.k)
    could_place = int(np.count_nonzero(maximum_size(data.flat) >= 0))
    if settings.max_size and fields["placed"] < could_place:
        raise InputError(
            f"{settings.method} places {fields['placed']:,} where {could_place:,} could be, so it does not "
            "fit --max-size."
        )
    if best.bound > fields["improvers"] or (promise is not None and promise.bound < fields["improvers"]):
        raise RuntimeError("A bound contradicts the audit")
    if fields["answer"] == "no" and settings.k is not None and best.bound < settings.k:
        fields["answer"] = "unknown"
    return Solution(
        **fields,
        lower_bound=best.bound,
        optimal=best.bound == fields["improvers"],
        method=settings.method,
        max_size=settings.max_size,
        could_place=could_place,
        construction=None if promise is None else promise.construction,
        guaranteed=None if promise is None else promise.bound,
        found_by=best.method,
        seed=settings.seed,
        interrupted=interrupted,
    )
