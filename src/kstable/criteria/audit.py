"""The audit: an exact figure for one matching, with its proof."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from kstable.criteria.improvers import Improvement, best_improvement, whole_deviation
from kstable.criteria.places import best_improvement_of_places, wanted_by, whole_deviation_of_places
from kstable.criteria.result import Result, frame_of
from kstable.graph.arrays import Array
from kstable.market.csr import PairMarket
from kstable.market.data import MarketData
from kstable.market.errors import counted, quoted
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching, named_pairs, named_timetable
from kstable.market.plausibility import warning
from kstable.market.rows import matching_rows
from kstable.market.rules.friends import Friends, with_a_friend
from kstable.market.rules.refusals import Refusals
from kstable.market.rules.table import breaches
from kstable.version import stamp

if TYPE_CHECKING:
    import pandas

    from kstable.formats.description.questions import Question


class Bottleneck(NamedTuple):
    """An object or group with too few seats for those who would rather have it."""

    name: Hashable
    is_group: bool
    seats: int
    demand: int


@dataclass(frozen=True)
class Audit(Result):
    """How many voters could all do better at once than in `matching`. `k` and `answer` are None unless asked."""

    KEYS: ClassVar[tuple[str, ...]] = (
        *("warning", "model", "voters", "placed", "improvers", "smallest_k", "majority_stable", "k", "answer"),
        *("broken_rules", "agents", "agents_placed", "friends_met", "friends_asked"),
    )

    model: str
    voters: int
    placed: int
    improvers: int
    smallest_k: int
    majority_stable: bool
    k: int | None
    answer: str | None
    broken_rules: tuple[str, ...] = field(repr=False)
    matching: Matching = field(repr=False, hash=False)
    notes: tuple[str, ...] = field(repr=False)
    improvement: Improvement = field(repr=False, compare=False)

    @property
    def warning(self) -> str | None:
        """Why the figures may mislead: there is no acceptable pair, or most of the matching is on nobody's list."""
        return warning(self.matching)

    @property
    def assumptions(self) -> tuple["Question", ...]:
        """Under which the market and the matching were read."""
        return (*self.matching.data.assumptions, *self.matching.assumptions)

    @property
    def agents(self) -> int | None:
        """With several places, `voters` and `placed` count places. This and `agents_placed` then count people."""
        return len(self.matching.data.agents) if self.matching.data.has_several_places else None

    @property
    def agents_placed(self) -> int | None:
        return len(self.matching) if self.matching.data.has_several_places else None

    @property
    def friends_asked(self) -> int | None:
        """How many agents named a friend, if any did."""
        return len({rule.agents[0] for rule in self.matching.data.rules_of(Friends)}) or None

    @property
    def friends_met(self) -> int | None:
        """How many of those share an object with one."""
        return None if self.friends_asked is None else len(with_a_friend(self.matching))

    @property
    def timetable(self) -> list[tuple[Hashable, Hashable, int]] | None:
        """Each pair with its sitting, where times are known."""
        return self.matching.timetable

    @cached_property
    def deviation(self) -> Matching:
        """A matching in which `improvers` voters do better, and the others stay where they can."""
        data, kept = self.matching.data, self.matching.partner.copy()
        if data.has_several_places:
            return whole_deviation_of_places(self.matching, self.improvement.moves)
        kept[self.matching.unacceptable] = -1
        kept = self.matching.open_part() if data.rules else kept
        return Matching(data, data.with_pins(whole_deviation(data.csr, self.improvement.moves, kept)))

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        values = super().to_dict()
        if not (self.has_rules or self.broken_rules):
            del values["broken_rules"]
        return values | {"assumptions": [assumption.to_dict() for assumption in self.assumptions]}

    def to_frame(self) -> "pandas.DataFrame":
        """The matching: a row for each pair, and one for each agent without any."""
        heading, *rows = matching_rows(self.matching)
        frame = frame_of(
            [{key: cell if cell != "" else None for key, cell in zip(heading, row, strict=True)} for row in rows]
        )
        return frame.reindex(columns=heading).astype({"rank": "Int64"})

    @property
    def has_rules(self) -> bool:
        """Refusals are part of the lists."""
        return any(not isinstance(rule, Refusals) for rule in self.matching.data.rules)

    @property
    def worse_off(self) -> int:
        """How many voters lose by `deviation`."""
        return int(np.count_nonzero(self.deviation.held > self.matching.held))

    @property
    def displaced(self) -> int:
        """How many of those are left with no partner."""
        return int(np.count_nonzero((self.deviation.held > self.matching.held) & (self.deviation.partner < 0)))

    @property
    def cover(self) -> Mapping[str, Any]:
        """The prices that show that no deviation does better."""
        return MappingProxyType(named_cover(self.matching.data, self.improvement, as_text=False))

    def proof(self) -> dict[str, Any]:
        """The contents of the proof file, which `kstable.check` takes."""
        return {
            **stamp("kstable-proof"),
            **self._claims(),
            "matching": named_pairs(self.matching),
            **named_timetable(self.matching),
            "deviation": named_pairs(self.deviation),
            "cover": named_cover(self.matching.data, self.improvement, as_text=True),
        }

    def _claims(self) -> dict[str, Any]:
        return {key: value for key, value in self.to_dict().items() if key != "assumptions"}

    def bottlenecks(self, most: int = 10) -> list[Bottleneck]:
        """The most oversubscribed first; `demand` counts the voters who would rather have it than what they hold."""
        data, found, lists = self.matching.data, self.improvement, self.matching.data.csr.lists
        if isinstance(data.csr, PairMarket):
            return []
        wanted, seats = (
            wanted_by(self.matching)
            if data.has_several_places
            else lists.keep(lists.rank < lists.spread(self.matching.held)),
            data.csr.seats,
        )
        demand = np.bincount(wanted.item, minlength=len(seats.capacity))
        in_group = wanted._replace(item=seats.group[wanted.item])
        if found.group_price.any():
            asked = in_group.item[~in_group.repeated(len(seats.limit))]
            demand = np.append(demand, np.bincount(asked, minlength=len(seats.limit)) * found.group_price)
        room, objects = np.append(seats.capacity, seats.limit)[: len(demand)], len(seats.capacity)
        short = np.flatnonzero((demand > room) & (room > 0))
        return [
            Bottleneck(
                data.objects[row] if row < objects else data.groups[row - objects],
                row >= objects,
                int(room[row]),
                int(demand[row]),
            )
            for row in short[np.argsort(room[short] - demand[short], kind="stable")[:most]].tolist()
        ]


def audit_fields(matching: Matching, k: int | None) -> dict[str, Any]:
    data = matching.data
    if data.has_several_places:
        found = best_improvement_of_places(matching)
    else:
        found = best_improvement(data.csr, matching.held)
    if data.rules and not data.has_several_places:
        # Every deviation holds the pins, so a misplaced voter who prefers its pin gains in all of them.
        gains = int(np.count_nonzero(data.stated.rank_of(data.pinned) < matching.held))
        found = found._replace(improvers=found.improvers + gains)
    return {
        "model": data.model,
        "voters": data.voters,
        "placed": int(np.count_nonzero(matching.partner >= 0)),
        "improvers": found.improvers,
        "smallest_k": found.improvers + 1,
        "majority_stable": found.improvers <= data.voters // 2,
        "k": k,
        "answer": None if k is None else "yes" if found.improvers < k else "no",
        "broken_rules": tuple(breaches(matching, data.rules)),
        "matching": matching,
        "notes": (*matching.notes, *_unacceptable_note(matching), *_untimed_note(matching)),
        "improvement": found,
    }


def _unacceptable_note(matching: Matching) -> list[str]:
    data, voters = matching.data, matching.unacceptable
    if not len(voters):
        return []
    count = len(voters) // (2 if data.both_ends_vote else 1)
    agent = data.voter_name(data.agent_of(voters)[0])
    partner = quoted(data.objects[matching.partner[voters[0]] - data.object_offset])
    return [
        f"The matching holds {counted(count, 'unacceptable pair')}, such as {agent} with "
        f"{partner}. The seat is taken, and a voter who did not list its partner ranks it with being unplaced."
    ]


def _untimed_note(matching: Matching) -> list[str]:
    is_untimed = matching.data.times is not None and matching.sitting is None
    return [
        "The matching gives no times, so it was audited without them, and no sitting's rules were checked."
    ] * is_untimed


def named_cover(data: MarketData, found: Improvement, as_text: bool) -> dict[str, Any]:
    agents, objects, groups = (
        side.texts if as_text else side.values for side in (data.agents, data.objects, data.groups)
    )
    if data.has_several_places:
        finite = np.flatnonzero(found.voter_price < UNPLACED)
        return {
            "objects": _prices(objects, found.object_price),
            "groups": _prices(groups, found.group_price),
            "thresholds": dict(
                zip(map(agents.__getitem__, finite.tolist()), (found.voter_price[finite] + 1).tolist(), strict=True)
            ),
        }
    return {
        "agents": _prices(agents, found.voter_price[: len(agents)]),
        "objects": _prices(objects, found.voter_price[len(agents) :] if data.both_ends_vote else found.object_price),
        "groups": _prices(groups, found.group_price),
        "odd_sets": [[agents[member] for member in members.tolist()] for members in found.odd_sets],
    }


def _prices(names: Sequence[Hashable], price: Array) -> dict[Hashable, int]:
    priced = np.flatnonzero(price)
    return dict(zip(map(names.__getitem__, priced.tolist()), price[priced].astype(int).tolist(), strict=True))
