"""`tradeoff`: what fewer improvers cost in rank."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from kstable.criteria.audit import Audit, audit_fields
from kstable.criteria.result import frame_of, html_table
from kstable.market.data import MarketData
from kstable.market.matching import Matching, named_pairs, named_timetable
from kstable.market.rules.mean_rank import MeanRank, mean_rank, rank_profile, total_rank
from kstable.market.rules.rule import Wish
from kstable.market.rules.table import breaches
from kstable.market.rules.total_score import TotalScore
from kstable.market.rules.worst_rank import worst_rank
from kstable.search.curve import Corner, Curve, budget_of
from kstable.search.finalize import open_question
from kstable.search.solution import Settings
from kstable.search.stages.state import Job
from kstable.search.stages.table import settle_wishes

if TYPE_CHECKING:
    import pandas

    from kstable.formats.description.questions import Question


@dataclass(frozen=True)
class Ranked(Audit):
    """An audit, with what the matching gives in rank."""

    KEYS: ClassVar[tuple[str, ...]] = (
        "name",
        *Audit.KEYS,
        "total_rank",
        "mean_rank",
        "worst_rank",
        "first_choices",
        "total_score",
    )
    OPTIONAL_KEYS: ClassVar[tuple[str, ...]] = (*Audit.OPTIONAL_KEYS, "total_score")

    name: str
    total_rank: int
    mean_rank: float | None
    worst_rank: int | None
    first_choices: int
    total_score: float | None  # If the trade-off is drawn against it.

    def _claims(self) -> dict[str, Any]:
        """A proof covers the audit alone."""
        return {key: value for key, value in self.to_dict().items() if key in Audit.KEYS}


@dataclass(frozen=True)
class Point(Ranked):
    """No largest matching that keeps the rules has fewer improvers than `lower_bound`, at this total rank or less."""

    KEYS: ClassVar[tuple[str, ...]] = (*Ranked.KEYS, "lower_bound", "optimal")

    lower_bound: int
    optimal: bool

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return super().to_dict() | {"matching": named_pairs(self.matching)} | named_timetable(self.matching)


@dataclass(frozen=True)
class Tradeoff:
    """`points` run from the least total rank to the fewest improvers. `matchings` are the user's own.

    `lower_bound` holds at any total rank. `unsettled` says what is open of the size, or of the least total rank.
    """

    points: tuple[Point, ...]
    matchings: tuple[Ranked, ...]
    lower_bound: int
    unsettled: str | None
    seed: int = field(repr=False)
    interrupted: bool = field(repr=False)
    wishes: tuple[Wish, ...] = field(repr=False, compare=False)

    def __iter__(self) -> Iterator[Point]:
        return iter(self.points)

    @property
    def rows(self) -> tuple[Ranked, ...]:
        return (*self.points, *self.matchings)

    @property
    def assumptions(self) -> tuple["Question", ...]:
        """Under which the market and the matchings were read."""
        return tuple(dict.fromkeys(assumption for row in self.rows for assumption in row.assumptions))

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return {
            "points": [point.to_dict() for point in self.points],
            "matchings": [row.to_dict() for row in self.matchings],
            "lower_bound": self.lower_bound,
            **({"unsettled": self.unsettled} if self.unsettled else {}),
            "assumptions": [assumption.to_dict() for assumption in self.assumptions],
        }

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each point, and for each of your matchings."""
        return frame_of([{key: getattr(row, key, None) for key in (*_SHOWN, "total_score")} for row in self.rows])

    def plot(self) -> Any:
        """A Matplotlib figure."""
        return import_module("kstable.report.plot").curve_figure(self)  # Reports stand above the search.

    def _repr_html_(self) -> str:
        return html_table([{key: getattr(row, key, None) for key in _SHOWN} for row in self.rows])


_SHOWN = ("name", "improvers", "lower_bound", "placed", "first_choices", "mean_rank", "total_rank", "worst_rank")


def traced(
    data: MarketData,
    settings: Settings,
    named: list[tuple[str, Matching]],
    most: int,
    found: Callable[[Ranked], None] | None = None,
) -> Tradeoff:
    """At most so many points. `found` is called with each matching that is better than all before it."""
    starts = [matching for matching in (*(own for _, own in named), settings.start) if matching is not None]
    job, budget = Job.begun(data, settings, starts), budget_of(data, settings.wishes)

    def tell(corner: Corner) -> None:
        if found is not None:
            found(Ranked(**_ranked("found", corner.matching, budget)))

    state = settle_wishes(job)
    curve = Curve(state, max(most, 2), tell)
    try:
        curve.trace()
    except KeyboardInterrupt:
        curve.interrupted = True
        if not curve.corners:
            raise
    made, claims = [], state

    for number, corner in enumerate(curve.corners[-most:], 1):
        matching, bound = corner.matching, curve.bound_at(corner.total)
        fields = _ranked(f"point {number}", matching, budget)
        if bound > fields["improvers"] and not claims.open_aims:
            raise RuntimeError("A bound contradicts the audit")
        for broken in breaches(matching, (*data.rules, *claims.wishes))[:1]:
            raise RuntimeError(f"The search broke a rule. {broken}")
        is_optimal = bound == fields["improvers"] and not claims.open_aims
        made.append(Point(**fields, lower_bound=min(bound, fields["improvers"]), optimal=is_optimal))
    claims = claims.leaving_open(budget.name, not curve.is_least_proven)
    return Tradeoff(
        points=tuple(made),
        matchings=tuple(Ranked(**_ranked(name, matching, budget)) for name, matching in named),
        lower_bound=min(curve.bound_at(np.inf), made[-1].improvers),
        unsettled=open_question(state.matching, claims) if claims.open_aims else None,
        seed=settings.seed,
        interrupted=curve.interrupted,
        wishes=claims.wishes,
    )


def _ranked(name: str, matching: Matching, budget: MeanRank | TotalScore) -> dict[str, Any]:
    profile = rank_profile(matching)
    return audit_fields(matching, None) | {
        "name": name,
        "total_rank": total_rank(profile),
        "mean_rank": mean_rank(profile),
        "worst_rank": worst_rank(matching),
        "first_choices": sum(profile[:1]),
        "total_score": budget.total(matching) if isinstance(budget, TotalScore) else None,
    }
