"""The sheets of an allocation that people are handed. Of people they hold only ids, names and what is to be shown."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kstable.formats.containers.workbook_writer import CELL_LETTERS, fits_a_sheet
from kstable.formats.description.details import Columns, Responses
from kstable.formats.documents.notices import changed_rows, waiting_rows
from kstable.formats.documents.timetable_sheets import person_rows
from kstable.graph.arrays import totals
from kstable.market.arguments import Column
from kstable.market.data import MarketData
from kstable.market.errors import InputError
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rows import Rows
from kstable.market.rules.group_minimum import GroupMinimum, group_minimums
from kstable.market.timetable import BETWEEN_TIMES

BY_OBJECT, MEMBER = "By object", "member"
_MOST_AGENTS = 200_000  # Above that, only the matching itself is written.
_CUT = " [cut short: a cell holds no more]"
_DIGITS = 20  # Numbers in names are padded to so many.
_STROKED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe"})
_WHOLE = re.compile(r"0|[1-9][0-9]{0,8}|")


class Meeting(NamedTuple):
    """Those who are on one list: in an object or, with times, in one of its sittings."""

    place: int
    sitting: int | None  # Numbered among all.
    times: str
    seats: int
    agents: list[int]


def meetings(matching: Matching) -> list[Meeting]:
    """Their agents stand by name."""
    data, (agent, place) = matching.data, matching.numbered()
    if data.times is None or matching.sitting is None:
        found = [Meeting(own, None, "", seats, []) for own, seats in enumerate(data.seats.capacity.tolist())]
    else:
        sittings = zip(data.times.object_of.tolist(), data.times.names, data.times.seats.tolist(), strict=True)
        found = [Meeting(own, sitting, times, seats, []) for sitting, (own, times, seats) in enumerate(sittings)]
        place = matching.seat[matching.placed_voters]
    order = np.argsort(np.argsort(in_name_order(data))[agent], kind="stable")
    for one, own in zip(agent[order].tolist(), place[order].tolist(), strict=True):
        found[own].agents.append(one)
    return found


def shown_columns(data: MarketData, show: Sequence[Column]) -> Columns:
    if show and data.details is None:
        raise InputError("--show names a column, but the preferences are no table, or too large a one to keep.")
    return data.details.shown(show) if data.details else {}


def handouts(matching: Matching, shown: Columns, start: Matching | None) -> dict[str, Rows]:
    data = matching.data
    if len(data.agents) > _MOST_AGENTS:
        return {}
    columns = _columns(data, "agents") | shown
    people = list(zip(data.agents.texts, *map(_as_numbers, columns.values()), strict=True))
    has_timetables = data.has_several_places or matching.sitting is not None
    every = [] if data.both_ends_vote else meetings(matching)
    sheets = {
        "By person": person_rows(matching, list(columns), people) if has_timetables else None,
        "By sitting": None if matching.sitting is None else _by_sitting(matching, every),
        BY_OBJECT: None if data.both_ends_vote else _by_object(matching, every, list(columns), people),
        "By group": _by_group(matching) if len(data.groups) else None,
        "Unplaced": _unplaced(matching, list(columns), people),
        "Waiting lists": waiting_rows(matching, list(columns), people) if data.model == "admissions" else None,
        "Changes": None if start is None else changed_rows(start, matching, list(columns), people),
    }
    return {name: rows for name, rows in sheets.items() if rows is not None and fits_a_sheet(rows)}


def _columns(data: MarketData, side: str) -> dict[str, Sequence[Any]]:
    found = data.details.columns(side) if data.details else {}
    return {heading: cells if side == "agents" else _as_numbers(cells) for heading, cells in found.items()}


def _as_numbers(cells: Sequence[str]) -> Sequence[Any]:
    """A column of plain whole numbers sorts as numbers. Anything else stays text."""
    return (
        [cell and int(cell) for cell in cells]
        if all(map(_WHOLE.fullmatch, cells))
        else list(map(_within_a_cell, cells))
    )


def _described(matching: Matching, every: list[Meeting]) -> Rows:
    """A heading, and then a row for each meeting."""
    data, has_times, has_groups = matching.data, matching.sitting is not None, len(matching.data.groups) > 0
    of_objects, of_sittings = _columns(data, "objects"), _columns(data, "sittings") if has_times else {}
    groups = [*data.groups.texts, ""]
    heading = [
        "object",
        *of_objects,
        *["group"] * has_groups,
        *["times"] * has_times,
        *of_sittings,
        "seats",
        "free seats",
    ]
    rows = (
        [
            data.objects.texts[place],
            *(cells[place] for cells in of_objects.values()),
            *[groups[data.seats.group[place]]] * has_groups,
            *[times] * has_times,
            *(cells[sitting or 0] for cells in of_sittings.values()),
            seats,
            seats - len(agents),
        ]
        for place, sitting, times, seats, agents in every
    )
    return [heading, *rows]


def _by_sitting(matching: Matching, every: list[Meeting]) -> Rows:
    """A row for each sitting, with its members across."""
    names = matching.data.called
    heading, *leads = _described(matching, every)
    rows = ([*lead, *map(names.__getitem__, one.agents)] for lead, one in zip(leads, every, strict=True))
    return [[*heading, "members"], *rows]


def _by_object(
    matching: Matching, every: list[Meeting], about_people: list[str], people: Sequence[Sequence[Any]]
) -> Rows:
    """A row for each member, so that it can be filtered; and one for a meeting that has none."""
    heading, *leads = _described(matching, every)
    rows: Rows = [[*heading, MEMBER, *about_people]]
    for lead, one in zip(leads, every, strict=True):
        rows += [[*lead, *people[agent]] for agent in one.agents] or [list(lead)]
    return rows


def _by_group(matching: Matching) -> Rows:
    data, columns = matching.data, _columns(matching.data, "groups")
    load = totals(data.seats.group, matching.load, len(data.groups) + 1)
    least = group_minimums(data, data.rules_of(GroupMinimum))
    running = defaultdict[int, list[str]](list)
    for place in np.flatnonzero(matching.load).tolist():
        running[int(data.seats.group[place])].append(f"{data.objects.texts[place]} ({matching.load[place]})")
    has_least = bool(least.any())
    rows = (
        [name, int(load[n]), *[int(least[n])] * has_least, int(data.seats.limit[n]), *more, "; ".join(running[n][:500])]
        for n, (name, *more) in enumerate(zip(data.groups.texts, *columns.values(), strict=True))
    )
    return [["group", "load", *["minimum"] * has_least, "limit", *columns, "objects"], *rows]


def _unplaced(matching: Matching, about_people: list[str], people: Sequence[Sequence[Any]]) -> Rows:
    """With several places, also those who have only some."""
    data = matching.data
    empty = np.diff(data.first_place) - np.bincount(matching.numbered()[0], minlength=len(people))
    rows = ([*people[one], *[int(empty[one])] * data.has_several_places] for one in np.flatnonzero(empty).tolist())
    return [["agent", *about_people, *["empty places"] * data.has_several_places], *rows]


def responses_of(data: MarketData) -> Responses:
    if data.details is None or not data.details.has_responses:
        raise InputError(
            "--responses repeats your table, but the preferences are no table, or too large a one to keep."
        )
    return data.details.responses()


def response_rows(matching: Matching) -> Rows:
    """The user's own table, with the result beside each row."""
    data, given, (agent, place) = matching.data, responses_of(matching.data), matching.numbered()
    results, held = defaultdict[int, list[Any]](list), matching.held[matching.placed_voters]
    for pair in np.argsort(held, kind="stable").tolist():
        choice = "not listed" if held[pair] == UNPLACED else int(held[pair]) + 1
        results[int(agent[pair])].append((data.objects.texts[place[pair]], choice))

    def result(agent: int) -> Sequence[Any]:
        own = results.get(agent, [])
        return own[0] if len(own) == 1 else [BETWEEN_TIMES.join(map(str, cells)) for cells in zip(*own, strict=True)]

    rows = zip(zip(*map(_as_numbers, zip(*given.rows, strict=True)), strict=True), given.agent, strict=True)
    return [[*given.heading, "allocated", "allocated choice"], *([*row, *result(agent)] for row, agent in rows)]


def in_name_order(data: MarketData) -> list[int]:
    """The agents as a reader looks for them: an accent only breaks a tie, and 9 comes before 10."""
    names = data.captions("agents")

    def key(agent: int) -> tuple[str, str]:
        name = unicodedata.normalize("NFKD", (names[agent] or data.agents.texts[agent]).casefold())
        bare = "".join(letter for letter in name if not unicodedata.combining(letter)).translate(_STROKED)
        return re.sub(r"\d+", lambda digits: digits[0].zfill(_DIGITS), bare), name

    return sorted(range(len(names)), key=key)


def _within_a_cell(text: str) -> str:
    """For an answer that is only shown. The user's own file keeps the rest."""
    return text if len(text) <= CELL_LETTERS else text[: CELL_LETTERS - len(_CUT)] + _CUT
