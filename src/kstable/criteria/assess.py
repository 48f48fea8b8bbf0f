"""One matching under every criterion."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from kstable.criteria.audit import Audit, audit_fields
from kstable.criteria.pareto import dominating, most_free_gains
from kstable.criteria.popularity import unpopularity_margin
from kstable.criteria.result import Result
from kstable.graph.arrays import Array
from kstable.market.constraints import Barring
from kstable.market.csr import CsrMarket, SeatMarket
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rules.mean_rank import mean_rank, rank_profile
from kstable.market.rules.stable import blocking_pairs
from kstable.market.rules.table import breaches


@dataclass(frozen=True)
class Assessment(Audit):
    """An audit, and the other criteria. `rank_profile[0]` voters have a first choice, and so on.

    `dominated_by` is a matching in which someone does better and nobody worse, or None if there is none.
    `free_gains` is the most who can do better in such a matching, with one voting side and if pins and bans are kept.
    With several places, neither these nor the unpopularity margin are defined.
    """

    KEYS: ClassVar[tuple[str, ...]] = (
        *("name", *Audit.KEYS, "blocking_pairs", "pareto_optimal", "unpopularity_margin", "mean_rank"),
        *("free_gains", "with_none", "with_some", "with_all", "with_first_choice"),
    )
    OPTIONAL_KEYS: ClassVar[tuple[str, ...]] = (*Audit.OPTIONAL_KEYS, *KEYS[-4:])

    name: str
    blocking_pairs: int | None
    pareto_optimal: bool | None
    unpopularity_margin: int | None
    mean_rank: float | None
    free_gains: int | None
    rank_profile: tuple[int, ...] = field(repr=False)
    dominated_by: Matching | None = field(repr=False, hash=False)

    # With several places: how many agents have none, some or all of their places, and how many a first choice.
    with_none: int | None = field(default=None, repr=False, kw_only=True)
    with_some: int | None = field(default=None, repr=False, kw_only=True)
    with_all: int | None = field(default=None, repr=False, kw_only=True)
    with_first_choice: int | None = field(default=None, repr=False, kw_only=True)

    def _claims(self) -> dict[str, Any]:
        """A proof covers the audit alone."""
        claims = {key: value for key, value in self.to_dict().items() if key in Audit.KEYS and key != "broken_rules"}
        return claims | ({"broken_rules": breaches(self.matching, self.matching.data.rules)} if self.has_rules else {})

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        return Result.to_dict(self)


def assessment_fields(matching: Matching) -> dict[str, Any]:
    data, profile = matching.data, rank_profile(matching)
    if data.has_several_places:
        undefined = dict.fromkeys(
            ("blocking_pairs", "pareto_optimal", "unpopularity_margin", "free_gains", "dominated_by")
        )
        ranks = {"mean_rank": mean_rank(profile), "rank_profile": profile}
        return audit_fields(matching, None) | undefined | ranks | evenness(matching)
    keeps_pins = keeps_pins_and_bans(matching)
    rivals = _rivals(matching) if keeps_pins else (data.acceptable, matching.partner, matching.held)
    witness = dominating(*rivals)
    if keeps_pins and witness is not None:
        witness = data.with_pins(witness)
    gains = free_gains(matching)
    return {
        **audit_fields(matching, None),
        "blocking_pairs": blocking_pairs(matching),
        "pareto_optimal": witness is None,
        "unpopularity_margin": unpopularity_margin(*rivals),
        "free_gains": None if gains is None else int(np.count_nonzero(gains.held < matching.held)),
        "mean_rank": mean_rank(profile),
        "rank_profile": profile,
        "dominated_by": None if witness is None else Matching(data, witness),
    }


def evenness(matching: Matching) -> dict[str, int]:
    agent, places = matching.numbered()[0], np.diff(matching.data.first_place)
    count = np.bincount(agent, minlength=len(places))
    return {
        "with_none": int(np.count_nonzero((count == 0) & (places > 0))),
        "with_some": int(np.count_nonzero((count > 0) & (count < places))),
        "with_all": int(np.count_nonzero(count == places)),
        "with_first_choice": len(np.unique(agent[matching.held[matching.placed_voters] == 0])),
    }


def keeps_pins_and_bans(matching: Matching) -> bool:
    return all(rule.breach(matching) is None for rule in matching.data.rules_of(Barring))


def _rivals(matching: Matching) -> tuple[CsrMarket, Array, Array]:
    """The market beside the pins, with each voter's partner and rank in it."""
    is_pinned = matching.data.pinned >= 0
    return matching.data.csr, np.where(is_pinned, -1, matching.partner), np.where(is_pinned, UNPLACED, matching.held)


def free_gains(matching: Matching) -> Matching | None:
    """A deviation in which the most do better and nobody worse. None if both ends vote, or a pin or ban is broken."""
    if matching.data.has_several_places:
        return None
    market, partner, held = _rivals(matching)
    if not isinstance(market, SeatMarket) or not keeps_pins_and_bans(matching):
        return None
    return Matching(matching.data, matching.data.with_pins(most_free_gains(market, partner, held)))
