"""`assign`: the allocation to publish. It is `solve` with other defaults."""

from typing import Unpack

from kstable.api.searching import search_settings, takes_wishes
from kstable.formats.description.search import SearchOptions
from kstable.formats.description.wishes import Wishes, WishKeywords
from kstable.market.arguments import Readable
from kstable.market.constraints import WITH_SEATS
from kstable.market.errors import InputError
from kstable.market.market import Market, require_market
from kstable.market.progress import Listener
from kstable.search.defaults import with_defaults
from kstable.search.solution import Solution
from kstable.search.solve import solution


@takes_wishes
def assign(
    market: Market,
    time_limit: float = 30,
    seed: int = 0,
    *,
    start: Readable | None = None,
    max_size: bool = False,
    progress: Listener = None,
    certify: bool = False,
    **wishes: Unpack[WishKeywords],
) -> Solution:
    """Find the allocation that a coordinator would publish. Its aims, each within what the earlier ones leave:

    1. The rules. In `admissions` no pair blocks, unless `stable` is False.
    2. As many places as possible that people listed, and as many people as possible with one.
    3. If asked: even loads, the worst rank, changes and friends.
    4. The best total of scores, or else of ranks. `mean_rank` or `total_score` loosens it.
    5. The fewest who could all do better at once.

    Args:
        market: A `house` or `admissions` market.
        time_limit: In seconds, for the whole call.
        seed: Draws the lottery, and breaks ties.
        start: The allocation that `no_losers` and `changes` speak of. By default, the one read with the market.
        max_size: With `changes`, also move those who are placed if that makes room for others.
        progress: Is called now and then with a `Progress`.
        certify: Keep time back for the proof's certificate, and set `certified_bound`.
        **wishes: See `WISHES`.

    Raises:
        Infeasible: It is proven that no allocation keeps the rules and wishes.
        Undecided: None that does was found in time.

    >>> best = assign(Market.house({"Ada": ["Bees", "Maps"], "Ben": ["Bees"]}))
    >>> dict(best.matching), best.rank_profile
    ({'Ada': 'Maps', 'Ben': 'Bees'}, [1, 1])
    """
    data = require_market(market)
    if data.model not in WITH_SEATS:
        raise InputError(f"assign is for markets with seats, and this one is {data.model}. Use solve.")
    asked = with_defaults(data, Wishes.of(max_size=max_size, **wishes).asked)
    settings = search_settings(market, SearchOptions(time_limit=time_limit, seed=seed), asked, start, progress)
    return solution(data, settings._replace(certify=bool(certify), publishes=True))
