"""Several places and times, as rows that people take away."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from kstable.market.matching import Matching
from kstable.market.rows import Rows
from kstable.market.timetable import BETWEEN_TIMES, Timetable


def person_rows(matching: Matching, about_people: list[str], people: Sequence[Sequence[Any]]) -> Rows:
    """A row for each agent: with a column for each time, or without times for each place."""
    data, times = matching.data, matching.data.times if matching.sitting is not None else None
    cells: defaultdict[int, defaultdict[Any, list[str]]] = defaultdict(lambda: defaultdict(list))
    voters = matching.placed_voters[np.argsort(matching.held[matching.placed_voters], kind="stable")]
    for voter, agent in zip(voters.tolist(), data.agent_of(voters).tolist(), strict=True):
        for column in (times.every[matching.seat[voter]].times or [None]) if times else [len(cells[agent])]:
            cells[agent][column].append(data.objects.texts[matching.partner[voter]])
    used = {column for own in cells.values() for column in own}
    columns: list[Any] = [*_in_order(times), *[None] * (None in used)] if times else sorted(used)
    heading = [
        ("no fixed time" if column is None else column) if times else f"place {column + 1}" for column in columns
    ]
    rows = ([*who, *(BETWEEN_TIMES.join(cells[one][c]) for c in columns)] for one, who in enumerate(people))
    return [["agent", *about_people, *heading], *rows]


def _in_order(times: Timetable) -> list[str]:
    """As the objects that run most often have them, so that one cancelled sitting moves no column."""
    fullest_first = sorted(times.sittings, key=len, reverse=True)
    return list(dict.fromkeys(label for own in fullest_first for sitting in own for label in sitting.times))
