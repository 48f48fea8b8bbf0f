"""`compare`: the user's matchings, the usual mechanisms and the best found, side by side."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, ClassVar

from kstable.criteria.assess import Assessment, assessment_fields
from kstable.criteria.result import html_table
from kstable.market.errors import InputError
from kstable.market.market import Market, require_market
from kstable.market.matching import Matching, MatchingLike, as_matching
from kstable.market.settings import seconds, whole_number
from kstable.mechanisms.outcome import NoMatching
from kstable.mechanisms.table import mechanisms_for, run_mechanism
from kstable.search.driver import search
from kstable.search.solution import Settings, Solution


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

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {"rows": [row.to_dict() for row in self.rows], "skipped": dict(self.skipped)}

    def _repr_html_(self) -> str:
        return html_table(self.to_dict()["rows"])


def compare(
    market: Market,
    matchings: Mapping[str, MatchingLike] | None = None,
    time_limit: float = 30,
    seed: int = 0,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Judge each named matching, each mechanism and `solve` by every criterion. `solve` starts from the best of them.

    >>> table = compare(Market.house({"a": ["x", "y"], "b": ["y", "x"]}), {"ours": {"a": "y", "b": "x"}})
    >>> [(row.name, row.improvers) for row in (table.rows[0], table.rows[-1])]
    [('ours', 2), ('solve', 0)]
    """
    data, settings = (
        require_market(market),
        Settings(None, False, "auto", seconds(time_limit), whole_number(seed, "seed"), progress),
    )
    if matchings is None:
        matchings = {} if market.assigned is None else {"assigned": market.assigned}
    if not isinstance(matchings, Mapping) or isinstance(matchings, Matching):
        raise InputError('Give the matchings by name, as in {"ours": matching}.')
    named = [(str(name), as_matching(data, matching)) for name, matching in matchings.items()]
    owned, skipped = named[0][1].partner if named else None, {}
    for mechanism in mechanisms_for(data.model):
        try:
            named.append((mechanism.name, Matching(data, run_mechanism(mechanism, data, seed, owned))))
        except NoMatching as reason:
            skipped[mechanism.name] = str(reason)
    rows = [Assessment(name=name, **assessment_fields(matching)) for name, matching in named]
    best = search(
        data,
        settings,
        [matching.partner for _, matching in named],
        with_mechanisms=False,
    )
    solved = SolvedRow(
        name="solve", lower_bound=best.lower_bound, optimal=best.optimal, **assessment_fields(best.matching)
    )
    return Comparison((*rows, solved), MappingProxyType(skipped), best, len(matchings))
