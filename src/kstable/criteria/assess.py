"""One matching under every criterion."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from kstable.criteria.audit import Audit, audit_fields
from kstable.criteria.blocking import blocking_pairs
from kstable.criteria.pareto import dominating
from kstable.criteria.popularity import unpopularity_margin
from kstable.market.lists import UNPLACED
from kstable.market.market import Market, given_matching
from kstable.market.matching import Matching, MatchingLike


@dataclass(frozen=True)
class Assessment(Audit):
    """An audit, and the other criteria. `rank_profile[0]` voters have a first choice, and so on.

    `dominated_by` is a matching in which someone does better and nobody worse, or None if there is none.
    """

    KEYS: ClassVar[tuple[str, ...]] = (
        *("name", *Audit.KEYS, "blocking_pairs", "pareto_optimal", "unpopularity_margin", "mean_rank"),
    )

    name: str
    blocking_pairs: int | None
    pareto_optimal: bool
    unpopularity_margin: int
    mean_rank: float | None
    rank_profile: tuple[int, ...] = field(repr=False)
    dominated_by: Matching | None = field(repr=False, hash=False)

    def _claims(self) -> dict[str, Any]:
        """A proof covers the audit alone."""
        return {key: value for key, value in self.to_dict().items() if key in Audit.KEYS}


def assess(market: Market, matching: MatchingLike | None = None, name: str = "matching") -> Assessment:
    """Audit a matching, and find its blocking pairs, Pareto optimality, unpopularity margin and rank profile."""
    return Assessment(name=name, **assessment_fields(given_matching(market, matching)))


def assessment_fields(matching: Matching) -> dict[str, Any]:
    data, profile = matching.data, rank_profile(matching)
    witness = dominating(data.flat, matching.partner, matching.held)
    return {
        **audit_fields(matching, None),
        "blocking_pairs": blocking_pairs(matching),
        "pareto_optimal": witness is None,
        "unpopularity_margin": unpopularity_margin(data.flat, matching.partner, matching.held),
        "mean_rank": mean_rank(profile),
        "rank_profile": profile,
        "dominated_by": None if witness is None else Matching(data, witness),
    }


def rank_profile(matching: Matching) -> tuple[int, ...]:
    return tuple(np.bincount(matching.held[matching.held < UNPLACED]).tolist())


def mean_rank(profile: tuple[int, ...]) -> float | None:
    """Among the voters who have a partner from their list; a first choice counts 1."""
    return round(sum(rank * count for rank, count in enumerate(profile, 1)) / sum(profile), 4) if profile else None
