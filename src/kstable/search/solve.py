"""`solve`: the matching with the fewest improvers, and a proven bound."""

from collections.abc import Callable

from kstable.market.market import Market, require_market
from kstable.market.matching import MatchingLike, as_matching
from kstable.market.settings import Threshold, one_of, seconds, threshold, whole_number
from kstable.mechanisms.table import allocate, mechanisms_for
from kstable.search.driver import search
from kstable.search.problem import first_choice_bound
from kstable.search.solution import Settings, Solution, audited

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
        return audited(data, settings, partner, first_choice_bound(data.flat))
    return search(data, settings, [] if given is None else [given.partner])
