"""The sheets of an allocation that people are handed. They carry the user's other columns."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from kstable.formats.containers.workbook_writer import SHEET_ROWS
from kstable.formats.documents.timetable_sheets import BETWEEN_TIMES
from kstable.graph.arrays import totals
from kstable.market.data import MarketData
from kstable.market.lists import UNPLACED
from kstable.market.matching import Matching
from kstable.market.rules.group_minimum import GroupMinimum, group_minimums

Rows = list[Sequence[Any]]
BY_OBJECT = "By object"
_SHOWN_CHOICES = 10
_MOST_AGENTS = 200_000  # Above that, only the matching itself is written.
_WHOLE = re.compile(r"0|[1-9][0-9]{0,8}|")


def handouts(matching: Matching) -> dict[str, Rows]:
    data = matching.data
    if len(data.agents) > _MOST_AGENTS:
        return {}
    sheets = {
        BY_OBJECT: None if data.both_ends_vote else _by_object(matching),
        "By group": _by_group(matching) if len(data.groups) else None,
        "Unplaced": _unplaced(matching),
        "Responses": _responses(matching),
    }
    return {name: rows for name, rows in sheets.items() if rows is not None and len(rows) <= SHEET_ROWS}


def members_of(matching: Matching) -> list[list[int]]:
    """Each object's voters, by sitting and then in the order of the file."""
    voter, members = matching.placed_voters, [list[int]() for _ in range(len(matching.load))]
    voter = voter if matching.sitting is None else voter[np.argsort(matching.sitting[voter], kind="stable")]
    for one, place in zip(
        voter.tolist(), (matching.partner[voter] - matching.data.object_offset).tolist(), strict=True
    ):
        members[place].append(one)
    return members


def times_of(matching: Matching, voter: int) -> str:
    times = matching.data.times
    if times is None or matching.sitting is None:
        return ""
    return BETWEEN_TIMES.join(times.sittings[int(matching.partner[voter])][int(matching.sitting[voter])].times)


def _described(data: MarketData, side: str, title: str) -> Rows:
    """A heading, and then a row for each: its name, and the user's columns."""
    names, columns = getattr(data, side).texts, data.details.columns(side) if data.details else {}
    return [(title, *columns), *zip(names, *map(_as_numbers, columns.values()), strict=True)]


def _as_numbers(cells: Sequence[str]) -> Sequence[Any]:
    """A column of plain whole numbers sorts as numbers. Anything else stays text."""
    return [cell and int(cell) for cell in cells] if all(map(_WHOLE.fullmatch, cells)) else cells


def _choice(rank: int) -> int | str:
    return "not listed" if rank == UNPLACED else rank + 1


def _by_object(matching: Matching) -> Rows:
    """A row for each member, so that it can be filtered; and one for an object that has none."""
    data, has_times, has_groups = matching.data, matching.sitting is not None, len(matching.data.groups) > 0
    (thing, *things), (person, *people) = _described(data, "objects", "object"), _described(data, "agents", "member")
    rows: Rows = [[*thing, *["group"] * has_groups, "seats", "free seats", *["times"] * has_times, *person, "choice"]]
    groups, agent, held = (
        [*data.groups.texts, ""],
        data.agent_of(np.arange(data.voters)).tolist(),
        matching.held.tolist(),
    )
    for place, members in enumerate(members_of(matching)):
        seats = int(data.seats.capacity[place])
        lead = [*things[place], *[groups[data.seats.group[place]]] * has_groups, seats, seats - len(members)]
        rows += [
            [*lead, *[times_of(matching, voter)] * has_times, *people[agent[voter]], _choice(held[voter])]
            for voter in members
        ] or [lead]
    return rows


def _by_group(matching: Matching) -> Rows:
    data, (heading, *groups) = matching.data, _described(matching.data, "groups", "group")
    load, least = (
        totals(data.seats.group, matching.load, len(groups) + 1),
        group_minimums(data, data.rules_of(GroupMinimum)),
    )
    running = defaultdict[int, list[str]](list)
    for place in np.flatnonzero(matching.load).tolist():
        running[int(data.seats.group[place])].append(f"{data.objects.texts[place]} ({matching.load[place]})")
    has_least = bool(least.any())
    rows = (
        [name, int(load[n]), *[int(least[n])] * has_least, int(data.seats.limit[n]), *more, "; ".join(running[n][:500])]
        for n, (name, *more) in enumerate(groups)
    )
    return [[heading[0], "load", *["minimum"] * has_least, "limit", *heading[1:], "objects"], *rows]


def _unplaced(matching: Matching) -> Rows:
    """With several places, also those who have only some."""
    data, (heading, *people) = matching.data, _described(matching.data, "agents", "agent")
    empty = np.diff(data.first_place) - np.bincount(matching.numbered()[0], minlength=len(people))
    lists, rows = data.preferences, []
    for agent in np.flatnonzero(empty).tolist():
        listed = lists.item[lists.start[agent] : lists.start[agent + 1]][:_SHOWN_CHOICES].tolist()
        choices = "; ".join(map(data.objects.texts.__getitem__, listed))
        rows.append([*people[agent], *[int(empty[agent])] * data.has_several_places, choices])
    return [[*heading, *["empty places"] * data.has_several_places, "choices"], *rows]


def _responses(matching: Matching) -> Rows | None:
    data = matching.data
    if data.details is None or (given := data.details.responses()) is None:
        return None
    results, (agent, place), held = (
        defaultdict[int, list[Any]](list),
        matching.numbered(),
        matching.held[matching.placed_voters],
    )
    for pair in np.argsort(held, kind="stable").tolist():
        results[int(agent[pair])].append((data.objects.texts[place[pair]], _choice(int(held[pair]))))

    def result(agent: int) -> Sequence[Any]:
        own = results.get(agent, [])
        return own[0] if len(own) == 1 else [BETWEEN_TIMES.join(map(str, cells)) for cells in zip(*own, strict=True)]

    rows = zip(zip(*map(_as_numbers, zip(*given.rows, strict=True)), strict=True), given.agent, strict=True)
    return [[*given.heading, "allocated", "allocated choice"], *([*row, *result(agent)] for row, agent in rows)]
