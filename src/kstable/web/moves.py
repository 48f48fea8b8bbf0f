"""The moves that are open to one person, each with what it would break; and why they have nothing better."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from kstable.criteria.explain import explanation
from kstable.market.choices import times_of
from kstable.market.data import MarketData
from kstable.market.errors import InputError, ordinal
from kstable.market.lists import UNPLACED
from kstable.market.moves import NOWHERE, Shift
from kstable.report.letter import letter
from kstable.web.corrections import number_of
from kstable.web.editor import AllocationEditor

_MOST_TARGETS, _MOST_PARTNERS, _MOST_TRIED, _MOST_WAYS = 2000, 500, 12, 12
_NO_PLACE = "No place"


def shifts_of(data: MarketData, rows: Any) -> list[Shift]:
    """Each row is an agent, what it leaves and takes, either of which may be None. The new times may follow."""
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) and len(row) in (3, 4) for row in rows)):
        raise InputError("A move is a person, what they leave and what they take.")
    shifts = []
    for agent, *places, times in ([*row, None][:4] for row in rows):
        was, to = (NOWHERE if name is None else number_of(data.objects, str(name), "places") for name in places)
        sitting = None
        if data.times is not None and times is not None and to != NOWHERE:
            sitting = data.times.find(to, str(times)) - int(data.times.first[to])
            if sitting < 0:
                raise InputError(f"{data.objects.texts[to]} does not run at {times}.")
        shifts.append(Shift(number_of(data.agents, str(agent), "people"), was, to, sitting))
    return shifts


def why_not(editor: AllocationEditor, agent: int) -> dict[str, Any]:
    """The letter, and the gentlest move to each better object that the times allow."""
    explained, ways = explanation(editor.matching, agent, editor.wishes), []
    for better in explained.better[:_MOST_WAYS]:
        if way := better.placing_all or better.gentlest:
            with suppress(InputError):
                rows = [[None if name is None else str(name) for name in move] for move in way.moves]
                shifts = shifts_of(editor.market.data, rows)
                losers = f"{way.worse_off:,} would be worse off." if way.worse_off else "Nobody would be worse off."
                words = f"{editor.in_words(shifts)}. {losers}"
                ways.append(
                    {"object": better.object, "moves": rows, "words": words, "breaks": editor.effect(shifts).breaks}
                )
    return {"letter": " ".join(letter(explained)), "ways": ways}


class _Seat(NamedTuple):
    """An object, and its sitting among all. Without times, each object is one sitting."""

    place: int
    sitting: int


_NOWHERE = _Seat(NOWHERE, NOWHERE)


class Moves:
    """For one agent. The page asks again whenever the user chooses another place to leave, or to take."""

    def __init__(self, editor: AllocationEditor, agent: int) -> None:
        self._editor, self._agent, self._data = editor, agent, (data := editor.market.data)
        matching, self._times = editor.matching, times_of(data)
        self._holder, self._place = matching.numbered()
        self._is_timed = matching.sitting is not None
        self._sitting = matching.seat[matching.placed_voters] if self._is_timed else self._times.first[self._place]
        self._load = np.bincount(self._sitting, minlength=len(self._times.seats))
        self._group_load = np.bincount(data.seats.group[self._place], minlength=len(data.seats.limit))
        self._ranks: dict[int, np.ndarray] = {}

    def menus(self, leaving: str | None, taking: str | None, partner: str | None) -> dict[str, Any]:
        """Each menu with the choice that was asked for, or else its first; and the move that those make."""
        held = self._held(self._agent)
        is_short = len(held) < np.diff(self._data.first_place)[self._agent]
        leavings = {self._key(seat): seat for seat in [*[_NOWHERE] * int(is_short), *held[::-1]]}
        was = leavings.get(leaving or "") or next(iter(leavings.values()), _NOWHERE)
        targets = {self._key(seat): seat for seat in self._targets(was)}
        if not targets:
            return {
                "leaving": [[key, self._name(seat), seat == was] for key, seat in leavings.items()],
                "breaks": [],
                "moves": [],
            }
        to = targets.get(taking or "") or next(iter(targets.values()))
        swaps = dict(self._swaps(was, to))
        chosen = partner if partner in swaps else next(iter(swaps))
        shifts = swaps[chosen or ""]
        return {
            "leaving": [[key, self._name(seat), seat == was] for key, seat in leavings.items()],
            "taking": [
                [key, self._target_words(was, seat, is_tried=turn < _MOST_TRIED), seat == to]
                for turn, (key, seat) in enumerate(targets.items())
            ],
            "partner": [[key, self._swap_words(own), key == chosen] for key, own in swaps.items()],
            "words": f"{self._editor.in_words(shifts)}.",
            "breaks": self._editor.effect(shifts).breaks,
            "moves": list(map(self._row, shifts)),
        }

    def _held(self, agent: int) -> list[_Seat]:
        """Best first."""
        own = np.flatnonzero(self._holder == agent).tolist()
        return sorted(
            (_Seat(int(self._place[at]), int(self._sitting[at])) for at in own),
            key=lambda seat: self._rank(agent, seat.place),
        )

    def _rank(self, agent: int, place: int) -> int:
        lists = self._data.preferences
        own = slice(lists.start[agent], lists.start[agent + 1])
        return int(lists.rank[own][lists.item[own] == place].min(initial=UNPLACED))

    def _can_take(self, agent: int, leaving: _Seat, to: _Seat) -> bool:
        """Whether it fits beside the agent's other places."""
        others = [seat for seat in self._held(agent) if seat != leaving] if self._data.has_several_places else []
        moments = self._times.moments if self._is_timed else None
        return to == _NOWHERE or not any(
            seat.place == to.place or (moments and moments[seat.sitting] & moments[to.sitting]) for seat in others
        )

    def _targets(self, was: _Seat) -> Iterator[_Seat]:
        """Its own list first, then what it did not list, and last what is closed to it."""
        data, agent, first = self._data, self._agent, self._times.first
        listed = data.preferences.rows(np.array([agent])).item.tolist()
        places = list(dict.fromkeys([*listed, *range(min(len(data.objects), _MOST_TARGETS))]))
        for place in sorted(places, key=self._is_closed):
            for sitting in range(first[place], first[place + 1] if self._is_timed else first[place] + 1):
                seat, is_self = _Seat(place, sitting), data.model == "roommates" and place == agent
                if seat != was and not is_self and self._can_take(agent, was, seat) and any(self._swaps(was, seat)):
                    yield seat
        yield from [_NOWHERE] * (was != _NOWHERE)

    def _is_closed(self, place: int) -> bool:
        agent, other = np.array([self._agent]), np.array([place])
        return not self._data.both_ends_vote and not self._data.is_eligible(agent, other)[0]

    def _free(self, was: _Seat, to: _Seat) -> tuple[int, int]:
        """The free seats in that sitting, and in its group once the agent has left."""
        seats, group = self._data.seats, self._data.seats.group[to.place]
        room = self._times.seats[to.sitting] if self._is_timed else seats.capacity[to.place]
        leaves_group = was != _NOWHERE and seats.group[was.place] == group
        return int(room - self._load[to.sitting]), int(seats.limit[group] - self._group_load[group] + leaves_group)

    def _swaps(self, was: _Seat, to: _Seat) -> Iterator[tuple[str, list[Shift]]]:
        """The move by itself if there is room, and then with each who could take the seat that it leaves."""
        own = self._shift(self._agent, was, to)
        free, free_in_group = (1, 1) if to == _NOWHERE else self._free(was, to)
        if min(free, free_in_group) > 0:
            yield "", [own]
        if to == _NOWHERE:
            return
        group = self._data.seats.group
        may_leave = group[self._place] == group[to.place] if free > 0 >= free_in_group else self._sitting == to.sitting
        pairs = np.flatnonzero(may_leave & (self._holder != self._agent))
        for at in islice(
            pairs[np.argsort(self._ranks_of(was.place)[self._holder[pairs]], kind="stable")].tolist(), _MOST_PARTNERS
        ):
            other, theirs = int(self._holder[at]), _Seat(int(self._place[at]), int(self._sitting[at]))
            if self._can_take(other, theirs, was):
                yield f"{other} {theirs.sitting}", [own, self._shift(other, theirs, was)]

    def _ranks_of(self, place: int) -> np.ndarray:
        """Each agent's rank of this object."""
        if place not in self._ranks:
            self._ranks[place] = self._data.preferences.best_rank(self._data.preferences.item == place)
        return self._ranks[place]

    def _shift(self, agent: int, was: _Seat, to: _Seat) -> Shift:
        is_timed = self._is_timed and to != _NOWHERE
        return Shift(agent, was.place, to.place, to.sitting - int(self._times.first[to.place]) if is_timed else None)

    def _row(self, shift: Shift) -> list[str | None]:
        was, to = (None if place == NOWHERE else self._data.objects.texts[place] for place in shift[1:3])
        times = None if shift.sitting is None else self._times.names_of(shift.to)[shift.sitting]
        return [self._data.agents.texts[shift.agent], was, to, times]

    @staticmethod
    def _key(seat: _Seat) -> str:
        return str(seat.sitting)

    def _name(self, seat: _Seat) -> str:
        if seat == _NOWHERE:
            return _NO_PLACE
        times = self._times.names[seat.sitting] if self._is_timed else ""
        return ", ".join(filter(None, [self._data.objects.texts[seat.place], times]))

    def _choice(self, agent: int, place: int) -> str:
        if place == NOWHERE:
            return "no place"
        return "not listed" if (rank := self._rank(agent, place)) == UNPLACED else f"{ordinal(rank)} choice"

    def _target_words(self, was: _Seat, to: _Seat, is_tried: bool) -> str:
        if to == _NOWHERE:
            return _NO_PLACE
        free = min(self._free(was, to))
        room = "not open to them" if self._is_closed(to.place) else f"{free:,} free" if free > 0 else "by a swap"
        breaks = is_tried and self._editor.effect(next(self._swaps(was, to))[1]).breaks
        return (
            f"{self._name(to)}: {self._choice(self._agent, to.place)}, {room}{', breaks a rule or wish' * bool(breaks)}"
        )

    def _swap_words(self, shifts: Sequence[Shift]) -> str:
        if len(shifts) == 1:
            return "Nobody"
        other, was, to, _ = shifts[1]
        return f"{self._data.called[other]}: from {self._choice(other, was)} to {self._choice(other, to)}"
