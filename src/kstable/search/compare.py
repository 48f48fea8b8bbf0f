"""`compare`: the user's matchings, the usual mechanisms and the best found, side by side."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, ClassVar, Unpack

import numpy as np

from kstable.criteria.assess import Assessment, assessment_fields
from kstable.criteria.result import html_table
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching, MatchingLike, as_matching
from kstable.market.questions import Question
from kstable.market.rules.friends import with_friends_aim
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.table import WishKeywords, breaches, start_of, takes_wishes, wishes_of
from kstable.market.settings import seconds, whole_number
from kstable.mechanisms.outcome import NoMatching
from kstable.mechanisms.table import matching_by, mechanism_names
from kstable.search.solution import Settings, Solution
from kstable.search.solve import search

_Named = list[tuple[str, Matching]]


@dataclass(frozen=True)
class SolvedRow(Assessment):
    KEYS: ClassVar[tuple[str, ...]] = (*Assessment.KEYS, "lower_bound", "optimal")

    lower_bound: int
    optimal: bool


@dataclass(frozen=True)
class Comparison:
    """`rows` holds the user's matchings, the mechanisms, and last `solve`.

    `skipped` says why a mechanism has no row.
    """

    rows: tuple[Assessment, ...]
    skipped: Mapping[str, str] = field(hash=False)
    best: Solution = field(repr=False)
    yours: int = field(repr=False)

    def __iter__(self) -> Iterator[Assessment]:
        return iter(self.rows)

    @property
    def assumptions(self) -> tuple[Question, ...]:
        """Under which the market and the matchings were read."""
        return tuple(dict.fromkeys(assumption for row in self.rows for assumption in row.assumptions))

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "rows": [row.to_dict() for row in self.rows],
            "skipped": dict(self.skipped),
            "assumptions": [assumption.to_dict() for assumption in self.assumptions],
        }

    def _repr_html_(self) -> str:
        return html_table(self.to_dict()["rows"])


@takes_wishes
def compare(
    market: Market,
    matchings: Mapping[str, MatchingLike] | None = None,
    time_limit: float = 30,
    seed: int = 0,
    *,
    progress: Callable[[int, int], None] | None = None,
    start: MatchingLike | None = None,
    max_size: bool = False,
    **wishes: Unpack[WishKeywords],
) -> Comparison:
    """Judge each named matching, each mechanism and `solve` by every criterion. `solve` starts from the best of them.

    Each row says which rules and wishes it breaks. `start` is the matching that `no_losers` speaks of.

    >>> table = compare(Market.house({"a": ["x", "y"], "b": ["y", "x"]}), {"ours": {"a": "y", "b": "x"}})
    >>> [(row.name, row.improvers) for row in (table.rows[0], table.rows[-1])]
    [('ours', 2), ('solve', 0)]
    """
    data = require_market(market)
    given = start_of(data, start, wishes)
    asked = with_friends_aim(data, wishes_of(data, {"max_size": max_size, **wishes}, given))
    settings = Settings(None, asked, "auto", seconds(time_limit), whole_number(seed, "seed"), progress, start=given)
    named = named_matchings(market, matchings)
    if given is not None and not any(np.array_equal(given.partner, own.partner) for _, own in named):
        named.append(("start", given))
    owned = given if given is not None else named[0][1] if named else None
    made, skipped = _mechanisms(data, settings.seed, owned)
    best = search(data, settings, [matching for _, matching in (*named, *made)], with_mechanisms=False)
    return _table(best, named, made, skipped)


def named_matchings(market: Market, matchings: Mapping[str, MatchingLike] | None) -> _Named:
    """By default, the one that was read with the market."""
    if matchings is None:
        matchings = {} if market.assigned is None else {"assigned": market.assigned}
    if not isinstance(matchings, Mapping) or isinstance(matchings, Matching):
        raise InputError('Give the matchings by name, as in {"ours": matching}.')
    return [(str(name), as_matching(market.data, matching)) for name, matching in matchings.items()]


def compare_with(best: Solution, matchings: Mapping[str, Matching]) -> Comparison:
    """The same table around a solution that is at hand."""
    made, skipped = _mechanisms(best.matching.data, best.seed, next(iter(matchings.values()), None))
    return _table(best, list(matchings.items()), made, skipped)


def _mechanisms(data: MarketData, seed: int, owned: Matching | None) -> tuple[_Named, dict[str, str]]:
    made, skipped = [], {}
    for name in mechanism_names(data):
        try:
            made.append((name, matching_by(name, data, seed, owned)))
        except NoMatching as reason:
            skipped[name] = str(reason)
    return made, skipped


def _table(best: Solution, yours: _Named, made: _Named, skipped: dict[str, str]) -> Comparison:
    wishes = (MaxSize(best.matching.size) if wish == MaxSize() else wish for wish in best.wishes)
    rules = [*best.matching.data.rules, *wishes]
    rows = [
        replace(Assessment(name=name, **assessment_fields(matching)), broken_rules=tuple(breaches(matching, rules)))
        for name, matching in (*yours, *made)
    ]
    solved = SolvedRow(
        name="solve", lower_bound=best.lower_bound, optimal=best.optimal, **assessment_fields(best.matching)
    )
    return Comparison((*rows, solved), MappingProxyType(skipped), best, len(yours))
