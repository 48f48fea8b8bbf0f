"""`tradeoff`: what fewer improvers cost in rank."""

from collections.abc import Callable, Mapping
from typing import Unpack

from kstable.api.given import named_matchings
from kstable.api.searching import search_settings, takes_wishes
from kstable.formats.description.search import SearchOptions
from kstable.formats.description.wishes import Wishes, WishKeywords
from kstable.market.arguments import Readable
from kstable.market.constraints import WITH_SEATS
from kstable.market.market import Market, require_market
from kstable.market.progress import Listener
from kstable.market.settings import whole_number
from kstable.search.tradeoff import Ranked, Tradeoff, traced


@takes_wishes
def tradeoff(
    market: Market,
    matchings: Mapping[str, Readable] | None = None,
    points: int = 7,
    time_limit: float = 30,
    seed: int = 0,
    *,
    start: Readable | None = None,
    progress: Listener = None,
    found: Callable[[Ranked], None] | None = None,
    max_size: bool = True,
    **wishes: Unpack[WishKeywords],
) -> Tradeoff:
    """Find largest matchings, from the least total rank to the fewest improvers. None beats another on both.

    Ctrl-C returns the points so far.

    Args:
        market: A `house` or `admissions` market.
        matchings: Your own, by name, each as `audit` takes it. By default, the one that was read with the market. They
            are shown beside the points.
        points: How many matchings at most.
        time_limit: In seconds, for the whole call.
        seed: Draws the lottery, and breaks ties.
        start: A matching to begin from, and the one that `no_losers` and `changes` speak of. By default, the one that
            was read with the market.
        progress: Is called now and then with a `Progress`. Its figures are those of the search at hand.
        found: Is called with each matching that is better than all before it.
        max_size: Has no effect: the matchings are always the largest.
        **wishes: See `WISHES`.

    >>> lists = {"a": ["x", "y", "z"], "b": ["x", "y", "z"], "c": ["y", "z", "x"]}
    >>> [(point.improvers, point.total_rank) for point in tradeoff(Market.house(lists))]
    [(1, 5)]
    """
    data, most = require_market(market), whole_number(points, "number of points", least=1)
    data.require_model("tradeoff", WITH_SEATS)
    named, options = named_matchings(market, matchings), SearchOptions(time_limit=time_limit, seed=seed)
    settings = search_settings(market, options, Wishes.of(max_size=True, **wishes).asked, start, progress)
    return traced(data, settings, named, most, found)
