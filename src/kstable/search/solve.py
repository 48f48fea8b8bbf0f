"""`solve`: the matching with the fewest improvers, and a proven bound. The steps stand in the order that they run."""

import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from kstable.criteria.audit import audit_fields
from kstable.criteria.improvers import extend
from kstable.graph.arrays import Array
from kstable.graph.jit import hurrying
from kstable.market.data import MarketData
from kstable.market.errors import InputError, Undecided
from kstable.market.flat import Lottery
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching, MatchingLike, as_matching
from kstable.market.rules.figures import rule_figures
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.rule import PairRule
from kstable.market.rules.table import breaches, wishes_of
from kstable.market.settings import Threshold, one_of, seconds, threshold, whole_number
from kstable.mechanisms.largest import maximum_size
from kstable.mechanisms.table import allocate, mechanisms_for
from kstable.search import parameters
from kstable.search.basis.portfolio import Budget, Incumbent, Portfolio, Progress, Worker
from kstable.search.bounds.counting import first_choice_bound
from kstable.search.bounds.prover import Prover
from kstable.search.certificate import Certifier
from kstable.search.conflict import explained
from kstable.search.first_step import FirstStep, first_step, required
from kstable.search.heuristics.guarantees import Guarantee, guarantee
from kstable.search.posing import pose, pose_loosely
from kstable.search.problem import Problem
from kstable.search.rules.table import see_only_size
from kstable.search.solution import Settings, Solution
from kstable.search.starts import Starts

SEARCHES = ("auto", "guarantee", "local", "exact")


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
    place_all: bool = False,
    must_run: bool = False,
    worst_rank: int | str | None = None,
    stable: bool = False,
    no_losers: bool = False,
    certify: bool = False,
    effort: float | None = None,
) -> Solution:
    """Find the matching with the fewest improvers. This is NP-hard, so the result comes with a proven lower bound.

    With `k` or `majority`, stop as soon as it is known whether a k-stable matching exists. `start` is a matching to
    begin from, and `progress` is called with the best figure and the bound. Ctrl-C returns the best so far. The result
    keeps the market's rules and the wishes; `Infeasible` says that nothing does, and `Undecided` that nothing was found
    in time. `certify` keeps time back for the proof's certificate, and sets `certified_bound`. `effort` limits
    work in place of time, in rough seconds, so that any run can be repeated.

    >>> best = solve(Market.house({agent: ["x", "y", "z"] for agent in "abc"}))
    >>> best.improvers, best.optimal
    (2, True)
    """
    keywords, data = locals(), require_market(market)
    mechanisms = [known.name for known in mechanisms_for(data.model)]
    one_of(method, [*SEARCHES, *mechanisms], f"method for this {data.model} market")
    given = market.assigned if start is None else as_matching(data, start)
    settings = Settings(
        k=threshold(k, majority, data.voters),
        wishes=wishes_of(data, keywords, given),
        method=method,
        time_limit=seconds(time_limit) if effort is None else math.inf,
        effort=math.inf if effort is None else seconds(effort),
        seed=whole_number(seed, "seed"),
        progress=progress,
        certify=bool(certify),
    )
    if method in mechanisms:
        return _as_it_is(allocate(market, method, seed, start=given), settings)
    with hurrying(_budget(data, settings).deadline):
        return search(data, settings, [] if given is None else [given.partner])


class _Found(NamedTuple):
    best: Incumbent
    prover: Prover | None = None
    interrupted: bool = False


def search(data: MarketData, settings: Settings, given: Sequence[Array] = (), with_mechanisms: bool = True) -> Solution:
    """`given` holds matchings to begin from."""
    end, budget = time.monotonic() + settings.time_limit, _budget(data, settings)
    starts = Starts(data, settings.seed, given, budget.deadline if with_mechanisms else -math.inf)
    if settings.method == "guarantee":
        return _guaranteed(data, settings, starts, budget)

    # A matching that keeps the rules, and the problem of those that are as large.
    step = _first_step(data, settings, starts, budget)
    problem, settings = required(step, settings.k), settings._replace(wishes=step.wishes)

    # Without the rules that only narrow the matchings: a bound, a cover to try, and a certificate.
    loose, more, aside = None, [], settings._replace(progress=_steady(settings.progress, problem, step.partner))
    if not see_only_size(problem.rules) and not step.interrupted:
        loose = _searched_without(pose_loosely(data, step.wishes, settings.seed), starts, aside, budget)
        more = [loose.best.partner]
    price = None if step.interrupted or (loose and loose.interrupted) else _price(data, aside, loose, budget)
    is_stopped = step.interrupted or any(part is not None and part.interrupted for part in (loose, price))

    # The search itself.
    start = _best_start(problem, step.partner, more, None if is_stopped else starts, budget)
    start = start._replace(best=start.best._replace(bound=max(start.best.bound, loose.best.bound if loose else 0)))
    found = start._replace(interrupted=True) if is_stopped else _searched(problem, start, settings, budget)

    # In admissions, a mechanism's matching that the search did not beat keeps its regard for priorities.
    is_free = data.model == "house" or found.best.improvers < start.best.improvers
    partner = data.with_pins(problem.domain.undrawn(problem.polished(found.best.partner, is_free)))
    prover = loose.prover if loose else None if problem.rules else found.prover
    return _audited(Matching(data, partner), settings, found._replace(prover=prover), end, step.is_settled, price)


def _budget(data: MarketData, settings: Settings) -> Budget:
    """What the polish and a certificate leave of the time limit."""
    limit = settings.time_limit * (1 - parameters.CERTIFICATE_SHARE if settings.certify else 1)
    for_polish = min(limit * parameters.POLISH_SHARE, len(data.stated.item) * parameters.POLISH_SECONDS_PER_ENTRY)
    return Budget(time.monotonic() + limit - for_polish, settings.effort)


def _first_step(data: MarketData, settings: Settings, starts: Starts, budget: Budget) -> FirstStep:
    if not data.rules and not settings.wishes:
        return FirstStep(pose(data, (), None, settings.seed), (), data.nobody_placed())
    try:
        step = first_step(data, settings.wishes, settings.seed, starts, budget)
    except KeyboardInterrupt:
        raise Undecided("Interrupted before a matching that keeps the rules was found. There may be one.") from None
    if step.partner is not None:
        return step
    if step.is_settled:
        raise explained(data, settings.wishes, settings.seed, budget)
    why = "Interrupted" if step.interrupted else "The time limit passed"
    raise Undecided(f"{why} before a matching that keeps the rules was found. There may be one.")


def _steady(progress: Progress | None, problem: Problem[Any], kept: Array | None) -> Progress | None:
    """While the rules are left aside, the best figure stays that of the matching that keeps them."""
    if progress is None or kept is None:
        return None
    improvers = cache(lambda: problem.improvement(kept).improvers)
    return lambda *_: progress(improvers(), 0)


def _searched_without(problem: Problem[Any], starts: Starts, settings: Settings, budget: Budget) -> _Found:
    share = budget.share(parameters.WITHOUT_RULES_SHARE)
    start = _best_start(problem, None, [], starts, share)
    return _searched(problem, start, settings, share)


def _price(data: MarketData, settings: Settings, loose: _Found | None, budget: Budget) -> _Found | None:
    """The search with no rule at all, pins and bans included. A run whose work is limited does without."""
    if settings.effort < math.inf or (loose is None and not data.rules):
        return None
    if loose is not None and not data.rules_of(PairRule) and (data.model == "house" or not _places_all(settings)):
        return loose
    free = replace(data, rules=())
    starts = Starts(free, settings.seed, (), budget.deadline)
    return _searched_without(pose(free, (), None, settings.seed), starts, settings, budget)


def _places_all(settings: Settings) -> bool:
    return any(wish.name == "place_all" for wish in settings.wishes)


def _best_start(
    problem: Problem[Any], kept: Array | None, more: list[Array], starts: Starts | None, budget: Budget
) -> _Found:
    """`kept` keeps the rules already. Without rules, the guarantee is the first start."""
    is_plain = see_only_size(problem.rules)
    first = problem.completed(starts.promised()) if is_plain and starts and problem.entries else kept
    first = extend(problem.domain.market) if first is None else first
    best, interrupted = Incumbent(first, problem.improvement(first).improvers), False
    try:
        for partner in chain(more, starts.drawn(problem)) if starts and problem.entries else ():
            for near in (partner,) if is_plain else (partner, best.partner):
                is_affordable = is_plain or budget.seconds > problem.mending_work
                if is_affordable and (completed := problem.completed(partner, near)) is not None:
                    found = Incumbent(completed, problem.improvement(completed).improvers)
                    best = min(best, found, key=lambda one: (one.improvers, np.count_nonzero(one.partner < 0)))
                    break
    except KeyboardInterrupt:
        interrupted = True
    return _Found(best._replace(bound=problem.first_bound()), None, interrupted)


def _searched(problem: Problem[Any], start: _Found, settings: Settings, budget: Budget) -> _Found:
    """The prover and local search, side by side."""
    if start.interrupted or start.best.settles(problem.k) or not budget.seconds:
        return start
    prover, portfolio = Prover(problem), Portfolio(start.best, problem.k, budget, settings.progress)
    return _Found(portfolio.run(_workers(problem, prover, settings)), prover, portfolio.interrupted)


def _workers(problem: Problem[Any], prover: Prover, settings: Settings) -> list[Callable[[Worker], None]]:
    listens = problem.entries > parameters.LARGEST_EXACT  # Then no worker is ever long inside CP-SAT.

    def local(wait: float, worker: Worker) -> None:
        worker.spend(wait)
        worker.incumbent()
        problem.search_locally(worker, listens)

    def prove_then_local(worker: Worker) -> None:
        prover.prove(worker)
        problem.search_locally(worker, listens)

    if settings.method == "exact":
        return [prover.prove]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    spare = (
        min(cores - 2, parameters.ENTRIES_FOR_EXTRA_WORKERS // problem.entries) if settings.effort == math.inf else 0
    )
    extra = [partial(local, parameters.EXTRA_WORKERS_JOIN)] * spare
    if settings.method == "local":
        return [partial(local, 0), partial(local, 0), *extra]
    return [
        prove_then_local,
        partial(local, parameters.FIRST_EFFORT if problem.entries <= parameters.SMALL else 0),
        *extra,
    ]


def _guaranteed(data: MarketData, settings: Settings, starts: Starts, budget: Budget) -> Solution:
    """The paper's construction. It is enlarged if that is asked, and refused if it breaks any other rule."""
    only_size = tuple(wish for wish in settings.wishes if isinstance(wish, MaxSize))
    plain = replace(data, rules=tuple(data.rules_of(PairRule))) if data.rules else data
    problem = required(_first_step(plain, settings._replace(wishes=only_size), starts, budget), None)
    if not problem.entries:
        return _as_it_is(Matching(data, data.with_pins(data.nobody_placed())), settings)
    promise = guarantee(Lottery(data.flat, settings.seed, data.objects).market)
    partner = problem.completed(promise.partner)
    assert partner is not None
    is_kept = np.array_equal(partner, extend(problem.domain.market, promise.partner))  # Enlarging it voids the promise.
    partner = data.with_pins(problem.domain.undrawn(problem.polished(partner, is_free=False)))
    return _as_it_is(Matching(data, partner), settings, promise if is_kept else None)


def _as_it_is(matching: Matching, settings: Settings, promise: Guarantee | None = None) -> Solution:
    """A matching that no search made. It is refused if it breaks a rule or a wish."""
    data, end = matching.data, time.monotonic() + settings.time_limit
    is_settled = True
    if MaxSize() in settings.wishes and not breaches(matching, (*data.rules, *settings.wishes)):
        step = _first_step(data, settings, Starts(data, settings.seed, [matching.partner], 0), _budget(data, settings))
        largest, is_settled = step.size + int(np.count_nonzero(data.pinned >= 0)), step.is_settled
        if not step.problem.domain.is_largest:
            largest = _could_place(data)
        if matching.size < largest:
            raise InputError(
                f"{settings.method} places {matching.size:,} where {largest:,} could be, so it does not fit --max-size."
            )
        settings = settings._replace(wishes=step.wishes)
    for broken in breaches(matching, (*data.rules, *settings.wishes))[:1]:
        raise InputError(f"The method {settings.method} breaks a rule. {broken}")
    bound = first_choice_bound(
        pose_loosely(data, settings.wishes, 0).domain.market if _places_all(settings) else data.flat
    )
    return _audited(matching, settings, _Found(Incumbent(matching.partner, 0, bound)), end, is_settled, None, promise)


def _could_place(data: MarketData) -> int:
    return int(np.count_nonzero(data.with_pins(maximum_size(data.flat)) >= 0))


def _audited(
    matching: Matching,
    settings: Settings,
    found: _Found,
    end: float,
    is_settled: bool,
    price: _Found | None,
    promise: Guarantee | None = None,
) -> Solution:
    """Every figure comes from an audit of the matching, and every rule is checked anew."""
    data, wishes, k = matching.data, settings.wishes, settings.k
    fields: dict[str, Any] = audit_fields(matching, k)
    improvers, is_largest = fields["improvers"], MaxSize() in wishes
    bound = found.best.bound if is_settled else min(found.best.bound, improvers)
    if bound > improvers or (promise is not None and promise.bound < improvers):
        raise RuntimeError("A bound contradicts the audit")
    for broken in breaches(matching, (*data.rules, *wishes))[:1]:
        raise RuntimeError(f"The search broke a rule. {broken}")
    if k is not None:
        fields["answer"] = "yes" if improvers < k and is_settled else "no" if bound >= k else "unknown"
    seconds_left = 0 if found.interrupted else min(max(end - time.monotonic(), 0), settings.effort)
    certifier = Certifier(matching, wishes, bound, settings.seed, seconds_left, found.prover)
    return Solution(
        **fields,
        **rule_figures(matching),
        lower_bound=bound,
        optimal=bound == improvers and is_settled,
        method=settings.method,
        max_size=is_largest,
        could_place=matching.size if is_largest and is_settled else _could_place(data),
        construction=None if promise is None else promise.construction,
        guaranteed=None if promise is None else promise.bound,
        without_rules=None if price is None else price.best.improvers,
        is_least_without_rules=price is not None and price.best.settles(None),
        unsettled=None if is_settled else _open_question(matching, settings),
        certified_bound=certifier.bound()["value"] if settings.certify else None,
        seed=settings.seed,
        interrupted=found.interrupted,
        wishes=wishes,
        certifier=certifier,
    )


def _open_question(matching: Matching, settings: Settings) -> str:
    or_rank = (
        ", or as many with a better worst rank" if any(wish.name == "worst_rank" for wish in settings.wishes) else ""
    )
    return f"It is open whether the rules allow more than {matching.size:,} to be placed on their lists{or_rank}."
