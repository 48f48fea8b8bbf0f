"""`solve`: the matching with the fewest improvers, and a proven bound. `stages/table.py` lists its steps."""

import math
from collections.abc import Callable, Sequence
from typing import Unpack

from kstable.graph.jit import hurrying
from kstable.market.data import MarketData
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching, MatchingLike
from kstable.market.rules.friends import with_friends_aim
from kstable.market.rules.table import WishKeywords, start_of, takes_wishes, wishes_of
from kstable.market.settings import Threshold, one_of, seconds, threshold, whole_number
from kstable.mechanisms.table import allocate, mechanism_names
from kstable.search.audited import audited
from kstable.search.places.stages import settle_places
from kstable.search.solution import Settings, Solution
from kstable.search.stages.settled import Job, allowance_of
from kstable.search.stages.table import settle_all
from kstable.search.unsearched import as_it_is, guaranteed

SEARCHES = ("auto", "guarantee", "local", "exact")


@takes_wishes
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
    certify: bool = False,
    effort: float | None = None,
    **wishes: Unpack[WishKeywords],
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
    data = require_market(market)
    mechanisms = mechanism_names(data)
    one_of(method, [*SEARCHES, *mechanisms], f"method for this {data.model} market")
    given = start_of(data, market.assigned if start is None else start, wishes)
    asked = wishes_of(data, {"max_size": max_size, **wishes}, given)
    settings = Settings(
        k=threshold(k, majority, data.voters),
        wishes=asked if method in (*mechanisms, "guarantee") else with_friends_aim(data, asked),
        method=method,
        time_limit=seconds(time_limit) if effort is None else math.inf,
        effort=math.inf if effort is None else seconds(effort),
        seed=whole_number(seed, "seed"),
        progress=progress,
        certify=bool(certify),
        start=given,
    )
    if method in mechanisms:
        return as_it_is(allocate(market, method, seed, start=given), settings)
    with hurrying(allowance_of(data, settings).deadline):
        return search(data, settings, [] if given is None else [given])


def search(
    data: MarketData, settings: Settings, given: Sequence[Matching] = (), with_mechanisms: bool = True
) -> Solution:
    """`given` holds matchings to begin from."""
    job = Job.begun(data, settings, given, with_mechanisms)
    if settings.method == "guarantee":
        data.with_one_place("The paper's construction")
        return guaranteed(job)
    settled = settle_places(job) if data.has_several_places else settle_all(job)
    return audited(settled.matching, settled)
