"""An allocation against the market as it now stands: its audit, its news, and what a move would do to it."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kstable.criteria.audit import Audit, audit_fields
from kstable.market.constraints import Rule
from kstable.market.errors import InputError, counted, quoted, some
from kstable.market.market import Market
from kstable.market.matching import Matching
from kstable.market.moves import NOWHERE, Shift, after
from kstable.market.previous import PreviousMatching
from kstable.market.rules.friends import with_a_friend
from kstable.market.rules.rule import Wish
from kstable.market.rules.table import breaches
from kstable.market.timetable import Timetable
from kstable.web.fingerprint import Fingerprint
from kstable.web.inputs import Row
from kstable.web.pairs import Pairs, in_order, matching_in, pairs_of
from kstable.web.project import YOURS, Allocation

_NAMED = 12


class Effect(NamedTuple):
    """Of a move. `breaks` has a sentence for each rule or wish that is kept now, and would not be."""

    matching: Matching
    breaks: list[str]


class AllocationEditor:
    def __init__(self, allocation: Allocation, market: Market, now: Fingerprint, wishes: tuple[Wish, ...]) -> None:
        self.allocation, self.market, self.wishes, self._now = allocation, market, wishes, now
        self.matching = matching_in(market.data, allocation.pairs)

    @cached_property
    def pairs(self) -> Pairs:
        """As much of the allocation as still fits."""
        return pairs_of(self.matching)

    @cached_property
    def audit(self) -> Audit:
        return Audit(**audit_fields(self.matching, None))

    @property
    def rules(self) -> tuple[Rule, ...]:
        return (*self.market.data.rules, *self.wishes)

    @cached_property
    def news(self) -> list[str]:
        """What has changed in the market since the allocation was made."""
        made_for, own = self.allocation.made_for, self.market.assigned
        said = []
        if made_for[:2] != self._now[:2]:
            said += made_for.news(self._now)
        if self.allocation.origin == YOURS and isinstance(own, PreviousMatching):
            strangers = [name for name in own.left if name not in made_for.lists]
            said += [f"In your allocation, but not among the answers: {some(strangers, _NAMED)}."] * bool(strangers)
        return said + self._without_room()

    def _without_room(self) -> list[str]:
        if len(self.pairs) == len(self.allocation.pairs):
            return []
        data, kept = self.market.data, {pair[:2] for pair in self.pairs}
        staying = [pair for pair in in_order(self.allocation.pairs) if pair[0] in self._now.lists]
        held, lost = Counter(pair[1] for pair in staying), dict[str, list[str]]()
        for agent, place, _ in (pair for pair in staying if pair[:2] not in kept):
            lost.setdefault(place, []).append(data.called[data.agents.find(agent)])

        def room(place: str) -> str:
            is_known = data.objects.find(place) >= 0
            return f"has room for {held[place] - len(lost[place]):,} of them" if is_known else "is not among the places"

        said = [
            f"{quoted(place)} was given to {held[place]:,}, but {room(place)}. "
            f"Until this is repaired, {some(who)} {'is' if len(who) == 1 else 'are'} shown without it."
            for place, who in lost.items()
        ]
        return said[:_NAMED] + [f"So it is for {len(said) - _NAMED:,} more."] * (len(said) > _NAMED)

    @cached_property
    def _kept(self) -> list[Rule]:
        return [rule for rule in self.rules if not rule.is_aim and rule.breach(self.matching) is None]

    def effect(self, shifts: Sequence[Shift]) -> Effect:
        """Refuses a move that the seats or the times do not allow."""
        try:
            moved = after(self.matching, shifts)
        except InputError as error:
            raise InputError(str(error).replace("The matching gives", "That would give")) from None
        broken = [rule for rule in self._kept if rule.breach(moved)]
        for clash in (rule for rule in broken if isinstance(rule, Timetable)):
            raise InputError(f"That move is not possible: {clash.breach(moved)}.")
        parted = len(np.setdiff1d(self._with_a_friend, with_a_friend(moved)))
        lonely = [f"{counted(parted, 'person', 'people')} would no longer be with a friend."] * bool(parted)
        return Effect(moved, breaches(moved, broken) + lonely)

    @cached_property
    def _with_a_friend(self) -> np.ndarray:
        return with_a_friend(self.matching)

    def in_words(self, shifts: Sequence[Shift]) -> str:
        data = self.market.data

        def place(number: int) -> str:
            return "no place" if number == NOWHERE else data.objects.texts[number]

        def times(shift: Shift) -> str:
            if data.times is None or shift.to == NOWHERE or shift.sitting is None:
                return ""
            return f" ({name})" if (name := data.times.names_of(shift.to)[shift.sitting]) else ""

        return "; ".join(
            f"{data.called[one.agent]} from {place(one.was)} to {place(one.to)}{times(one)}" for one in shifts
        )

    def rules_that_keep(self, shifts: Sequence[Shift]) -> tuple[Row, ...]:
        """Those that make a later search keep this move."""
        data, rows = self.market.data, list[Row]()
        for agent, was, to, _ in shifts:
            name = data.agents.texts[agent]
            if to != NOWHERE:
                rows.append(("pin", name, data.objects.texts[to]))
            elif data.has_several_places:
                rows.append(("forbid", name, data.objects.texts[was]))
            elif data.both_ends_vote:
                listed = data.preferences.rows(np.array([agent])).item.tolist()
                rows += [("forbid", name, data.objects.texts[other]) for other in listed]
            else:
                rows.append(("unplaced", name))
        return tuple(rows)

    def pins_for_repair(self) -> tuple[Row, ...]:
        """For those who were put where they had not asked to be. A search alone would move them back.

        Someone who has changed their choices since is not held, and neither is one for whom there is no room.
        """
        data, before = self.market.data, self.allocation.made_for.lists
        voters = self.matching.unacceptable
        agent, place = data.agent_of(voters), self.matching.partner[voters]
        is_open = data.is_open(agent, place)
        names = zip(data.agents.at(agent[is_open].tolist()), data.objects.at(place[is_open].tolist()), strict=True)
        return tuple(
            ("pin", str(name), str(held)) for name, held in names if before.get(str(name)) == self._now.lists[str(name)]
        )
