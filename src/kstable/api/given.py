"""A matching as a caller gives it: by name, or as anything that `read_matching` takes."""

from collections.abc import Iterable, Mapping
from typing import Any

from kstable.market.arguments import Readable
from kstable.market.errors import InputError
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching, MatchingLike, as_matching


def by_name(market: Market, given: Any, outdated: bool = False) -> MatchingLike | None:
    """None stands for the matching that was read with the market, if there is one."""
    data = require_market(market)
    if given is None or isinstance(given, Matching):
        return market.assigned if given is None else given
    if isinstance(given, Mapping):
        is_plain = not any(key in given and data.agents.find(key) < 0 for key in ("format", "matching"))
    elif isinstance(given, str | bytes) or not isinstance(given, Iterable) or _is_table(given):
        is_plain = False
    else:  # Rows that begin with a heading are a table. A pair with one misspelt name is not.
        given = list(given.tolist() if hasattr(given, "tolist") else given)
        first = given[0] if given and isinstance(given[0], list | tuple) else ()
        is_plain = not first or data.agents.find(first[0]) >= 0 or data.objects.find(first[-1]) >= 0
        is_plain |= outdated and len(first) == 2 and first[-1] is None
        is_plain |= data.times is not None and len(first) == 3 and data.objects.find(first[1]) >= 0
    if is_plain:
        return given  # type: ignore[no-any-return]
    from kstable.formats.read import read_matching  # Reading is slow to import, and most callers give names.

    return read_matching(market, given, outdated=outdated)


def _is_table(given: Any) -> bool:
    return any(hasattr(given, part) for part in ("read", "iloc", "iter_rows")) or bool(
        getattr(getattr(given, "dtype", None), "names", None)
    )


def given_matching(market: Market, given: Any) -> Matching:
    if (named := by_name(market, given)) is None:
        raise InputError("A matching is needed: give one, or name the column that holds it with --assigned.")
    return as_matching(market.data, named)


def named_matchings(market: Market, matchings: Mapping[str, Readable] | None) -> list[tuple[str, Matching]]:
    """By default, the one that was read with the market."""
    if matchings is None:
        matchings = {} if market.assigned is None else {"assigned": market.assigned}
    if not isinstance(matchings, Mapping) or isinstance(matchings, Matching):
        raise InputError('Give the matchings by name, as in {"ours": matching}.')
    return [(str(name), given_matching(market, matching)) for name, matching in matchings.items()]
