"""`solve`: the matching with the fewest improvers, and a proven bound."""

from typing import Unpack

from kstable.api.searching import search_settings, takes_wishes
from kstable.formats.description.search import SearchOptions
from kstable.formats.description.wishes import Wishes, WishKeywords
from kstable.market.arguments import Readable
from kstable.market.market import Market, require_market
from kstable.market.progress import Listener
from kstable.market.settings import Threshold
from kstable.search.solution import Solution
from kstable.search.solve import solution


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
    start: Readable | None = None,
    progress: Listener = None,
    certify: bool = False,
    effort: float | None = None,
    **wishes: Unpack[WishKeywords],
) -> Solution:
    """Find the matching with the fewest improvers. This is NP-hard, so the result comes with a proven lower bound.

    The result keeps the market's rules and the wishes. Ctrl-C returns the best so far.

    Args:
        market: Any market.
        k: A count of 1 or more, or a share of the voters, such as "2/3" or "60%". With it, stop once it is known
            whether a k-stable matching exists.
        max_size: Look only among the matchings that place the most.
        method: "auto", "guarantee", "local", "exact", or a mechanism's name.
        time_limit: In seconds, for the whole call.
        seed: Draws the lottery, and breaks ties.
        majority: In place of `k`: more than half of the voters.
        start: A matching to begin from, and the one that `no_losers` and `changes` speak of. By default, the one that
            was read with the market.
        progress: Is called now and then with a `Progress`.
        certify: Keep time back for the proof's certificate, and set `certified_bound`.
        effort: A limit on work in place of time, in rough seconds, so that the run can be repeated.
        **wishes: See `WISHES`.

    Raises:
        Infeasible: It is proven that no matching keeps the rules and wishes.
        Undecided: None that does was found in time.

    >>> best = solve(Market.house({agent: ["x", "y", "z"] for agent in "abc"}))
    >>> best.improvers, best.optimal
    (2, True)
    """
    data = require_market(market)
    options = SearchOptions(k=k, majority=majority, method=method, time_limit=time_limit, seed=seed, effort=effort)
    settings = search_settings(market, options, Wishes.of(max_size=max_size, **wishes).asked, start, progress)
    return solution(data, settings._replace(certify=bool(certify)))
