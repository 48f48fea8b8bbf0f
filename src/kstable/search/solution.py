"""What a search is asked, and what it returns."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

from kstable.criteria.audit import Audit
from kstable.market.matching import Matching, named_timetable
from kstable.market.previous import Move, NewTime
from kstable.market.progress import Figures
from kstable.market.rules.friends import without_a_friend
from kstable.market.rules.max_size import MaxSize
from kstable.market.rules.mean_rank import rank_profile
from kstable.market.rules.rule import Wish
from kstable.search.certificate import Certifier
from kstable.search.place_certificate import PlaceCertifier


class Settings(NamedTuple):
    """`effort` limits work in place of time, so that a run ends alike on every machine."""

    k: int | None = None
    wishes: tuple[Wish, ...] = ()
    method: str = "auto"
    time_limit: float = math.inf
    seed: int = 0
    progress: Figures | None = None
    effort: float = math.inf
    certify: bool = False
    start: Matching | None = None
    publishes: bool = False  # The improvers are only the last of the ties, as in `assign`.


@dataclass(frozen=True)
class Solution(Audit):
    """The audit of the best matching found. No matching that keeps the rules and wishes has fewer than `lower_bound`.

    `answer` says whether any of those is k-stable. `construction` and `guaranteed` name the polynomial-time
    construction and its bound, if `method` is "guarantee". `without_rules` is the best figure found with no rule or
    wish. `unsettled` says what is open, if it is not proven that the matching places as many as it should.
    With a start, `changes` counts those whom it places who now hold something else. If that was limited,
    `moves` lists them, and with sittings `new_times` lists those who keep an object at other times.
    """

    KEYS: ClassVar[tuple[str, ...]] = (
        *Audit.KEYS,
        *("lower_bound", "optimal", "method", "max_size", "could_place", "construction", "guaranteed"),
        *("off_list", "closed", "worst_rank", "without_rules", "unsettled", "certified_bound"),
        *("total_rank", "mean_rank", "changes", "moves", "new_times", "without_a_friend"),
        *("total_score", "rank_profile", "unplaced"),
    )
    OPTIONAL_KEYS: ClassVar[tuple[str, ...]] = (
        *Audit.OPTIONAL_KEYS,
        *("construction", "guaranteed", "without_rules", "unsettled", "certified_bound", "changes", "moves"),
        *("new_times", "without_a_friend", "total_score", "rank_profile", "unplaced"),
    )

    lower_bound: int
    optimal: bool
    method: str
    max_size: bool
    could_place: int
    construction: str | None
    guaranteed: int | None
    off_list: int = field(repr=False)
    closed: tuple[Hashable, ...] = field(repr=False)
    worst_rank: int | None = field(repr=False)
    total_rank: int = field(repr=False)
    mean_rank: float | None = field(repr=False)
    total_score: float | None = field(repr=False)
    is_to_publish: bool = field(repr=False)
    changes: int | None = field(repr=False)
    moves: tuple[Move, ...] | None = field(repr=False)
    new_times: tuple[NewTime, ...] | None = field(repr=False)
    without_rules: int | None = field(repr=False)
    is_least_without_rules: bool = field(repr=False)
    unsettled: str | None = field(repr=False)
    certified_bound: int | None = field(repr=False)
    seed: int = field(repr=False)
    interrupted: bool = field(repr=False)
    wishes: tuple[Wish, ...] = field(repr=False, compare=False)
    start: Matching | None = field(repr=False, compare=False)
    certifier: Certifier | PlaceCertifier = field(repr=False, compare=False)

    @property
    def without_a_friend(self) -> list[Hashable] | None:
        """Those who named a friend, and are with none."""
        agents = without_a_friend(self.matching).tolist()
        return None if self.friends_asked is None else self.matching.data.agents.at(agents)

    @property
    def rank_profile(self) -> list[int] | None:
        """From `assign`: how many hold their first choice, their second, and so on."""
        return list(rank_profile(self.matching)) if self.is_to_publish else None

    @property
    def unplaced(self) -> list[Hashable] | None:
        """From `assign`: those who have nothing."""
        return self.matching.data.agents.at(self.matching.left_out().tolist()) if self.is_to_publish else None

    @property
    def has_rules(self) -> bool:
        """Whether anything but `max_size` was asked."""
        return super().has_rules or any(not isinstance(wish, MaxSize) for wish in self.wishes)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        moves: dict[str, Any] = {} if self.moves is None else {"moves": list(map(list, self.moves))}
        if self.new_times is not None:
            moves["new_times"] = [[agent, place, list(was), list(to)] for agent, place, was, to in self.new_times]
        return super().to_dict() | moves | named_timetable(self.matching)

    def proof(self) -> dict[str, Any]:
        """The contents of the proof file. The first call certifies the bound, in what is left of the time limit."""
        proof = super().proof() | {"closed": list(map(str, self.closed))}
        for key in (
            "without_rules",
            "moves",
            "new_times",
            "without_a_friend",
            "rank_profile",
            "unplaced",
            *["changes"] * (self.moves is None),
        ):
            proof.pop(key, None)
        if self.has_rules:
            proof["wishes"] = {wish.name: wish.value for wish in self.wishes if not isinstance(wish, MaxSize)}

        return proof | {"size": self.certifier.size(self.could_place), "bound": self.certifier.bound()}
