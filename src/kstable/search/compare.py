"""`compare`: the user's matchings, the usual mechanisms and the best found, side by side."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from kstable.criteria.assess import Assessment, assessment_fields
from kstable.criteria.result import frame_of, html_table
from kstable.graph import clock
from kstable.graph.clock import checkpoint, defer_interrupt, end_of, ending_by, if_time_until
from kstable.market.data import MarketData
from kstable.market.matching import Matching
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.table import breaches
from kstable.mechanisms.outcome import NoMatching
from kstable.mechanisms.table import is_slow, matching_by, mechanism_names
from kstable.search import parameters
from kstable.search.core.portfolio import TimeBudget
from kstable.search.solution import Settings, Solution
from kstable.search.solve import search

if TYPE_CHECKING:
    import pandas

    from kstable.formats.description.questions import Question

NO_TIME = "there was no time for it within the limit"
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
    def assumptions(self) -> tuple["Question", ...]:
        """Under which the market and the matchings were read."""
        return tuple(dict.fromkeys(assumption for row in self.rows for assumption in row.assumptions))

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "rows": [row.to_dict() for row in self.rows],
            "skipped": dict(self.skipped),
            "assumptions": [assumption.to_dict() for assumption in self.assumptions],
        }

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each matching."""
        return frame_of(self.to_dict()["rows"])

    def _repr_html_(self) -> str:
        return html_table(self.to_dict()["rows"])


def comparison(data: MarketData, settings: Settings, named: _Named) -> Comparison:
    """The search begins from the best of the other rows."""
    given = settings.start
    if given is not None and not any(np.array_equal(given.partner, own.partner) for _, own in named):
        named = [*named, ("start", given)]
    owned = given if given is not None else named[0][1] if named else None
    end = end_of(settings.time_limit)
    others = _others(data, named, owned, settings.seed, TimeBudget(end).share(parameters.MECHANISMS_SHARE))
    with ending_by(end - others.seconds_for_a_row):
        best = search(data, settings, [row.matching for row in others.rows], with_mechanisms=False)
    return _table(best, others, len(named))


def compare_with(best: Solution, matchings: Mapping[str, Matching], seconds: float) -> Comparison:
    """The same table around a solution that is at hand."""
    owned, time_budget = next(iter(matchings.values()), None), TimeBudget(end_of(seconds))
    return _table(
        best, _others(best.matching.data, list(matchings.items()), owned, best.seed, time_budget), len(matchings)
    )


class _Others(NamedTuple):
    rows: list[Assessment]
    skipped: dict[str, str]
    seconds_for_a_row: float


def _others(data: MarketData, yours: _Named, owned: Matching | None, seed: int, time_budget: TimeBudget) -> _Others:
    """The quick mechanisms go first, so that a slow one costs no other its row."""
    deadline = time_budget.deadline if len(data.stated.item) > parameters.ALL_ROWS_ENTRIES else math.inf
    names, made, seconds = mechanism_names(data), {}, [0.0]
    skipped = dict.fromkeys(names, NO_TIME)

    def assessed(name: str, matching: Matching) -> Assessment:
        began, row = clock.now(), Assessment(name=name, **assessment_fields(matching))
        seconds.append(clock.now() - began)
        return row

    rows = [assessed(*own) for own in yours]
    for name in sorted(names, key=lambda name: is_slow(name, data)):
        with if_time_until(deadline):
            checkpoint()
            try:
                made[name] = assessed(name, matching_by(name, data, seed, owned))
                del skipped[name]
            except NoMatching as reason:
                skipped[name] = str(reason)
    return _Others([*rows, *(made[name] for name in names if name in made)], skipped, seconds[-1])


@defer_interrupt()
def _table(best: Solution, others: _Others, yours: int) -> Comparison:
    asked = (wish for wish in best.wishes if wish.is_asked)
    wishes = (MaxSize(best.matching.size) if wish == MaxSize() else wish for wish in asked)
    rules = [*best.matching.data.rules, *wishes]
    rows = [replace(row, broken_rules=tuple(breaches(row.matching, rules))) for row in others.rows]
    solved = SolvedRow(
        name="solve", lower_bound=best.lower_bound, optimal=best.optimal, **assessment_fields(best.matching)
    )
    return Comparison((*rows, solved), others.skipped, best, yours)
