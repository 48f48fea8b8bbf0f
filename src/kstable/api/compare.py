"""`compare`: the user's matchings, the usual mechanisms and the best found, side by side."""

from collections.abc import Mapping
from typing import Unpack

from kstable.api.given import named_matchings
from kstable.api.searching import search_settings, takes_wishes
from kstable.formats.description.search import SearchOptions
from kstable.formats.description.wishes import NEED_A_START, Wishes, WishKeywords
from kstable.market.arguments import Readable
from kstable.market.market import Market, require_market
from kstable.market.progress import Listener
from kstable.search.compare import Comparison, comparison


@takes_wishes
def compare(
    market: Market,
    matchings: Mapping[str, Readable] | None = None,
    time_limit: float = 30,
    seed: int = 0,
    *,
    progress: Listener = None,
    start: Readable | None = None,
    max_size: bool = False,
    **wishes: Unpack[WishKeywords],
) -> Comparison:
    """Judge each named matching, each mechanism and `solve` by every criterion.

    `solve` starts from the best of the others. Each row says which rules and wishes it breaks.

    Args:
        market: Any market.
        matchings: Your own, by name, each as `audit` takes it. By default, the one that was read with the market.
        time_limit: In seconds, for the whole call. A mechanism that there is no time for is named in `skipped`.
        seed: Draws the lottery, and breaks ties.
        progress: Is called now and then with a `Progress`.
        start: A matching to begin from, and the one that `no_losers` and `changes` speak of. By default, the one that
            was read with the market.
        max_size: Look only among the matchings that place the most.
        **wishes: See `WISHES`.

    >>> table = compare(Market.house({"a": ["x", "y"], "b": ["y", "x"]}), {"ours": {"a": "y", "b": "x"}})
    >>> [(row.name, row.improvers) for row in (table.rows[0], table.rows[-1])]
    [('ours', 2), ('solve', 0)]
    """
    data, asked = require_market(market), Wishes.of(max_size=max_size, **wishes).asked
    has_start = start is not None or not asked.keys().isdisjoint(NEED_A_START)
    options = SearchOptions(time_limit=time_limit, seed=seed)
    settings = search_settings(market, options, asked, start, progress, has_start)
    return comparison(data, settings, named_matchings(market, matchings))
