"""What `solve`, `assign`, `compare` and `tradeoff` share: their wishes, their start and their settings."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from kstable.api.given import by_name
from kstable.formats.description.options import options_of
from kstable.formats.description.search import SearchOptions
from kstable.formats.description.wishes import Wishes, WishKeywords
from kstable.market.arguments import Readable, shows_keywords
from kstable.market.market import Market
from kstable.market.progress import Listener, telling_of_search
from kstable.market.rules.changes import Changes
from kstable.market.rules.table import binding_wishes, start_of
from kstable.market.settings import one_of, threshold
from kstable.mechanisms.table import mechanism_names
from kstable.search.solution import Settings
from kstable.search.solve import SEARCHES
from kstable.search.wishes import search_wishes

_Function = TypeVar("_Function", bound=Callable[..., Any])


def takes_wishes(function: _Function) -> _Function:
    """Shows each wish in the signature and the docstring, in place of `**wishes`."""
    options = options_of(Wishes)
    lines = [f"{name}: {options[name].in_python}" for name in WishKeywords.__annotations__]
    described = re.compile(r"^( *)\*\*wishes:.*", re.MULTILINE)
    function.__doc__ = described.sub(lambda found: "\n".join(found[1] + line for line in lines), function.__doc__ or "")
    return shows_keywords(WishKeywords)(function)


def search_settings(
    market: Market,
    options: SearchOptions,
    wishes: Mapping[str, Any],
    start: Readable | None,
    progress: Listener,
    has_start: bool = True,
) -> Settings:
    """If it `has_start`, that is by default the matching that was read with the market."""
    data, mechanisms = market.data, mechanism_names(market.data)
    one_of(options.method, [*SEARCHES, *mechanisms], f"method for this {data.model} market")
    given = start_of(data, by_name(market, start, Changes.name in wishes), wishes) if has_start else None
    time_limit = options.time_limit if options.effort is None else math.inf
    return Settings(
        k=threshold(options.k, options.majority, data.voters),
        wishes=(binding_wishes if options.method in (*mechanisms, "guarantee") else search_wishes)(data, wishes, given),
        method=options.method,
        time_limit=time_limit,
        effort=math.inf if options.effort is None else options.effort,
        seed=options.seed,
        progress=telling_of_search(progress, time_limit),
        start=given,
    )
